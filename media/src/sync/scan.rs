//! Finds the time of one file, reading no more of it than that takes.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use biphase_dsp::time::Position;
use jiff::civil::Date;

use super::clip::{Clip, Dating};
use super::options::{Dates, Options};
use crate::audio::{self, Info};
use crate::header::{self, Header, OwnStamp};
use crate::progress::Progress;
use crate::survey::{Depth, Survey, skim};
use crate::timing::{self, TimeSource};

/// For a movie that has no sound.
const USUAL_SAMPLE_RATE: u32 = 48_000;

/// What has been found in a file so far.
pub struct Scan {
    pub header: Header,
    info: Info,
    /// The length of its audio, if that was read to the end.
    read_seconds: Option<f64>,
    /// An error says why its code gives no time.
    pub code: Result<Option<TimeSource>, String>,
    /// Its stamp or its VITC, if the code gives no time.
    own: Option<OwnStamp>,
    warnings: Vec<String>,
}

impl Scan {
    pub fn new(path: &Path, options: &Options, depth: Depth, progress: &mut Progress) -> Result<Scan> {
        progress.reading(0.0)?;
        let header = header::read(path)?;
        // A file with fewer channels than the one that was named is searched as usual.
        let has = |&channel: &usize| audio::open(path).is_ok_and(|it| channel < it.info().sample_rates.len());
        let survey = match header.picture.is_some() && header.sounds.is_empty() {
            true => Survey::default(),
            false => skim(path, options.channel.filter(has), header.seconds(), depth, |share| {
                progress.reading(2.0 * share)
            })?,
        };
        if let Some(reason) = header.unknown.as_ref().filter(|_| survey.info.format.starts_with("MKV")) {
            bail!("{reason}");
        }
        let code = code(&survey, &header, options).map_err(|error| format!("{error:#}"));
        let own = match code {
            Ok(Some(_)) => None,
            _ => timing::own_time(path, &header, &mut || progress.reading(0.0))?,
        };
        let read_seconds =
            (!survey.is_partial).then(|| survey.samples as f64 / f64::from(survey.sample_rate.max(1)));
        Ok(Scan { header, info: survey.info, read_seconds, code, own, warnings: survey.warnings })
    }

    /// Whether it has no time yet, and may have code in the part that was not read.
    pub fn may_have_more(&self) -> bool {
        matches!(self.code, Ok(None))
            && self.read_seconds.is_none()
            && self.own.as_ref().is_none_or(OwnStamp::is_unset)
    }

    /// The clip, with the time that another track of its take has `lent` it or else its own. The error says
    /// why it has none.
    pub fn into_clip(
        self,
        path: &Path,
        lent: Option<(TimeSource, PathBuf)>,
        options: &Options,
    ) -> Result<Clip, String> {
        let Scan { header, info, read_seconds, code, own, mut warnings } = self;
        let (time, from) = match (lent, code, own) {
            (Some((time, from)), ..) => (time, Some(from)),
            (None, Ok(Some(time)), _) => {
                warnings.clone_from(&time.warnings);
                (time, None)
            }
            (None, Err(reason), own) if own.as_ref().is_none_or(OwnStamp::is_unset) => return Err(reason),
            (None, code, Some(own)) => {
                warnings.extend(
                    code.err().map(|reason| format!("{reason}; it is placed by its {}", own.source.name())),
                );
                (TimeSource::from_stamp(&own, &header, options.rate.filter(|_| own.rate.is_none())), None)
            }
            (None, _, None) => return Err("it has no LTC, stamp or VITC".to_owned()),
        };
        let sample_rate = info.sample_rates.first().copied().unwrap_or(USUAL_SAMPLE_RATE);
        let length = match header.picture {
            Some(picture) => {
                Position::from_seconds((picture.span.seconds * picture.fps).round().max(1.0) / picture.fps)
            }
            None => {
                let samples = read_seconds.or(header.seconds()).unwrap_or(0.0) * f64::from(sample_rate);
                Position::from_samples(samples.round() as i64, sample_rate)
            }
        };
        if length <= Position::ZERO {
            return Err("it has no audio in it".to_owned());
        }
        let start = time.at(header.picture_delay());
        let start = time.rate.map_or(start, |rate| start.wrapped(rate));
        let own_code = time.ltc().filter(|_| from.is_none());
        let muted = own_code.map(|ltc| ltc.code_channels.clone()).unwrap_or_default();
        warnings.extend(own_code.filter(|_| muted.is_empty()).map(|ltc| {
            format!("channel {} is not muted, since it has other sound beside the code", ltc.channel + 1)
        }));
        let dating =
            date_in_code(&time, start, options.dates).map(Dating::Code).or(header.made.map(Dating::File));
        Ok(Clip {
            path: path.to_owned(),
            picture: header.picture,
            channels: info.sample_rates.len(),
            sample_rate,
            length,
            time: start,
            rate: time.rate,
            source: time.source,
            channel: time.ltc().map(|ltc| ltc.channel),
            drift: time.ltc().map(|ltc| ltc.drift()),
            dating: dating.filter(|_| options.dates != Dates::Ignored),
            from,
            muted,
            warnings,
            stamp: header.stamp,
            device: header.device,
        })
    }
}

/// The time by the code. A shoot may have several rates, so the one that was given is only for code that needs it.
fn code(survey: &Survey, header: &Header, options: &Options) -> Result<Option<TimeSource>> {
    let at = |given| -> Result<_> {
        let Some(mut time) = TimeSource::from_ltc(survey, header, given)? else { return Ok((None, true)) };
        let warning = time.ltc().map(|ltc| ltc.check_pull_down()).transpose()?.flatten();
        let is_sure = warning.is_none();
        time.warnings.extend(warning);
        Ok((Some(time), is_sure))
    };
    match at(None) {
        Ok((time, true)) => Ok(time),
        unsure => options.rate.and_then(|rate| at(Some(rate)).ok()).map_or(unsure, Ok).map(|(time, _)| time),
    }
}

/// The day on which a clip begins whose first frame is at `start`, by the user bits of its code.
fn date_in_code(time: &TimeSource, start: Position, dates: Dates) -> Option<Date> {
    let (run, rate) = (time.ltc()?.run()?, time.rate?);
    let flagged = run.date().map(|date| date.year_month_day());
    let flagged = flagged.and_then(|(year, month, day)| Date::new(year as i16, month as i8, day as i8).ok());
    let date = flagged.or(dates.in_user_bits(run.first.user_bits()))?;
    // Midnight may lie between the clip's beginning and that of its code.
    let first = run.first.position_at_start(rate);
    match (first + start.wrapping_sub(first, rate)).cmp(&start) {
        std::cmp::Ordering::Less => date.yesterday().ok(),
        std::cmp::Ordering::Equal => Some(date),
        std::cmp::Ordering::Greater => date.tomorrow().ok(),
    }
}
