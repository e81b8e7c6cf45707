//! Stamps a WAV, BWF or RF64 file.

use std::fs::{File, Metadata};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase_dsp::time::Position;
use biphase_files::AtomicFile;
use jiff::Zoned;

use super::report::{StampTime, Stamped};
use super::task::Task;
use crate::audio;
use crate::wav::{Chunks, Format, Stamp, restamp};

pub fn stamp(task: &mut Task, mut file: File) -> Result<Option<Stamped>> {
    let (path, before) = (&task.input.path, file.metadata()?);
    let chunks = Chunks::walk(&mut file)?;
    let source = audio::open(path)?;
    let (sample_rate, damage) = (source.info().sample_rates[0], source.warnings());
    drop(source);
    if task.master.is_some() {
        task.warnings.extend(damage);
    }
    let seconds = seconds(&mut file, &chunks)?;
    let Some(code) = task.code(seconds, 1.0 / f64::from(sample_rate))? else { return Ok(None) };
    code.check_pull_down()?;

    let stamp = Stamp::of_recording(code.at(0.0), code.rate, sample_rate, code.user_bits());
    let made = before.modified().ok().and_then(|time| Zoned::try_from(time).ok()).unwrap_or_else(Zoned::now);
    let plan = restamp(&mut file, &chunks, &stamp, made.datetime())?;
    task.warnings.extend(plan.warnings);
    let is_written = plan.is_change || task.input.output.is_some();
    if task.options.in_place && is_written {
        check_replaceable(task, &before)?;
    }
    if is_written && !task.options.dry_run {
        let copy = match task.make_way()? {
            Some(output) => AtomicFile::new(output, task.options.force)?,
            None => AtomicFile::new(path, true).and_then(|copy| copy.inherit(&file).map(|()| copy))?,
        };
        let copied = plan.rewrite.write(&mut file, &mut copy.file(), |share| task.progress.writing(share));
        copied
            .and_then(|()| Ok(copy.file().sync_all()?))
            .context("it is as it was, with no stamp written")?;
        ensure!(is_same(path, &before), "it changed while it was read; stamp it once it is finished");
        copy.commit()?;
    }
    let time = |samples: u64| {
        let position = Position::from_samples(samples.min(i64::MAX as u64) as i64, sample_rate);
        let offset = position - Position::from_frames(position.frames(stamp.rate), stamp.rate);
        let timecode = position.label(stamp.rate).to_string();
        StampTime { timecode, offset: Some(offset.samples(sample_rate)), time_reference: Some(samples) }
    };
    let (start, previous) = (time(stamp.time_reference), plan.previous.map(time));
    Ok(Some(Stamped { rate: code.rate.to_string(), code, start, previous, is_written }))
}

/// The length of the audio. For compressed audio it goes by the mean bytes in a second.
fn seconds(file: &mut File, chunks: &Chunks) -> Result<f64> {
    let (format, data) = chunks.find(b"fmt ").zip(chunks.find(b"data")).context("it has no audio")?;
    let body = format.read(file, 40)?;
    let bytes_per_second = match Format::parse(&body)? {
        Some(format) => f64::from(format.sample_rate) * format.block_size() as f64,
        None => u32::from_le_bytes(body.as_chunks().0[2]).into(),
    };
    Ok(data.size as f64 / bytes_per_second)
}

/// A rename would get round the file's own protection, and part it from its hard links.
#[cfg_attr(not(unix), expect(unused_variables))]
fn check_replaceable(task: &mut Task, metadata: &Metadata) -> Result<()> {
    let opened = File::options().write(true).open(&task.input.path);
    opened.context("it cannot be changed; make it writable, or use --output")?;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(metadata) > 1 {
        task.warnings.push("its other hard links keep the old stamp".to_owned());
    }
    Ok(())
}

fn is_same(path: &Path, before: &Metadata) -> bool {
    path.metadata()
        .is_ok_and(|now| now.len() == before.len() && now.modified().ok() == before.modified().ok())
}
