//! VITC or ancillary time code against LTC, as stretches of a constant difference.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Label, Rate};
use biphase_dsp::vitc::Field;

use super::carrier::Carrier;
use super::fields::{FieldCode, Fields, counting};
use crate::audio;
use crate::ffmpeg::Probe;
use crate::survey::survey;
use crate::video::is_standard;

/// A stretch goes on across this many pictures that lack either code.
const MAX_MISSING: u64 = 30;
/// In frames. It is over a half, so that code which is half a frame off does not flicker between stretches.
const TOLERANCE: f64 = 0.75;

/// Pictures in a row in which the two codes differ by the same amount.
pub struct Stretch {
    /// Its first picture, counted from 0.
    pub first: u64,
    /// Its last picture.
    pub last: u64,
    /// How many of its pictures have both codes.
    pub compared: u64,
    /// The VITC of the first picture.
    pub vitc: Label,
    /// The LTC of the first picture.
    pub ltc: Label,
    /// The frames by which VITC is ahead of LTC.
    pub difference: i64,
}

/// What became of all the pictures.
#[derive(Default)]
pub struct Agreement {
    /// Pictures in which the codes are the same.
    pub agreeing: u64,
    /// Pictures in which they are not.
    pub differing: u64,
    /// Pictures without VITC.
    pub no_vitc: u64,
    /// Pictures with VITC alone.
    pub no_ltc: u64,
    /// The carrier that was compared, if any was found.
    pub carrier: Option<Carrier>,
    /// A message for each of the two codes that was not found at all.
    pub absences: Vec<String>,
}

/// A video and its audio, open and ready to be compared.
pub struct Comparison<'a> {
    fields: Fields<'a>,
    audio: &'a Path,
    /// The audio as messages name it.
    audio_name: String,
    /// For each channel, its sample rate and the seconds by which it begins before the first picture.
    clocks: Vec<(u32, f64)>,
    next_picture: u64,
    /// Pictures that have code in the carrier being compared.
    with_code: u64,
    /// For pictures of nominal rate: the LTC's rate, and whether that is confirmed.
    ltc_rate: Option<(Rate, bool)>,
    stretch: Option<Stretch>,
    agreement: Agreement,
    /// A rate of the LTC that numbers frames otherwise than the VITC does.
    other_count: Option<Rate>,
}

type OnStretch<'a> = &'a mut dyn FnMut(Stretch) -> Result<()>;

impl<'a> Comparison<'a> {
    /// Pairs the `fields` of `video` with its own audio, or with `audio` that starts with the first picture.
    pub fn new(fields: Fields<'a>, video: &'a Path, audio: Option<&'a Path>) -> Result<Comparison<'a>> {
        let audio_name = match audio {
            Some(audio) => audio.display().to_string(),
            None => format!("{} (for LTC in another file, use --audio)", video.display()),
        };
        let (audio, name) = (audio.unwrap_or(video), || audio_name.clone());
        ensure!(!is_standard(audio), "the audio cannot come from standard input; name a file with --audio");
        let sample_rates = audio::open(audio).with_context(name)?.info().sample_rates.clone();
        let movie = if audio == video { Probe::new(video).with_context(name)? } else { Probe::default() };
        let clock = |(channel, sample_rate)| {
            let tracks = movie.picture().zip(movie.sound(channel));
            (sample_rate, tracks.map_or(0.0, |(picture, sound)| picture.start() - sound.start()))
        };
        Ok(Comparison {
            fields,
            audio,
            audio_name,
            clocks: sample_rates.into_iter().enumerate().map(clock).collect(),
            next_picture: 0,
            with_code: 0,
            ltc_rate: None,
            stretch: None,
            agreement: Agreement::default(),
            other_count: None,
        })
    }

    /// Compares with the LTC on `channel`, or with `None` on the channel that has it.
    pub fn run(
        mut self,
        channel: Option<usize>,
        mut on_stretch: impl FnMut(Stretch) -> Result<()>,
    ) -> Result<Agreement> {
        let audio = self.audio;
        let survey =
            survey(audio, channel, |frame, channel| self.take(frame, channel, &mut on_stretch), |_| Ok(()))
                .with_context(|| format!("while reading the LTC of {}", audio.display()))?;
        self.close(&mut on_stretch)?;
        while self.next_code()?.is_some() {}

        let Comparison { fields, mut agreement, audio_name, other_count, with_code, ltc_rate, .. } = self;
        for warning in &survey.warnings {
            fields.stream.observer.warn(&audio.display().to_string(), warning);
        }
        agreement.absences.extend(fields.conclude());
        agreement.absences.extend((survey.runs.frames == 0).then(|| format!("{audio_name}: no LTC found")));
        if let Some(rate) = other_count {
            fields
                .stream
                .warn(&format!("the LTC counts as {rate} and the VITC does not, so they drift apart"));
        }
        if let Some((rate, _)) = ltc_rate {
            fields.stream.warn(&format!(
                "260M does not tell 30 from 29.97, so it is taken to run at the LTC's {rate}; if not, give --rate"
            ));
        }
        agreement.no_vitc = fields.stream.count - with_code;
        agreement.no_ltc = with_code - agreement.agreeing - agreement.differing;
        Ok(agreement)
    }

    /// The next picture's number, and its code in the best carrier that the stream has had so far.
    ///
    /// Carriers may hold different codes, so a gap in one is not filled from another.
    fn next_code(&mut self) -> Result<Option<(u64, Option<FieldCode>)>> {
        let Some((picture, found)) = self.fields.next_picture()? else { return Ok(None) };
        let best = &mut self.agreement.carrier;
        *best = found.iter().map(|code| code.carrier).chain(*best).min();
        let code = found.into_iter().find(|code| Some(code.carrier) == *best);
        self.with_code += u64::from(code.is_some());
        Ok(Some((picture, code)))
    }

    /// Pictures a second. Where the stream leaves that open, the LTC settles it.
    fn fps(&mut self, frame: &Frame) -> f64 {
        let is_open = self.fields.is_rate_nominal && !matches!(self.ltc_rate, Some((_, true)));
        if is_open && frame.rate.count() == self.fields.rate.count() {
            self.ltc_rate = Some((frame.rate, frame.rate_confirmed));
        }
        self.ltc_rate.map_or(self.fields.fps, |(rate, _)| rate.fps())
    }

    /// Goes through the pictures whose middle comes before the end of `frame`.
    fn take(&mut self, frame: &Frame, channel: usize, on_stretch: OnStretch) -> Result<()> {
        let (sample_rate, delay) = self.clocks[channel];
        let (fps, picture_rate) = (self.fps(frame), self.fields.rate);
        let share = |picture: f64| {
            ((delay + picture / fps) * f64::from(sample_rate) - frame.start) / (frame.end - frame.start)
        };
        while share(self.next_picture as f64 + 0.5) < 1.0 {
            let Some((picture, code)) = self.next_code()? else { break };
            self.next_picture += 1;
            // Two frames that touch may leave a sliver between them.
            let Some(vitc) = code.filter(|_| share(picture as f64 + 0.5) > -0.01) else { continue };
            let rate = counting(picture_rate, vitc.label);
            let is_second_of_pair = picture_rate != picture_rate.carrier() && vitc.field == Field::Second;
            let late = share(picture as f64 - f64::from(is_second_of_pair)) * frame.direction.sign() as f64;
            let (day, whole) =
                (rate.frames_per_day(), vitc.label.frame_count(rate) - frame.label.frame_count(rate));
            let difference = ((whole + day / 2).rem_euclid(day) - day / 2) as f64 - late;
            if frame.rate_confirmed && counting(frame.rate, frame.label) != rate {
                self.other_count = Some(frame.rate);
            }
            self.add(picture, vitc.label, frame.label, difference, on_stretch)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        picture: u64,
        vitc: Label,
        ltc: Label,
        difference: f64,
        on_stretch: OnStretch,
    ) -> Result<()> {
        let goes_on = |stretch: &Stretch| {
            (difference - stretch.difference as f64).abs() < TOLERANCE
                && picture - stretch.last <= MAX_MISSING + 1
        };
        if !self.stretch.as_ref().is_some_and(goes_on) {
            self.close(on_stretch)?;
        }
        let difference = difference.round() as i64;
        let new = Stretch { first: picture, last: picture, compared: 0, vitc, ltc, difference };
        let stretch = self.stretch.get_or_insert(new);
        (stretch.last, stretch.compared) = (picture, stretch.compared + 1);
        Ok(())
    }

    fn close(&mut self, on_stretch: OnStretch) -> Result<()> {
        let Some(stretch) = self.stretch.take() else { return Ok(()) };
        let count = if stretch.difference == 0 {
            &mut self.agreement.agreeing
        } else {
            &mut self.agreement.differing
        };
        *count += stretch.compared;
        on_stretch(stretch)
    }
}
