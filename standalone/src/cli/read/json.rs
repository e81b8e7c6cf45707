//! `read --json`. Every key here is public, and is listed in docs/files.md.

use std::path::Path;

use anyhow::Result;
use biphase_dsp::chase::Fault;
use biphase_media::survey::{FileStart, Hold, PooledRun, Run};
use biphase_media::timing::Reading;
use serde_json::{Value, json};

use crate::cli::numbers::rounded;

pub fn report(path: &Path, reading: &Result<Reading>) -> Value {
    let file = path.to_string_lossy();
    let (reading, survey) = match reading {
        Ok(reading) => (reading, &reading.survey),
        Err(error) => return json!({ "file": file, "error": format!("{error:#}") }),
    };
    let start = |start: FileStart| {
        json!({
            "timecode": start.label.to_string(),
            "offset": start.offset,
            "time_reference": start.position.samples(survey.sample_rate),
        })
    };
    let longest = survey.longest();
    json!({
        "file": file,
        "format": survey.info.format,
        "channels": survey.info.sample_rates.len(),
        "sample_rate": survey.sample_rate,
        "samples": survey.samples,
        "channel": survey.channel.map(|index| index + 1),
        "other_channels": survey.other_channels.iter().map(|index| index + 1).collect::<Vec<_>>(),
        "rate": survey.rate().map(|rate| rate.to_string()),
        "rate_source": survey.settled_rate.map(|(_, evidence)| evidence.key()),
        "source": reading.source().map(|source| source.key()),
        "own_time": reading.own.as_ref().map(|own| json!({
            "source": own.source.key(),
            "timecode": own.text,
            "rate": own.rate.map(|rate| rate.to_string()),
            "seconds": rounded(own.position.seconds(), 6),
        })),
        "start": survey.start().map(start),
        "pooled": survey.pooled.as_ref().map(pooled),
        "stamp": survey.info.time_reference.map(|samples| json!({
            "time_reference": samples,
            "ahead": survey.stamp().map(|(_, ahead)| ahead),
        })),
        "frames": survey.runs.frames,
        "run_count": survey.runs.count,
        "longest_run": longest.map(run),
        "runs": survey.runs.listed.iter().map(run).collect::<Vec<_>>(),
        "hold_count": survey.runs.hold_count,
        "holds": survey.runs.holds.iter().map(hold).collect::<Vec<_>>(),
        "fault_count": survey.faults.count,
        "faults": survey.faults.listed.iter().map(fault).collect::<Vec<_>>(),
        "warnings": survey.warnings,
    })
}

fn run(run: &Run) -> Value {
    json!({
        "first": run.first.label.to_string(),
        "last": run.last.label.to_string(),
        "start": rounded(run.first.start, 3),
        "end": rounded(run.last.end, 3),
        "direction": run.first.direction.to_string(),
        "frames": run.frames,
        "missing": run.missing,
        "out_of_order": run.out_of_order,
        "rate": run.rate().to_string(),
        "rate_confirmed": run.is_rate_confirmed(),
        "speed": rounded(run.speed(), 8),
        "jitter": rounded(run.jitter(), 3),
        "level_db": rounded(run.level_db(), 1),
        "snr_db": rounded(run.snr_db(), 1),
        "user_bits": run.first.user_bits().to_string(),
        "user_bits_vary": run.user_bits_vary,
        "characters": run.characters(),
        "date": run.date().map(|date| date.to_string()),
    })
}

fn hold(hold: &Hold) -> Value {
    json!({
        "timecode": hold.first.label.to_string(),
        "start": rounded(hold.first.start, 3),
        "end": rounded(hold.last.end, 3),
        "frames": hold.frames,
    })
}

pub fn pooled(run: &PooledRun) -> Value {
    json!({
        "start": rounded(run.span()[0], 0),
        "end": rounded(run.span()[1], 0),
        "speed": rounded(run.fps() / run.last.rate.fps(), 8),
        "snr_db": rounded(run.last.snr_db.into(), 1),
        "log10_odds": rounded(run.odds.into(), 1),
    })
}

fn fault(fault: &Fault) -> Value {
    json!({
        "event": fault.kind.name(),
        "timecode": fault.label.map(|label| label.to_string()),
        "sample": rounded(fault.sample, 3),
        "detail": fault.kind.to_string(),
    })
}
