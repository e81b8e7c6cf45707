//! The status as `--json` prints it and the web page reads it. Scripts rely on the keys, so keys are only ever added.

use biphase_dsp::time::Position;
use serde::Serialize;

use super::view::rounded;
use super::{Status, user_text};
use crate::ChannelNames;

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
    display: Display,
    song: Option<Song>,
    cues: Cues,
    backup: Option<Backup>,
    web: Vec<String>,
    osc_in: Option<String>,
}

#[derive(Serialize)]
struct Display {
    timecode: Option<String>,
    word: &'static str,
}

#[derive(Serialize)]
struct Song {
    number: usize,
    name: String,
    elapsed: f64,
    remaining: Option<f64>,
}

#[derive(Serialize)]
struct Cues {
    count: usize,
    armed: bool,
    fired: u64,
    next: Option<Cue>,
}

#[derive(Serialize)]
struct Cue {
    name: String,
    timecode: String,
    seconds: f64,
}

#[derive(Serialize)]
struct Backup {
    in_use: bool,
    state: &'static str,
    main_state: &'static str,
    lead_ms: Option<i64>,
    disagrees: bool,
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

impl Status {
    /// One line of JSON, without its end.
    pub fn to_json(&self) -> String {
        // Only a map whose keys are not text can fail.
        serde_json::to_string(&line(self)).unwrap_or_default()
    }
}

fn line(status: &Status) -> Line {
    let (engine, recorder, view) = (&status.engine, &status.recorder, status.script_view());
    let (show, seconds) = (&status.setup.show, |time: Position| rounded(time.seconds(), 1000.0));
    Line {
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
        display: Display {
            timecode: status.view().label.map(|label| label.to_string()),
            word: view.state.word(),
        },
        song: status.song().map(|song| Song {
            number: song.index + 1,
            name: show.songs.title(song.index),
            elapsed: seconds(song.elapsed),
            remaining: song.remaining.map(seconds),
        }),
        cues: Cues {
            count: show.cues.len(),
            armed: status.permit.cues,
            fired: status.cues_fired,
            next: status.next_cue().map(|next| Cue {
                name: next.cue.title().to_owned(),
                timecode: next.cue.label.to_string(),
                seconds: seconds(next.wait),
            }),
        },
        backup: status.backup().map(|it| Backup {
            in_use: it.is_in_use,
            state: it.backup.key(),
            main_state: it.main.key(),
            lead_ms: it.lead_ms,
            disagrees: it.disagrees,
        }),
        web: status.listening.web.iter().map(|address| format!("http://{address}/")).collect(),
        osc_in: status.listening.osc.map(|address| address.to_string()),
    }
}
