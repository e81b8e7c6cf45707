//! Stamps a MOV or MP4 file.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase_dsp::time::Rate;

use super::report::{Fate, StampTime, Stamped};
use super::task::Task;
use crate::header::Header;
use crate::mp4::{self, Camera, Movie, Patch, Timecode};
use crate::rates::{self, fps_text};
use crate::tracks::Picture;

/// Compressed audio comes in packets, so its length is known only to within one or two.
const LENGTH_TOLERANCE: f64 = 0.05;
const NO_PICTURE: &str = "it has no picture to give a time code; convert it to WAV";

/// Refuses a movie that could take no stamp, before its audio is read.
pub fn check(path: &Path, header: &Header) -> Result<()> {
    if header.picture.is_none() {
        let is_compressed = Movie::load(&mut File::open(path)?)?.is_compressed();
        ensure!(!is_compressed, "its index is compressed; save it again with QuickTime or ffmpeg");
    }
    header.picture.map(drop).context(NO_PICTURE)
}

pub fn stamp(mut task: Task) -> Result<Fate> {
    task.compare_lengths(LENGTH_TOLERANCE);
    let (picture, time) = (task.header.picture.context(NO_PICTURE)?, &task.time.source);
    let own_rate = task.header.stamp.as_ref().and_then(|stamp| stamp.rate);
    let rate = time.rate.or(own_rate).or(rates::for_pictures(picture.fps, false));
    let rate = rate.context("the time has no rate to count it at; give one with --rate")?.carrier();
    // A label is right even if the pull-down is unknown, so that is not asked for.
    let timecode = Timecode::new(time.at(task.header.picture_delay()), rate, picture.fps)
        .context("a time code track needs a picture rate from 1 to 255")?;
    task.warnings.extend(picture_warnings(picture, rate));
    if task.options.muting.is_some() && task.time.from.is_none() {
        task.warnings
            .push("its code stays audible, as only the channels of WAV files are changed".to_owned());
    }

    let changes_itself = task.options.in_place && !task.options.dry_run;
    let writable = task.options.in_place.then(|| task.open_to_change());
    let (mut file, refusal) = match writable {
        Some(Ok(file)) => (file, None),
        refused => (File::open(&task.input.path)?, refused.and_then(Result::err)),
    };
    if changes_itself && refusal.is_none() {
        // Two at once would add to the same end. Not every file system has locks.
        file.lock().ok();
    }
    task.check_unchanged()?;
    let movie = Movie::load(&mut file)?;
    let (old, camera) = (Timecode::of(&mut file, &movie)?, Camera::read(&mut file, &movie)?);
    task.warnings.extend(other_times(&task.input.path, &camera));
    let previous = old.or(camera.sony_time);
    let is_change = old != Some(timecode);
    let patch = if is_change {
        let was = previous.map_or("none".to_owned(), |old| format!("{old} at {}", old.rate_text()));
        let (version, source) = (env!("CARGO_PKG_VERSION"), task.time.source.source.name());
        mp4::restamp(
            &mut file,
            &movie,
            timecode,
            &format!("Biphase {version}: time code {timecode} from {source}; was {was}"),
        )?
    } else {
        Patch::none(task.metadata.len())
    };
    let is_written = is_change || task.input.output.is_some();
    if let Some(refusal) = refusal.filter(|_| is_written) {
        return Err(refusal);
    }
    if patch.needs_copy() {
        task.warn_of_links();
    }
    if changes_itself && !patch.needs_copy() {
        // The last chance to cancel. The steps that follow take no longer than the index does.
        task.progress.writing(0.0)?;
        patch.apply(&file).context("it could not be stamped, and still plays")?;
    } else if is_written && !task.options.dry_run {
        task.write_anew(file, |mut old, mut new, progress| {
            patch.copy(&mut old, &mut new, |share| progress.writing(share))
        })?;
    }
    let text =
        |timecode: Timecode| StampTime { timecode: timecode.to_string(), offset: None, time_reference: None };
    Ok(Fate::Stamped(Box::new(Stamped {
        time: task.time.source,
        from: task.time.from,
        rate: timecode.rate_text(),
        start: text(timecode),
        previous: previous.map(text),
        muted: Vec::new(),
        is_written,
    })))
}

fn picture_warnings(picture: Picture, rate: Rate) -> impl Iterator<Item = String> {
    let (Picture { fps, span, missing, .. }, picture_rate) = (picture, fps_text(picture.fps));
    let other_rate = (!rates::is_multiple(fps, rate.fps())).then(|| {
        format!(
            "its picture runs at {picture_rate} and its code at {rate}; the track counts pictures, so the two \
             agree only at the first"
        )
    });
    let uneven = (missing.abs() > 1.5).then(|| {
        format!(
            "its pictures are not evenly spaced: there are {:.0} {} than {picture_rate} a second would give; \
             an editor that counts them will drift from the code",
            missing.abs(),
            if missing > 0.0 { "fewer" } else { "more" }
        )
    });
    let late = (span.start * fps > 0.5).then(|| {
        format!(
            "its picture begins {:.3} s into the movie; the stamp is the time of the first picture",
            span.start
        )
    });
    [other_rate, uneven, late].into_iter().flatten()
}

/// Names the other places that hold a time for the movie, in it or beside it.
fn other_times(path: &Path, camera: &Camera) -> Option<String> {
    let mut places: Vec<_> = camera.other_times.iter().map(|place| place.to_string()).collect();
    let mut sidecar = path.file_stem()?.to_owned();
    sidecar.push("M01.XML");
    places.extend(path.with_file_name(&sidecar).is_file().then(|| sidecar.to_string_lossy().into_owned()));
    (!places.is_empty()).then(|| {
        format!(
            "the old time stays in {}, which an editor may prefer to the time code track",
            places.join(" and ")
        )
    })
}
