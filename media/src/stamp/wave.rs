//! Stamps a WAV, BWF or RF64 file.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};

use anyhow::{Context, Result};
use biphase_dsp::time::Position;
use jiff::Zoned;

use super::report::{Fate, StampTime, Stamped};
use super::task::Task;
use crate::audio;
use crate::wav::{Chunks, Muted, Muting, Stamp, restamp};

/// Two files of one length differ by less than this, when each is rounded to its own sample rate.
const LENGTH_TOLERANCE: f64 = 2.5;

pub fn stamp(mut task: Task) -> Result<Fate> {
    let source = audio::open(&task.input.path)?;
    let (sample_rates, damage) = (source.info().sample_rates.clone(), source.warnings());
    drop(source);
    if task.time.from.is_some() {
        task.warnings.extend(damage);
    }
    task.compare_lengths(LENGTH_TOLERANCE / f64::from(sample_rates[0].min(44_100)));
    let (time, own_rate) = (&task.time.source, task.header.stamp.as_ref().and_then(|stamp| stamp.rate));
    task.warnings.extend(time.ltc().map(|ltc| ltc.check_pull_down()).transpose()?.flatten());
    let rate =
        time.rate.or(own_rate).context("the time has no rate to write with it; give one with --rate")?;
    let stamp = match time.ltc() {
        Some(ltc) => Stamp::of_recording(time.at(0.0), rate, sample_rates[0], ltc.user_bits()),
        None => Stamp::new(time.at(0.0), rate, sample_rates[0], None),
    };

    // Code in a file that has its time from another is only a leak.
    let own_code = time.ltc().filter(|_| task.time.from.is_none()).zip(task.options.muting);
    let muted = own_code.map(|(ltc, _)| ltc.code_channels.clone()).unwrap_or_default();
    match own_code {
        Some((ltc, _)) if muted.is_empty() => task.warnings.push(format!(
            "channel {} is left as it is, since it has other sound beside the code",
            ltc.channel + 1
        )),
        Some((_, Muting::Drop)) if muted.len() == sample_rates.len() => {
            return Ok(Fate::Skipped("it holds nothing but code, which was to be dropped"));
        }
        _ => {}
    }
    let (previous, is_written) = match task.options.muting.filter(|_| !muted.is_empty()) {
        Some(muting) => write(&mut task, &stamp, |file| Muted::new(file, &muted, muting))?,
        None => write(&mut task, &stamp, Ok)?,
    };
    let time = |samples: u64| {
        let position = Position::from_samples(samples.min(i64::MAX as u64) as i64, stamp.sample_rate);
        let offset = position - Position::from_frames(position.frames(rate), rate);
        let timecode = position.label(rate).to_string();
        StampTime { timecode, offset: Some(offset.samples(stamp.sample_rate)), time_reference: Some(samples) }
    };
    let (start, previous, rate) = (time(stamp.time_reference), previous.map(time), rate.to_string());
    let (time, from) = (task.time.source, task.time.from);
    Ok(Fate::Stamped(Box::new(Stamped { time, from, rate, start, previous, muted, is_written })))
}

/// Stamps the file as `view` shows it. Gives its old time reference, and whether it needed writing.
fn write<V: Read + Seek>(
    task: &mut Task,
    stamp: &Stamp,
    view: impl Fn(File) -> Result<V>,
) -> Result<(Option<u64>, bool)> {
    let file = File::open(&task.input.path)?;
    let mut old = view(file.try_clone()?)?;
    let made =
        task.metadata.modified().ok().and_then(|time| Zoned::try_from(time).ok()).unwrap_or_else(Zoned::now);
    let chunks = Chunks::walk(&mut old)?;
    let plan = restamp(&mut old, &chunks, stamp, task.time.source.source.name(), made.datetime())?;
    task.warnings.extend(plan.warnings);
    let is_written = plan.is_change || task.input.output.is_some();
    if task.options.in_place && is_written {
        task.open_to_change()?;
        task.warn_of_links();
    }
    if is_written && !task.options.dry_run {
        task.write_anew(file, move |_, new, progress| {
            let mut new = BufWriter::with_capacity(1 << 20, new);
            plan.rewrite.write(&mut old, &mut new, |share| progress.writing(share))?;
            Ok(new.flush()?)
        })?;
    }
    Ok((plan.previous, is_written))
}
