//! Chooses the run of code that a file's time can rest on, and its rate.

use anyhow::{Context, Result, bail, ensure};
use biphase_dsp::time::{Position, Rate, UserBits};

use crate::header::Header;
use crate::rates::counts_alike;
use crate::survey::{Basis, Evidence, MAX_SPEED_ERROR, PooledRun, Run, Survey, pull_down};

/// Code that is less far above the other sound shares its channel with a programme.
const MIN_SNR_DB: f64 = 6.0;
/// Quieter code may be a leak into a microphone, where speech then drowns it from time to time.
const LEAK_LEVEL_DB: f64 = -30.0;
/// The share of its frames that quiet code may lose, and still be taken to be alone.
const MAX_LOST: f64 = 0.01;

/// The stretch of code that a time rests on.
#[derive(Clone)]
enum Stretch {
    Read(Box<Run>),
    Pooled(Box<PooledRun>),
}

/// The code in one file.
#[derive(Clone)]
pub struct Ltc {
    stretch: Stretch,
    /// With no evidence, it is only the nearest by the speed.
    pub rate: Rate,
    /// What shows that rate.
    pub evidence: Option<Evidence>,
    /// Counted from 0.
    pub channel: usize,
    /// The channels that hold the code and nothing else, in order.
    pub code_channels: Vec<usize>,
    /// Seconds by which its track begins after the file's first audio track.
    lateness: f64,
    /// How many runs were read.
    pub run_count: u64,
    sample_rate: u32,
}

impl Ltc {
    /// `None` if there is no code, and an error if there is none that a time could rest on.
    pub(super) fn choose(survey: &Survey, header: &Header, given: Option<Rate>) -> Result<Option<Ltc>> {
        let Some(channel) = survey.channel.filter(|_| survey.has_code()) else { return Ok(None) };
        if let Some(misfit) = &survey.misfit {
            bail!("{misfit}");
        }
        let (stretch, (rate, evidence)) = match survey.pooled {
            Some(pooled) => (Stretch::Pooled(pooled.into()), rate(Basis::Pooled(&pooled), header, given)?),
            None => {
                let run = choose_run(survey)?;
                let choose = if run.is_rate_confirmed() { rate } else { short_rate };
                (Stretch::Read(run.into()), choose(Basis::Read(&run), header, given)?)
            }
        };
        let lateness = match survey.info.tracks[channel] {
            0 => 0.0,
            track => {
                let unknown =
                    || header.unknown.clone().unwrap_or("the start of its track is unknown".to_owned());
                header.sounds.get(track).with_context(unknown)?.start - header.sounds[0].start
            }
        };
        let is_alone = matches!(&stretch, Stretch::Read(run) if is_alone(run, survey));
        let mut code_channels: Vec<_> =
            survey.copies.iter().copied().chain([channel]).filter(|_| is_alone).collect();
        code_channels.sort();
        let (run_count, sample_rate) = (survey.runs.count, survey.sample_rate);
        Ok(Some(Ltc { stretch, rate, evidence, channel, code_channels, lateness, run_count, sample_rate }))
    }

    /// What should be known before relying on this code in a file that is `seconds` long.
    pub(super) fn warnings(&self, seconds: f64) -> Vec<String> {
        let (hertz, mut warnings) = (f64::from(self.sample_rate), Vec::new());
        match &self.stretch {
            Stretch::Pooled(pooled) => warnings.push(format!(
                "its code is buried in other sound, so the time was pooled from {:.1} s of it; the odds that it \
                 is right are 10^{:.0} to 1",
                pooled.length() / hertz,
                pooled.odds.floor()
            )),
            Stretch::Read(run) => {
                warnings.extend((self.run_count > 1).then(|| {
                    format!(
                        "its code has {} runs; the time fits the longest good one, {} to {} at {:.3} to {:.3} s; \
                         `biphase read` lists them",
                        self.run_count,
                        run.first.label,
                        run.last.label,
                        run.first.start.max(0.0) / hertz,
                        run.last.end / hertz
                    )
                }));
                let varies = "the speed of its code varies, so the time is approximate";
                warnings.extend((!run.is_steady()).then(|| varies.to_owned()));
            }
        }
        let frames = self.drift().abs() * seconds * self.rate.fps();
        if frames >= 0.5 {
            warnings.push(format!(
                "its code drifts by {:+.1} ppm: the time is right at the start, and {frames:.1} frames off \
                 at the end",
                self.drift() * 1e6
            ));
        }
        warnings
    }

    fn basis(&self) -> Basis<'_> {
        match &self.stretch {
            Stretch::Read(run) => Basis::Read(run),
            Stretch::Pooled(run) => Basis::Pooled(run),
        }
    }

    /// The code that was pooled, if the time rests on that and not on frames.
    pub fn pooled(&self) -> Option<&PooledRun> {
        match &self.stretch {
            Stretch::Read(_) => None,
            Stretch::Pooled(run) => Some(run),
        }
    }

    /// The run of frames, if the time rests on that.
    pub(crate) fn run(&self) -> Option<&Run> {
        match &self.stretch {
            Stretch::Read(run) => Some(run),
            Stretch::Pooled(_) => None,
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

    pub(crate) fn user_bits(&self) -> Option<UserBits> {
        self.run().filter(|run| !run.user_bits_vary).map(|run| run.first.user_bits())
    }

    /// For a use that needs real time since midnight, and not only a label: an error if the pull-down
    /// is unknown, and a warning if the code itself does not show it.
    pub(crate) fn check_pull_down(&self) -> Result<Option<String>> {
        let (doubt, rate) = (pull_down::doubt(self.basis()), self.rate);
        match self.evidence {
            None => bail!("{doubt}; say which with --rate"),
            Some(Evidence::Metadata) if self.run().is_none_or(Run::is_rate_confirmed) => Ok(Some(format!(
                "{doubt}; it is taken for {rate}, as its metadata say, unless you give --rate"
            ))),
            _ => Ok(None),
        }
    }
}

/// Whether the channel that has `run` holds nothing that anyone would want to hear.
fn is_alone(run: &Run, survey: &Survey) -> bool {
    let room = survey.samples as f64 / f64::from(survey.sample_rate) * run.fps();
    // The ends of a file cut a frame each.
    let is_unbroken = (survey.runs.frames + 2) as f64 >= (1.0 - MAX_LOST) * room;
    run.snr_db() > MIN_SNR_DB && (run.level_db() > LEAK_LEVEL_DB || is_unbroken)
}

fn choose_run(survey: &Survey) -> Result<Run> {
    let longest = survey.longest().context("its code stands still, so no time would fit it")?;
    survey.runs.best_playing().copied().with_context(|| {
        format!(
            "its code runs {} at {:.3}x, so no time would fit it",
            longest.first.direction,
            longest.speed()
        )
    })
}

fn rate(basis: Basis, header: &Header, given: Option<Rate>) -> Result<(Rate, Option<Evidence>)> {
    let found = basis.rate();
    let Some(given) = given else {
        return Ok(pull_down::settle(basis, header).map_or((found, None), |(rate, why)| (rate, Some(why))));
    };
    ensure!(
        counts_alike(given.carrier(), found),
        "its code counts as {found}, which cannot be {given}; leave out --rate"
    );
    Ok((given, Some(Evidence::Given)))
}

/// The same for a run that is too short to show its count, which then has to come from elsewhere.
fn short_rate(basis: Basis, header: &Header, given: Option<Rate>) -> Result<(Rate, Option<Evidence>)> {
    let Basis::Read(run) = basis else { return rate(basis, header, given) };
    let could_be = |rate: Rate, error: f64| {
        run.last.label.nearest(rate) == run.last.label && (run.fps() / rate.fps() - 1.0).abs() < error
    };
    match given {
        Some(given) if could_be(given.carrier(), MAX_SPEED_ERROR) => Ok((given, Some(Evidence::Given))),
        Some(_) => rate(basis, header, given),
        None => {
            // Half the step from 24 to 23.976, so that the speed bears the suggestion out.
            let mut suggested = pull_down::suggested(header, run.last.label.is_drop_frame());
            let (rate, why) = suggested.find(|(rate, _)| could_be(*rate, 500e-6)).with_context(|| {
                format!(
                    "its code is too short to show its rate ({} frames in a row); if you trust it, add --rate {}",
                    run.frames,
                    run.rate()
                )
            })?;
            Ok((rate, Some(why)))
        }
    }
}
