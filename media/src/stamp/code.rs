//! Chooses the run of code that a stamp can rest on.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use biphase_dsp::ltc::Direction;
use biphase_dsp::time::{Position, Rate, UserBits};

use super::options::Options;
use super::progress::Progress;
use crate::ffmpeg::Probe;
use crate::survey::{Basis, PooledRun, Run, Survey, counts_alike, survey};

/// Further than this from play speed, a machine is winding.
const MAX_SPEED_ERROR: f64 = 0.05;
/// 23.976 and 24 are 1000 ppm apart. Further than this from both, the choice would be a guess.
const MAX_PULL_DOWN_ERROR: f64 = 350e-6;
/// A steady run at play speed wins over another that is up to this many times as long.
const STEADY_WEIGHT: u64 = 4;

/// The stretch of code that a stamp rests on.
#[derive(Clone)]
enum Stretch {
    Read(Box<Run>),
    Pooled(Box<PooledRun>),
}

/// The code in one file.
#[derive(Clone)]
pub struct TimeSource {
    stretch: Stretch,
    pub(super) rate: Rate,
    is_rate_given: bool,
    /// Counted from 0.
    pub channel: usize,
    /// Seconds by which its track begins after the file's first audio track.
    lateness: f64,
    /// How many runs the file has.
    pub run_count: u64,
    pub(super) sample_rate: u32,
    /// The length of the file.
    pub(super) seconds: f64,
    /// What is wrong with the file or its code.
    pub warnings: Vec<String>,
}

impl TimeSource {
    /// `None` if there is no code.
    pub(super) fn read(
        path: &Path,
        options: &Options,
        progress: &mut Progress,
    ) -> Result<Option<TimeSource>> {
        let survey = survey(path, options.channel, |_, _| Ok(()), |share| progress.reading(share))?;
        let (runs, Some(channel)) = (&survey.runs, survey.channel.filter(|_| survey.has_code())) else {
            return Ok(None);
        };
        let (stretch, rate) = match survey.pooled {
            Some(pooled) => (Stretch::Pooled(pooled.into()), check_rate(pooled.last.rate, options.rate)?),
            None => {
                let run = choose_run(&survey)?;
                (Stretch::Read(run.into()), choose_rate(&run, options.rate)?)
            }
        };
        let (sample_rate, hertz) = (survey.sample_rate, f64::from(survey.sample_rate));
        let mut code = TimeSource {
            stretch,
            rate,
            is_rate_given: options.rate.is_some(),
            channel,
            lateness: if channel < survey.info.first_track_channels {
                0.0
            } else {
                Probe::new(path)?.lateness(channel)
            },
            run_count: runs.count,
            sample_rate,
            seconds: survey.samples as f64 / hertz,
            warnings: survey.warnings.clone(),
        };
        if let Some(pooled) = survey.pooled {
            code.warnings.push(format!("its code is buried in other sound, so the time was pooled from {:.1} s of it; the odds that it is right are 10^{:.0} to 1", pooled.length() / hertz, pooled.odds.floor()));
        }
        if let Stretch::Read(run) = &code.stretch
            && runs.count > 1
        {
            code.warnings.push(format!(
                "its code has {} runs; the stamp fits the longest good one, {} to {} at {:.3} to {:.3} s; \
                 `biphase read` lists them",
                runs.count,
                run.first.label,
                run.last.label,
                run.first.start.max(0.0) / hertz,
                run.last.end / hertz
            ));
        }
        if matches!(&code.stretch, Stretch::Read(run) if !run.is_steady()) {
            code.warnings.push("the speed of its code varies, so the stamp is approximate".to_owned());
        }
        let frames = code.drift().abs() * code.seconds * code.rate.fps();
        if frames >= 0.5 {
            code.warnings.push(format!(
                "its code drifts by {:+.1} ppm: the stamp is right at the start, and {frames:.1} frames off \
                 at the end",
                code.drift() * 1e6
            ));
        }
        Ok(Some(code))
    }

    fn basis(&self) -> Basis<'_> {
        match &self.stretch {
            Stretch::Read(run) => Basis::Read(run),
            Stretch::Pooled(run) => Basis::Pooled(run),
        }
    }

    /// The code that was pooled, if the stamp rests on that and not on frames.
    pub fn pooled(&self) -> Option<&PooledRun> {
        match &self.stretch {
            Stretch::Read(_) => None,
            Stretch::Pooled(run) => Some(run),
        }
    }

    /// The time code `seconds` after the first sample of the first audio track.
    pub(super) fn at(&self, seconds: f64) -> Position {
        self.basis().position_at((seconds - self.lateness) * f64::from(self.sample_rate), self.rate.carrier())
    }

    /// How much faster the code runs than the file's clock, as a share.
    pub fn drift(&self) -> f64 {
        self.basis().fps() / self.rate.carrier().fps() - 1.0
    }

    pub(super) fn user_bits(&self) -> Option<UserBits> {
        match &self.stretch {
            Stretch::Read(run) if !run.user_bits_vary => Some(run.first.user_bits()),
            _ => None,
        }
    }

    /// A count of samples since midnight is 3.6 s an hour wrong if the pull-down is.
    pub(super) fn check_pull_down(&self) -> Result<()> {
        let twin = |twin: &&Rate| **twin != self.rate && counts_alike(**twin, self.rate);
        if let Some(twin) = Rate::ALL.iter().find(twin).filter(|_| !self.is_rate_given) {
            ensure!(
                self.drift().abs() < MAX_PULL_DOWN_ERROR,
                "its code runs at {:.3} frames a second, which may be {} or {twin}; say which with --rate",
                self.basis().fps(),
                self.rate
            );
        }
        Ok(())
    }
}

fn choose_run(survey: &Survey) -> Result<Run> {
    let Some(longest) = survey.longest() else { bail!("its code stands still, so no stamp would fit it") };
    let plays =
        |run: &&Run| run.first.direction == Direction::Forward && (run.speed() - 1.0).abs() < MAX_SPEED_ERROR;
    let merit =
        |run: &&Run| run.frames * if run.is_steady() && run.is_at_play_speed() { STEADY_WEIGHT } else { 1 };
    // Of equals, the earliest has the least way to be carried back.
    let Some(&run) = survey.runs.listed.iter().chain([longest]).rev().filter(plays).max_by_key(merit) else {
        bail!(
            "its code runs {} at {:.3}x, so no stamp would fit it",
            longest.first.direction,
            longest.speed()
        );
    };
    Ok(run)
}

/// The rate that was `given`, if code that counts as `found` can be that, or else `found`.
fn check_rate(found: Rate, given: Option<Rate>) -> Result<Rate> {
    let given = given.unwrap_or(found);
    ensure!(
        counts_alike(given.carrier(), found),
        "its code counts as {found}, which cannot be {given}; leave out --rate"
    );
    Ok(given)
}

fn choose_rate(run: &Run, given: Option<Rate>) -> Result<Rate> {
    let found = run.rate();
    let Some(given) = given else {
        ensure!(
            run.is_rate_confirmed(),
            "its code is too short to show its rate ({} frames in a row); if you trust it, add --rate {found}",
            run.frames
        );
        return Ok(found);
    };
    let carrier = given.carrier();
    let could_be = !run.is_rate_confirmed()
        && run.last.label.nearest(carrier) == run.last.label
        && (run.fps() / carrier.fps() - 1.0).abs() < MAX_SPEED_ERROR;
    if could_be { Ok(given) } else { check_rate(found, Some(given)) }
}
