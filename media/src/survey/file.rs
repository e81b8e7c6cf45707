//! One pass through a file.

use std::path::Path;

use anyhow::{Context, Result, bail};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Position, Rate};

use super::basis::Basis;
use super::faults::Faults;
use super::pooled::PooledRun;
use super::pull_down::Evidence;
use super::run::{FileStart, Run};
use super::runs::Runs;
use super::search::ChannelSearch;
use crate::audio::{self, Info, Source};

/// What a file holds. Channels count from 0.
#[derive(Default)]
pub struct Survey {
    /// What the file says of its audio.
    pub info: Info,
    /// The channel that was asked for or found.
    pub channel: Option<usize>,
    /// The other channels on which code was seen during the search.
    pub other_channels: Vec<usize>,
    /// Those of them that have the code itself, and no mere leak of it.
    pub copies: Vec<usize>,
    /// The sample rate of that channel, or else of the first.
    pub sample_rate: u32,
    /// The length of the same channel.
    pub samples: u64,
    /// Whether the reading ended early, so that the length and the code are those of a part.
    pub is_partial: bool,
    /// The rate of the code and what shows it, once the file's header has been consulted.
    pub settled_rate: Option<(Rate, Evidence)>,
    /// Says so, if the labels do not fit the speed.
    pub misfit: Option<String>,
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
    let (mut pass, mut has_more) = (Pass::new(audio::open(path)?, channel)?, true);
    while has_more {
        has_more = pass.step(&mut on_frame)?;
        on_progress(pass.progress())?;
    }
    Ok(pass.finish())
}

/// A survey that is under way.
pub(super) struct Pass {
    source: Box<dyn Source>,
    search: ChannelSearch,
    runs: Runs,
    faults: Faults,
}

impl Pass {
    pub fn new(source: Box<dyn Source>, channel: Option<usize>) -> Result<Pass> {
        let sample_rates = &source.info().sample_rates;
        match (channel.map(|index| index + 1), sample_rates.len()) {
            (Some(asked @ 2..), 1) => bail!("it has no channel {asked}, only channel 1"),
            (Some(asked), count) if asked > count => {
                bail!("it has no channel {asked}, only channels 1 to {count}")
            }
            _ => {}
        }
        let search = ChannelSearch::new(sample_rates, channel);
        Ok(Pass { source, search, runs: Runs::default(), faults: Faults::default() })
    }

    /// Reads a short stretch. Returns false at the end.
    pub fn step(&mut self, on_frame: impl FnMut(&Frame, usize) -> Result<()>) -> Result<bool> {
        let has_more = self.source.read(&mut self.search).context("it could not be read to its end")?;
        if !has_more {
            self.search.finish();
        }
        self.settle(on_frame).map(|()| has_more)
    }

    fn settle(&mut self, mut on_frame: impl FnMut(&Frame, usize) -> Result<()>) -> Result<()> {
        for (frame, channel) in self.search.settled() {
            let sample_rate = self.source.info().sample_rates[channel];
            self.runs.add(&frame, sample_rate);
            self.faults.add(&frame, sample_rate);
            on_frame(&frame, channel)?;
        }
        Ok(())
    }

    pub fn progress(&self) -> f64 {
        self.source.progress()
    }

    /// How much has been read.
    pub fn seconds(&self) -> f64 {
        let channel = self.search.chosen().unwrap_or(0);
        self.search.samples(channel) as f64 / f64::from(self.source.info().sample_rates[channel])
    }

    pub fn has_code(&self) -> bool {
        self.runs.frames > 0 || self.search.has_code()
    }

    /// The run that the latest frame is in.
    pub fn open_run(&self) -> Option<&Run> {
        self.runs.open.as_ref()
    }

    pub fn pooled_seconds(&self) -> f64 {
        self.search.pooled_seconds()
    }

    /// Ends the survey before the end of the file, of whose damage nothing can then be said.
    pub fn cut_short(mut self) -> Result<Survey> {
        self.search.finish();
        self.settle(|_, _| Ok(()))?;
        Ok(Survey { is_partial: true, ..self.conclude(Vec::new()) })
    }

    /// The survey, once the last step has been taken.
    pub fn finish(self) -> Survey {
        let warnings = self.source.warnings();
        self.conclude(warnings)
    }

    fn conclude(self, mut warnings: Vec<String>) -> Survey {
        let Pass { source, search, mut runs, mut faults } = self;
        let (info, channel) = (source.info().clone(), search.chosen());
        let (sample_rate, samples) =
            (info.sample_rates[channel.unwrap_or(0)], search.samples(channel.unwrap_or(0)));
        runs.close();
        faults.close(samples);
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
        let misfit = runs.surplus_rate(sample_rate).map(|words| {
            format!(
                "its labels do not fit its speed: {words:.0} words come in each second that they count, which \
                 no standard allows; set the generator to 30 frames a second or fewer"
            )
        });
        Survey {
            channel,
            pooled: pooled.map(|(pooled, _)| pooled),
            other_channels: search.others(),
            copies: search.copies,
            sample_rate,
            samples,
            is_partial: false,
            settled_rate: None,
            misfit,
            runs,
            faults,
            warnings,
            info,
        }
    }
}

impl Survey {
    /// Whether there is any code, read or pooled.
    pub fn has_code(&self) -> bool {
        self.runs.frames > 0 || self.pooled.is_some()
    }

    /// What the rate and the start are taken from. Code that only stands still gives neither, nor does
    /// code whose labels do not fit its speed.
    pub fn basis(&self) -> Option<Basis<'_>> {
        let basis = self.pooled.as_ref().map(Basis::Pooled).or(self.run_for_start().map(Basis::Read));
        basis.filter(|_| self.misfit.is_none())
    }

    /// Time can be carried back through the rest of a file only from a machine that keeps one speed.
    /// Where none does, as when tape is rocked by hand, the first run says most about the start.
    fn run_for_start(&self) -> Option<&Run> {
        let is_even = |run: &&Run| run.is_steady() || run.plays() && run.is_even();
        let playing = self.runs.best_playing().filter(|run| run.is_rate_confirmed());
        self.longest().filter(is_even).or(playing.filter(is_even)).or(self.runs.listed.first())
    }

    /// The rate of the code: the one that was settled, or else the nearest by its speed.
    pub fn rate(&self) -> Option<Rate> {
        self.basis().map(|basis| self.settled_rate.map_or(basis.rate(), |(rate, _)| rate))
    }

    /// The time code at the first sample.
    pub fn start(&self) -> Option<FileStart> {
        let (basis, rate) = self.basis().zip(self.rate())?;
        Some(FileStart::new(basis.position_at(0.0, rate), rate, self.sample_rate))
    }

    /// The run with the most frames.
    pub fn longest(&self) -> Option<&Run> {
        self.runs.longest.as_ref().map(|(_, run)| run)
    }

    /// The file's own stamp as time code at the code's rate, and how many samples it is ahead of the code.
    pub fn stamp(&self) -> Option<(FileStart, i64)> {
        let (rate, samples) = (self.rate()?, i64::try_from(self.info.time_reference?).ok()?);
        let stamp = Position::from_samples(samples, self.sample_rate).wrapped(rate);
        let ahead = stamp.wrapping_sub(self.start()?.position, rate);
        Some((FileStart::new(stamp, rate, self.sample_rate), ahead.samples(self.sample_rate)))
    }
}
