//! Copies a MOV or MP4 file through ffmpeg, with a new time code track.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use biphase_files::AtomicFile;

use super::progress::{Progress, size};
use super::report::{StampTime, Stamped};
use super::task::Task;
use super::track::{RATE_TOLERANCE, TimecodeTrack, nominal_fps};
use crate::ffmpeg::{self, Probe, Process, StreamInfo};

/// A time code track counts the frames of a second in one byte.
const MAX_COUNT: f64 = 255.0;
/// Compressed audio comes in packets, so its length is known only to within one or two.
const LENGTH_TOLERANCE: f64 = 0.05;
/// ffmpeg keeps a track's delay in milliseconds.
const SYNC_TOLERANCE: f64 = 0.0021;

pub fn stamp(task: &mut Task) -> Result<Option<Stamped>> {
    ensure!(
        !task.options.in_place,
        "a movie is only stamped as a copy, as ffmpeg may drop a camera's own metadata; use --output"
    );
    let movie = Probe::new(&task.input.path)?;
    let picture = movie.picture().context("it has no picture to give a time code; convert it to WAV")?;
    let first = movie.sound(0);
    if first.is_none() && task.master.is_none() {
        return Ok(None);
    }
    let first = first.unwrap_or(picture);
    let Some(code) = task.code(first.seconds(), LENGTH_TOLERANCE)? else { return Ok(None) };
    let fps = nominal_fps(picture).filter(|fps| (1.0..=MAX_COUNT).contains(&fps.round()));
    let fps = fps.context("a time code track needs a picture rate from 1 to 255")?;

    let carrier = code.rate.carrier();
    let track = TimecodeTrack::new(code.at(picture.start() - first.start()), carrier, fps);
    let picture_rate = format!("{fps:.3}").trim_end_matches('0').trim_end_matches('.').to_owned();
    let multiple = fps / carrier.fps();
    if (multiple / multiple.round() - 1.0).abs() > RATE_TOLERANCE {
        task.warnings.push(format!(
            "its picture runs at {picture_rate} and its code at {carrier}; the track counts pictures, so \
             the two agree only at the first"
        ));
    }
    let missing = picture.rates().0.map_or(0.0, |mean| (fps - mean) * picture.seconds());
    if missing.abs() > 1.5 {
        task.warnings.push(format!(
            "its pictures are not evenly spaced: there are {:.0} {} than {picture_rate} a second would give; \
             an editor that counts them will drift from the code",
            missing.abs(),
            if missing > 0.0 { "fewer" } else { "more" }
        ));
    }
    if picture.start() * fps > 0.5 {
        task.warnings.push(format!(
            "its picture begins {:.3} s into the movie; the stamp is the time of the first picture",
            picture.start()
        ));
    }
    if !task.options.dry_run {
        let output = task.make_way()?.context("a movie needs --output")?;
        let (file, name) = AtomicFile::named(output, task.options.force)?;
        copy(task, &movie, &track, &name).context("no copy was written")?;
        file.commit()?;
    }
    let time =
        |timecode: &String| StampTime { timecode: timecode.clone(), offset: None, time_reference: None };
    let rate = picture_rate + if track.drops { "df" } else { "" };
    let (start, previous) = (time(&track.to_string()), movie.tag("timecode").map(time));
    Ok(Some(Stamped { code, rate, start, previous, is_written: true }))
}

/// Whether ffmpeg makes this stream anew: the time code, and the titles of chapters.
fn is_remade(movie: &Probe, stream: &StreamInfo) -> bool {
    let tag = stream.codec_tag_string.as_str();
    stream.codec_type == "data" && (tag == "tmcd" || (tag == "text" && !movie.chapters.is_empty()))
}

fn copy(task: &mut Task, movie: &Probe, track: &TimecodeTrack, target: &Path) -> Result<()> {
    let timecode = &track.to_string();
    // Of other data, ffmpeg can describe only GoPro's; it would write a track that nothing can read.
    let (kept, lost): (Vec<_>, Vec<_>) = (movie.streams.iter().filter(|stream| !is_remade(movie, stream)))
        .partition(|stream| stream.codec_type != "data" || stream.codec_tag_string == "gpmd");
    let mut run = |format: &str| {
        let mut command = command(&task.input.path, movie, &kept, timecode);
        finish(command.args(["-f", format, "-y"]).arg(ffmpeg::url(target)), target, &mut task.progress)
    };
    let is_mp4 = movie.format.tags.get("major_brand").is_some_and(|brand| brand.trim() != "qt");
    match run(if is_mp4 { "mp4" } else { "mov" }) {
        // Cameras put PCM in MP4, which some versions of ffmpeg write only in QuickTime's form.
        Err(refusal) if is_mp4 && refusal.to_string().contains("codec") => {
            run("mov")?;
            task.warnings
                .push("ffmpeg cannot put its tracks in MP4, so the copy is QuickTime inside".to_owned());
        }
        result => result?,
    }
    task.warnings.extend(lost.iter().map(|stream| {
        format!("ffmpeg cannot copy its \"{}\" data track; keep the original", stream.codec_tag_string)
    }));
    track.write_into(target)?;
    verify(&Probe::new(target)?, &kept, timecode)
}

fn command(path: &Path, movie: &Probe, kept: &[&StreamInfo], timecode: &str) -> Command {
    let mut command = ffmpeg::command("ffmpeg", path);
    command.args(kept.iter().flat_map(|stream| ["-map".to_owned(), format!("0:{}", stream.index)]));
    // "unofficial" lets Dolby Vision and 360° descriptions through.
    command.args(["-c", "copy", "-copyinkf", "-copyts", "-map_metadata", "0", "-strict", "unofficial"]);
    command.args(["-metadata", "timecode=", "-metadata:s", "timecode="]);
    command.args(["-metadata:s:V:0", "timecode=00:00:00:00"]);
    if let Some(reel) = movie.tag("reel_name") {
        command.args(["-metadata:s:V:0", &format!("reel_name={reel}")]);
    }
    if let Some(old) = movie.tag("timecode").filter(|old| *old != timecode) {
        let comment = movie.format.tags.get("comment").map(|text| format!("{text}\n")).unwrap_or_default();
        command.args([
            "-metadata",
            &format!("comment={comment}Biphase: time code {timecode} from LTC; was {old}"),
        ]);
    }
    // Keys such as com.apple.quicktime.make have no place among the classic tags.
    if movie.format.tags.keys().any(|key| key.contains('.')) {
        command.args(["-movflags", "use_metadata_tags"]);
    }
    command
}

/// Runs ffmpeg to its end, unless the batch is cancelled.
fn finish(command: &mut Command, target: &Path, progress: &mut Progress) -> Result<()> {
    let (mut process, _output) = Process::start(command)?;
    loop {
        progress.writing(size(target) as f64 / progress.size as f64)?;
        if !process.is_running()? {
            break;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let exit = process.wait()?;
    // Some versions end well after failing to write the index.
    ensure!(!exit.has_failed && !exit.complaints.contains("Error "), "ffmpeg failed: {}", exit.cause());
    Ok(())
}

/// The copy must have the stamp, and each stream whole and in its place.
fn verify(copy: &Probe, kept: &[&StreamInfo], timecode: &str) -> Result<()> {
    let fields = |text: &str| text.split([':', ';']).map(str::parse::<u32>).collect::<Vec<_>>();
    let has_track = copy.streams.iter().any(|stream| stream.codec_tag_string == "tmcd");
    ensure!(
        has_track && copy.tag("timecode").is_some_and(|written| fields(written) == fields(timecode)),
        "ffmpeg did not write the time code {timecode}; try a newer ffmpeg"
    );
    for old in kept {
        let is_timed = matches!(old.codec_type.as_str(), "video" | "audio") && old.seconds() > 0.0;
        let is_it = |new: &StreamInfo| {
            let is_in_place = (new.start() - old.start()).abs() < SYNC_TOLERANCE;
            let is_whole = new.seconds() > old.seconds() - 10.0 * LENGTH_TOLERANCE;
            new.codec_name == old.codec_name && (!is_timed || (is_in_place && is_whole))
        };
        ensure!(
            copy.streams.iter().any(is_it),
            "ffmpeg would move or cut its {} track; the file may be damaged, or cut together by an edit list",
            old.codec_type
        );
    }
    Ok(())
}
