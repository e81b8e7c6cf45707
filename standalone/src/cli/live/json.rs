//! The lines of `--json`. Scripts rely on the keys, so keys are only ever added.

use biphase_control::{ChannelNames, Status, View, user_text};
use serde::Serialize;

#[derive(Serialize)]
struct Line {
    timecode: Option<String>,
    state: &'static str,
    rate: Option<String>,
    direction: Option<String>,
    speed: f64,
    level_db: Option<f32>,
    user_bits: Option<String>,
    user_text: Option<String>,
    channel: Option<usize>,
    overruns: u64,
    demo: bool,
    drift_ppm: Option<f64>,
    input_timecode: Option<String>,
    input_state: &'static str,
    sending: bool,
    jam: Option<Jam>,
    late: u64,
    lost: u64,
    fault: Option<String>,
    subframe: Option<String>,
    warnings: Vec<String>,
    record: Record,
    dropped: u64,
    refused: u64,
}

#[derive(Serialize)]
struct Record {
    armed: bool,
    file: Option<String>,
    seconds: Option<u64>,
    last_file: Option<String>,
    fault: Option<String>,
}

#[derive(Serialize)]
struct Jam {
    measuring: bool,
    age_seconds: u64,
    error_ms: Option<f64>,
    drift_ppm: f64,
}

pub fn line(status: &Status, view: &View) -> serde_json::Result<String> {
    let (engine, recorder) = (&status.engine, &status.recorder);
    serde_json::to_string(&Line {
        timecode: view.label.map(|label| label.to_string()),
        state: view.state.key(),
        rate: view.rate.map(|rate| rate.to_string()),
        direction: view.direction().map(|direction| direction.to_string()),
        speed: view.speed.abs(),
        level_db: view.level_db,
        user_bits: view.user_bits.map(|(bits, _)| bits.to_string()),
        user_text: view.user_bits.and_then(|(bits, format)| user_text(bits, format)),
        channel: view.channel.map(|channel| channel + 1),
        overruns: status.audio.overruns,
        demo: status.setup.demo,
        drift_ppm: view.drift_ppm,
        input_timecode: engine.incoming.label.map(|label| label.to_string()),
        input_state: engine.incoming.state.key(),
        sending: status.is_sending(),
        jam: engine.jam.map(|jam| Jam {
            measuring: jam.measuring,
            age_seconds: jam.age_seconds,
            error_ms: jam.error_ms,
            drift_ppm: jam.drift_ppm,
        }),
        late: engine.late,
        lost: engine.lost,
        fault: status.fault(),
        subframe: view
            .channel
            .and_then(|at| ChannelNames::shown(&status.setup.engine).subframe(at))
            .map(|it| it.to_string()),
        warnings: status.cautions().into_iter().map(|caution| caution.text).collect(),
        record: Record {
            armed: recorder.armed,
            file: recorder.take.as_ref().map(|(path, _)| path.display().to_string()),
            seconds: recorder.take.as_ref().map(|&(_, seconds)| seconds),
            last_file: recorder.last_file.as_ref().map(|path| path.display().to_string()),
            fault: recorder.fault.clone(),
        },
        dropped: engine.dropped,
        refused: status.refused,
    })
}
