//! `vitc compare`: VITC against LTC, as runs of a constant difference.

use std::io::{self, StdoutLock, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Label, Rate};
use biphase_dsp::vitc::Field;

use super::fields::{Fields, Source, counting};
use super::video::{Purpose, is_standard};
use crate::media::probe::Probe;
use crate::survey::survey;
use crate::{Outcome, media, typed};

/// A run goes on across this many pictures that lack either code.
const MAX_MISSING: u64 = 30;
/// In frames. It is over a half, so that code which is half a frame off does not flicker between runs.
const TOLERANCE: f64 = 0.75;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc compare tape.mov                    against the LTC in its own audio
  biphase vitc compare tape.y4m --audio tape.wav   against audio that starts with the first picture

Each row is a run of pictures with one difference: the frames by which VITC is ahead of LTC.
Exit status: 0 compared, whether or not they agree; 1 no picture has both codes; 2 an error.")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The file with the LTC, if not the video; its first sample belongs with the first picture
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,
    /// The channel with the LTC, counted from 1 through all audio tracks
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = typed::channel)]
    channel: typed::Channel,
}

struct Run {
    first: u64,
    last: u64,
    compared: u64,
    vitc: Label,
    ltc: Label,
    difference: i64,
}

struct Comparison {
    fields: Fields,
    next_picture: u64,
    run: Option<Run>,
    compared: u64,
    differing: u64,
    /// A rate of the LTC that numbers frames otherwise than the VITC does.
    other_count: Option<Rate>,
    out: StdoutLock<'static>,
}

impl Comparison {
    /// Goes through the pictures whose middle comes before the end of `frame`.
    ///
    /// Its audio begins `delay` seconds before the first picture.
    fn take(&mut self, frame: &Frame, sample_rate: u32, delay: f64) -> Result<()> {
        let (fps, picture_rate) = (self.fields.fps, self.fields.rate);
        let share = |picture: f64| {
            ((delay + picture / fps) * f64::from(sample_rate) - frame.start) / (frame.end - frame.start)
        };
        while share(self.next_picture as f64 + 0.5) < 1.0 {
            let Some((picture, found)) = self.fields.next()? else { break };
            self.next_picture += 1;
            // Two frames that touch may leave a sliver between them.
            let Some(vitc) = found.first().filter(|_| share(picture as f64 + 0.5) > -0.01) else { continue };
            let rate = counting(picture_rate, vitc.label);
            let is_second_of_pair = picture_rate != picture_rate.carrier() && vitc.field == Field::Second;
            let late = share(picture as f64 - f64::from(is_second_of_pair)) * frame.direction.sign() as f64;
            let (day, whole) =
                (rate.frames_per_day(), vitc.label.frame_count(rate) - frame.label.frame_count(rate));
            let difference = ((whole + day / 2).rem_euclid(day) - day / 2) as f64 - late;
            if frame.rate_confirmed && counting(frame.rate, frame.label) != rate {
                self.other_count = Some(frame.rate);
            }
            self.add(picture, vitc.label, frame.label, difference)?;
        }
        Ok(())
    }

    fn add(&mut self, picture: u64, vitc: Label, ltc: Label, difference: f64) -> io::Result<()> {
        let goes_on = |run: &Run| {
            (difference - run.difference as f64).abs() < TOLERANCE && picture - run.last <= MAX_MISSING + 1
        };
        if !self.run.as_ref().is_some_and(goes_on) {
            self.close()?;
        }
        let difference = difference.round() as i64;
        let run =
            self.run.get_or_insert(Run { first: picture, last: picture, compared: 0, vitc, ltc, difference });
        (run.last, run.compared) = (picture, run.compared + 1);
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        let Some(Run { first, last, compared, vitc, ltc, difference }) = self.run.take() else {
            return Ok(());
        };
        self.compared += compared;
        self.differing += if difference == 0 { 0 } else { compared };
        writeln!(self.out, "{first},{last},{compared},{vitc},{ltc},{difference}")
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let (video, mut out) = (&args.source.input, io::stdout().lock());
    let fields = Fields::open(&args.source, Purpose::Timing)?;
    let audio = args.audio.as_ref().unwrap_or(video);
    ensure!(!is_standard(audio), "the audio cannot come from standard input; name a file with --audio");
    let name = || match &args.audio {
        Some(audio) => audio.display().to_string(),
        None => format!("{} (for LTC in another file, use --audio)", video.display()),
    };
    let sample_rates = media::open(audio).with_context(name)?.info().sample_rates.clone();
    let movie = if audio == video { Probe::new(video).with_context(name)? } else { Probe::default() };
    let delay = |channel| {
        movie
            .picture()
            .zip(movie.sound(channel))
            .map_or(0.0, |(picture, sound)| picture.start() - sound.start())
    };
    writeln!(out, "first_picture,last_picture,compared,vitc,ltc,difference")?;
    let mut comparison =
        Comparison { fields, next_picture: 0, run: None, compared: 0, differing: 0, other_count: None, out };
    let on_frame =
        |frame: &Frame, channel: usize| comparison.take(frame, sample_rates[channel], delay(channel));
    let survey = survey(audio, args.channel.index(), on_frame, |_| Ok(()))
        .with_context(|| format!("while reading the LTC of {}", audio.display()))?;
    comparison.close()?;
    while comparison.fields.next()?.is_some() {}

    let Comparison { fields, compared, differing, other_count, .. } = comparison;
    survey
        .warnings
        .iter()
        .for_each(|warning| crate::note(&format!("{}: warning: {warning}", audio.display())));
    let has_vitc = fields.conclude();
    if let Some(rate) = other_count {
        fields.stream.warn(&format!("the LTC counts as {rate} and the VITC does not, so they drift apart"));
    }
    if survey.runs.count == 0 {
        crate::note(&format!("{}: no LTC found", name()));
    } else if has_vitc {
        let (no_vitc, no_ltc) = (fields.stream.count - fields.with_code, fields.with_code - compared);
        let agreeing = compared - differing;
        crate::tell(&format!(
            "{agreeing} pictures agree and {differing} differ; {no_vitc} have no VITC, and {no_ltc} more no LTC"
        ));
    }
    Ok(if compared > 0 { Outcome::Done } else { Outcome::NoCode })
}
