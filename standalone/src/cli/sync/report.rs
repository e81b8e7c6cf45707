//! What `sync` prints. Every JSON key here is public, and is listed in docs/sync.md.

use std::io::{self, Write};
use std::path::Path;

use biphase_dsp::time::Position;
use biphase_media::rates::fps_text;
use biphase_media::survey::FileStart;
use biphase_media::sync::{LeftOut, Omission, Placed, Shoot, Timeline};
use serde_json::{Value, json};

use super::args::Args;
use crate::cli::numbers::{clock, counted, rounded};
use crate::cli::table;

const COLUMNS: [&str; 9] =
    ["Take", "Track", "File", "Source", "Rate", "Start", "Length", "Timeline", "Result"];

/// The status for a program, and for a person.
fn status(omission: Omission) -> (&'static str, &'static str) {
    match omission {
        Omission::Skipped => ("skipped", "left alone"),
        Omission::NoTime => ("no-time", "without a time"),
        Omission::Failed => ("failed", "failed"),
    }
}

fn start(timeline: &Timeline, placed: &Placed) -> FileStart {
    FileStart::new(placed.clip.time, placed.clip.rate.unwrap_or(timeline.rate), placed.clip.sample_rate)
}

fn json(
    args: &Args,
    path: &Path,
    on_timeline: Option<(&Timeline, &Placed)>,
    left_out: Option<&LeftOut>,
) -> Value {
    let (placed, clip) = (on_timeline.map(|(_, placed)| placed), on_timeline.map(|(_, placed)| &placed.clip));
    let seconds = |position: Position| rounded(position.seconds(), 6);
    let of_timeline = on_timeline.iter().flat_map(|(timeline, _)| &timeline.warnings);
    json!({
        "file": path.to_string_lossy(),
        "status": left_out.map_or("placed", |file| status(file.omission).0),
        "dry_run": args.dry_run,
        "source": clip.map(|clip| clip.source.key()),
        "from": clip.and_then(|clip| clip.from.as_deref()).map(Path::to_string_lossy),
        "channel": clip.and_then(|clip| clip.channel).map(|index| index + 1),
        "muted_channels": clip.map(|clip| Vec::from_iter(clip.muted.iter().map(|index| index + 1))),
        "rate": clip.and_then(|clip| clip.rate).map(|rate| rate.to_string()),
        "picture_rate": clip.and_then(|clip| clip.picture).map(|picture| fps_text(picture.fps)),
        "start": on_timeline.map(|(timeline, placed)| start(timeline, placed))
            .map(|start| json!({ "timecode": start.label.to_string(), "offset": start.offset })),
        "date": placed.and_then(|placed| placed.date).map(|date| date.to_string()),
        "seconds": clip.map(|clip| seconds(clip.length)),
        "take": placed.map(|placed| placed.take),
        "track": on_timeline.map(|(timeline, placed)| &timeline.lanes[placed.lane].name),
        "timeline": on_timeline.map(|(timeline, placed)| json!({
            "seconds": seconds(placed.at),
            "frame": timeline.frame(placed.at),
            "timecode": timeline.label(placed.at).to_string(),
            "rate": timeline.rate.to_string(),
        })),
        "drift_ppm": clip.and_then(|clip| clip.drift).map(|drift| rounded(drift * 1e6, 1)),
        "drift_frames": clip.and_then(|clip| clip.drift_frames()).map(|frames| rounded(frames, 2)),
        "warnings": Vec::from_iter(clip.iter().flat_map(|clip| &clip.warnings).chain(of_timeline)),
        "reason": left_out.map(|file| &file.reason),
    })
}

fn row(timeline: &Timeline, placed: &Placed, shows_date: bool) -> [String; COLUMNS.len()] {
    let clip = &placed.clip;
    let date = placed.date.filter(|_| shows_date).map(|date| format!("{date} ")).unwrap_or_default();
    let source = match (clip.from.as_deref().and_then(Path::file_name), clip.channel) {
        (Some(name), _) => format!("LTC of {}", name.display()),
        (None, Some(channel)) => format!("LTC on {}", channel + 1),
        (None, None) => clip.source.name().to_owned(),
    };
    let rate = clip.rate.unwrap_or(timeline.rate);
    let nearest = (clip.time + Position::from_seconds(0.5 / rate.fps())).label(rate);
    let drift = clip.drift_frames().filter(|frames| frames.abs() >= 0.5);
    let drift = drift.map(|frames| format!(", drifts {frames:+.1} frames")).unwrap_or_default();
    [
        placed.take.to_string(),
        timeline.lanes[placed.lane].name.clone(),
        clip.path.display().to_string(),
        source,
        clip.rate.map_or("-".to_owned(), |rate| rate.to_string()),
        format!("{date}{nearest}"),
        clock(clip.length.seconds()),
        timeline.label(placed.at).to_string(),
        format!("placed{drift}{}", if clip.warnings.is_empty() { "" } else { ", see warning" }),
    ]
}

fn left_out_row(file: &LeftOut) -> [String; COLUMNS.len()] {
    COLUMNS.map(|column| match column {
        "File" => file.path.display().to_string(),
        "Result" => status(file.omission).1.to_owned(),
        _ => "-".to_owned(),
    })
}

/// Warnings and errors come first, so that the table ends the output.
pub fn print(shoot: &Shoot, args: &Args) -> io::Result<()> {
    let placed =
        || shoot.timeline.iter().flat_map(|timeline| timeline.clips.iter().map(move |it| (timeline, it)));
    let tell = |path: &Path, text: &str| writeln!(io::stderr(), "biphase: {}: {text}", path.display());
    for (_, Placed { clip, .. }) in placed() {
        clip.warnings.iter().try_for_each(|warning| tell(&clip.path, &format!("warning: {warning}")))?;
    }
    shoot.left_out.iter().try_for_each(|file| tell(&file.path, &file.reason))?;
    for warning in shoot.timeline.iter().flat_map(|timeline| &timeline.warnings) {
        writeln!(io::stderr(), "biphase: warning: {warning}")?;
    }
    let mut out = io::stdout().lock();
    if args.json {
        placed().try_for_each(|it| writeln!(out, "{}", json(args, &it.1.clip.path, Some(it), None)))?;
        return shoot
            .left_out
            .iter()
            .try_for_each(|file| writeln!(out, "{}", json(args, &file.path, None, Some(file))));
    }
    let shows_date = placed().any(|(timeline, placed)| placed.date != timeline.clips[0].date);
    let rows = placed().map(|(timeline, placed)| row(timeline, placed, shows_date));
    table::write(&mut out, COLUMNS, rows.chain(shoot.left_out.iter().map(left_out_row)))?;

    let mut totals = Vec::from_iter(shoot.timeline.as_ref().map(|timeline| {
        let takes = timeline.clips.last().map_or(0, |last| last.take as u64);
        let length = clock(Position::from_frames(timeline.length(), timeline.rate).seconds());
        format!(
            "{} in {}, {length} at {}",
            counted(timeline.clips.len() as u64, "clip"),
            counted(takes, "take"),
            timeline.rate
        )
    }));
    for omission in [Omission::NoTime, Omission::Skipped, Omission::Failed] {
        let count = shoot.left_out.iter().filter(|file| file.omission == omission).count();
        totals.extend((count > 0).then(|| format!("{count} {}", status(omission).1)));
    }
    totals.push(match args.output.as_ref().filter(|_| !args.dry_run && shoot.timeline.is_some()) {
        Some(output) => format!("the timeline is {}", output.display()),
        None => "nothing was written".to_owned(),
    });
    writeln!(out, "\n{}", totals.join("; "))
}
