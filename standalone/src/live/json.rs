//! The lines of `--json`. Scripts rely on the keys, so keys are only ever added.

use biphase_control::{Side, Status, View, user_text};
use serde::Serialize;

use super::Rig;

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

pub fn line(
    view: &View,
    status: &Status,
    rig: &Rig,
    fault: Option<String>,
    warnings: Vec<String>,
) -> serde_json::Result<String> {
    let recorder = rig.recorder.status();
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
        overruns: rig.overruns(),
        demo: rig.is_demo(),
        drift_ppm: view.drift_ppm,
        input_timecode: status.incoming.label.map(|label| label.to_string()),
        input_state: status.incoming.state.key(),
        sending: status.is_sending(),
        jam: status.jam.map(|jam| Jam {
            measuring: jam.measuring,
            age_seconds: jam.age_seconds,
            error_ms: jam.error_ms,
            drift_ppm: jam.drift_ppm,
        }),
        late: status.late,
        lost: status.lost,
        fault,
        subframe: view
            .channel
            .and_then(|at| Side::shown(&rig.settings()).subframe(at))
            .map(|it| it.to_string()),
        warnings,
        record: Record {
            armed: recorder.armed,
            file: recorder.take.as_ref().map(|(path, _)| path.display().to_string()),
            seconds: recorder.take.map(|(_, seconds)| seconds),
            last_file: recorder.last_file.map(|path| path.display().to_string()),
            fault: recorder.fault,
        },
    })
}
