//! One pass through a file.

use std::path::Path;

use anyhow::{Context, Result, bail};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::Position;

use super::basis::Basis;
use super::faults::Faults;
use super::pooled::PooledRun;
use super::run::{FileStart, Run, Runs};
use super::search::ChannelSearch;
use crate::audio::{self, Info};

/// What a file holds. Channels count from 0.
pub struct Survey {
    /// What the file says of its audio.
    pub info: Info,
    /// The channel that was asked for or found.
    pub channel: Option<usize>,
    /// The other channels on which code was seen during the search.
    pub other_channels: Vec<usize>,
    /// The sample rate of that channel, or else of the first.
    pub sample_rate: u32,
    /// The length of the same channel.
    pub samples: u64,
    /// Its code.
    pub runs: Runs,
    /// The longest stretch of its code that was pooled, if that says more than any run of frames.
    pub pooled: Option<PooledRun>,
    /// The faults in its code.
    pub faults: Faults,
    /// What is wrong with the file itself.
    pub warnings: Vec<String>,
}

/// Reads `channel`, or with `None` the one that carries code, in constant memory.
///
/// `on_frame` gets each frame and its channel, and `on_progress` the share of the file that is
/// done. An error from either ends the reading.
pub fn survey(
    path: &Path,
    channel: Option<usize>,
    mut on_frame: impl FnMut(&Frame, usize) -> Result<()>,
    mut on_progress: impl FnMut(f64) -> Result<()>,
) -> Result<Survey> {
    let mut source = audio::open(path)?;
    let info = source.info().clone();
    match (channel.map(|index| index + 1), info.sample_rates.len()) {
        (Some(asked @ 2..), 1) => bail!("it has no channel {asked}, only channel 1"),
        (Some(asked), count) if asked > count => {
            bail!("it has no channel {asked}, only channels 1 to {count}")
        }
        _ => {}
    }
    let (mut search, mut runs) = (ChannelSearch::new(&info.sample_rates, channel), Runs::default());
    let mut faults = Faults::default();
    let mut has_more = true;
    while has_more {
        has_more = source.read(&mut search).context("it could not be read to its end")?;
        if !has_more {
            search.finish();
        }
        for (frame, channel) in search.settled() {
            runs.add(&frame, info.sample_rates[channel]);
            faults.add(&frame, info.sample_rates[channel]);
            on_frame(&frame, channel)?;
        }
        on_progress(source.progress())?;
    }
    runs.close();
    let channel = search.chosen();
    faults.close(search.samples(channel.unwrap_or(0)));
    let mut warnings = source.warnings();
    let read = runs
        .longest
        .filter(|(_, run)| run.is_rate_confirmed())
        .map_or(0.0, |(_, run)| run.last.end - run.first.start);
    let pooled = search.pooled().filter(|(pooled, _)| pooled.length() > read);
    if let Some((_, count @ 2..)) = pooled {
        warnings.push(format!(
            "its buried code has {count} runs that do not agree; the time is that of the longest"
        ));
    }
    Ok(Survey {
        channel,
        pooled: pooled.map(|(pooled, _)| pooled),
        other_channels: search.others(),
        sample_rate: info.sample_rates[channel.unwrap_or(0)],
        samples: search.samples(channel.unwrap_or(0)),
        runs,
        faults,
        warnings,
        info,
    })
}

impl Survey {
    /// Whether there is any code, read or pooled.
    pub fn has_code(&self) -> bool {
        self.runs.frames > 0 || self.pooled.is_some()
    }

    /// What the rate and the start are taken from. Code that only stands still gives neither.
    pub fn basis(&self) -> Option<Basis<'_>> {
        self.pooled.as_ref().map(Basis::Pooled).or(self.longest().map(Basis::Read))
    }

    /// The time code at the first sample.
    pub fn start(&self) -> Option<FileStart> {
        let basis = self.basis()?;
        Some(FileStart::new(basis.position_at(0.0, basis.rate()), basis.rate(), self.sample_rate))
    }

    /// The run with the most frames.
    pub fn longest(&self) -> Option<&Run> {
        self.runs.longest.as_ref().map(|(_, run)| run)
    }

    /// The file's own stamp as time code at the code's rate, and how many samples it is ahead of the code.
    pub fn stamp(&self) -> Option<(FileStart, i64)> {
        let (rate, samples) = (self.basis()?.rate(), i64::try_from(self.info.time_reference?).ok()?);
        let stamp = Position::from_samples(samples, self.sample_rate).wrapped(rate);
        let ahead = stamp.wrapping_sub(self.start()?.position, rate);
        Some((FileStart::new(stamp, rate, self.sample_rate), ahead.samples(self.sample_rate)))
    }
}
