//! The time of one file, and where it is from.

use std::path::Path;

use anyhow::Result;
use biphase_dsp::time::{Position, Rate};

use super::ltc::Ltc;
use super::vitc;
use crate::header::{Header, OwnStamp, Source};
use crate::rates::counts_alike;
use crate::survey::Survey;

#[derive(Clone)]
enum Clock {
    Ltc(Ltc),
    /// The time at the first sample of the first audio track.
    Stated(Position),
}

/// Ties the samples and pictures of a file to time code.
#[derive(Clone)]
pub struct TimeSource {
    clock: Clock,
    /// Where the time is from.
    pub source: Source,
    /// The rate of its labels. A `bext` stamp alone has none.
    pub rate: Option<Rate>,
    /// The length of the file.
    pub(crate) seconds: f64,
    /// What is wrong with the file or its code.
    pub warnings: Vec<String>,
}

impl TimeSource {
    /// The time by the code that `survey` found, at the rate that is `given`. `None` if it found none.
    pub(crate) fn from_ltc(
        survey: &Survey,
        header: &Header,
        given: Option<Rate>,
    ) -> Result<Option<TimeSource>> {
        let read = survey.samples as f64 / f64::from(survey.sample_rate);
        let seconds = header.seconds().filter(|_| survey.is_partial).unwrap_or(read);
        Ok(Ltc::choose(survey, header, given)?.map(|ltc| TimeSource {
            source: Source::Ltc,
            rate: Some(ltc.rate),
            seconds,
            warnings: [survey.warnings.clone(), ltc.warnings(seconds)].concat(),
            clock: Clock::Ltc(ltc),
        }))
    }

    /// The time by a file's own stamp. `given` is the rate if the stamp has none, or counts frame pairs.
    pub(crate) fn from_stamp(stamp: &OwnStamp, header: &Header, given: Option<Rate>) -> TimeSource {
        let fits = |given: &Rate| stamp.rate.is_none_or(|own| own.carrier() == given.carrier());
        TimeSource {
            clock: Clock::Stated(stamp.position - Position::from_seconds(header.picture_delay())),
            source: stamp.source,
            rate: given.filter(fits).or(stamp.rate),
            seconds: header.seconds().unwrap_or(0.0),
            warnings: Vec::new(),
        }
    }

    /// The code, if the time is from LTC.
    pub fn ltc(&self) -> Option<&Ltc> {
        match &self.clock {
            Clock::Ltc(ltc) => Some(ltc),
            Clock::Stated(_) => None,
        }
    }

    /// The time code `seconds` after the first sample of the first audio track, or else the first picture.
    pub(crate) fn at(&self, seconds: f64) -> Position {
        match &self.clock {
            Clock::Ltc(ltc) => ltc.at(seconds),
            Clock::Stated(position) => *position + Position::from_seconds(seconds),
        }
    }

    /// Whether the two are within `tolerance` frames at the start.
    pub(super) fn agrees_with(&self, other: &TimeSource, tolerance: f64) -> bool {
        self.rate.zip(other.rate).is_some_and(|(rate, other_rate)| {
            // By their labels, as one of them may not show its pull-down.
            let frames = |time: &TimeSource, rate: Rate| time.at(0.0).wrapped(rate).seconds() * rate.fps();
            let apart = (frames(self, rate) - frames(other, other_rate)).abs();
            counts_alike(rate, other_rate) && apart.min(rate.frames_per_day() as f64 - apart) < tolerance
        })
    }
}

/// The time that a file has without LTC: its stamp, or if that is missing or unset, its VITC.
///
/// `on_picture` is called while pictures are decoded, and cancels that by an error.
pub(crate) fn own_time(
    path: &Path,
    header: &Header,
    on_picture: &mut dyn FnMut() -> Result<()>,
) -> Result<Option<OwnStamp>> {
    match &header.stamp {
        Some(stamp) if !stamp.is_unset() => Ok(Some(stamp.clone())),
        unset => Ok(vitc::first(path, header, on_picture)?.or(unset.clone())),
    }
}
