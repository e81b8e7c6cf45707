//! A stripe: a Broadcast Wave file that holds nothing but LTC.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase_dsp::ltc::{Flags, Generator, Rise};
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use biphase_files::AtomicFile;
use jiff::Zoned;

use crate::pcm::Encoding;
use crate::wav::{Format, Stamp, Writer, bext, ixml};

const MAX_HOURS: f64 = 48.0;
const BITS_PER_WORD: f64 = 80.0;
/// With fewer, the two edges of a one run together.
const MIN_SAMPLES_PER_BIT: f64 = 3.0;
const BLOCK: usize = 32 * 1024;

/// What is to be written.
#[derive(Clone, Copy, Debug)]
pub struct Stripe {
    /// The frame rate.
    pub rate: Rate,
    /// The first frame.
    pub first: Label,
    /// The length of the file, without its run-out.
    pub length: Position,
    /// A multiple of play speed. Negative is reverse.
    pub speed: f64,
    /// Whether to go on for one more bit, for readers that need to see past the last frame's end.
    pub run_out: bool,
    /// The user bits of every frame.
    pub user_bits: UserBits,
    /// What the user bits hold.
    pub flags: Flags,
    /// The peak level in dBFS.
    pub level_db: f32,
    /// How fast the edges are.
    pub rise: Rise,
    /// In hertz.
    pub sample_rate: u32,
    /// How a sample is stored.
    pub encoding: Encoding,
}

impl Stripe {
    /// The last frame that the file holds whole.
    pub fn last(&self) -> Label {
        self.first.wrapping_add((self.frames() - 1) * self.speed.signum() as i64, self.rate)
    }

    /// The length of the file.
    pub fn samples(&self) -> u64 {
        let run_out = if self.run_out { self.samples_per_bit().ceil() as u64 } else { 0 };
        self.length.samples(self.sample_rate) as u64 + run_out
    }

    fn frames(&self) -> i64 {
        (self.length.seconds() * self.speed.abs() * self.rate.fps() + 1e-6) as i64
    }

    fn samples_per_bit(&self) -> f64 {
        f64::from(self.sample_rate) / (self.rate.carrier().fps() * BITS_PER_WORD * self.speed.abs())
    }

    /// Writes the file, whole or not at all.
    ///
    /// `on_progress` gets the share that is done. An error from it ends the writing.
    pub fn write(
        &self,
        path: &Path,
        may_replace: bool,
        on_progress: impl FnMut(f64) -> Result<()>,
    ) -> Result<()> {
        self.check()?;
        let new = AtomicFile::new(path, may_replace)?;
        self.render(new.file(), on_progress)
            .with_context(|| format!("{} was not written", path.display()))?;
        Ok(new.commit()?)
    }

    fn check(&self) -> Result<()> {
        let (seconds, samples_per_bit) = (self.length.seconds(), self.samples_per_bit());
        ensure!(seconds <= MAX_HOURS * 3600.0, "--duration: the limit is {MAX_HOURS} hours");
        ensure!(self.frames() > 0, "--duration: {seconds:.3} s is shorter than one frame");
        ensure!(
            samples_per_bit >= MIN_SAMPLES_PER_BIT,
            "--speed: {} Hz can carry up to {:.1}x at {}; lower the speed or raise --sample-rate",
            self.sample_rate,
            (10.0 * self.speed.abs() * samples_per_bit / MIN_SAMPLES_PER_BIT).floor() / 10.0,
            self.rate
        );
        Ok(())
    }

    fn render(&self, file: &File, mut on_progress: impl FnMut(f64) -> Result<()>) -> Result<()> {
        let Stripe { rate, first, sample_rate, encoding, .. } = *self;
        // In reverse a frame is entered by its end.
        let start = first.position(rate) + Position::from_frames((self.speed < 0.0).into(), rate);
        let mut generator = Generator::new(sample_rate, rate);
        generator.set_level_db(self.level_db);
        generator.set_rise(self.rise);
        generator.set_user_bits(self.user_bits, self.flags);
        generator.set_speed(self.speed);
        generator.locate(start);

        let stamp = Stamp::new(start, rate, sample_rate, Some(self.user_bits));
        let description = format!("LTC at {rate} from {first}");
        let chunks = [
            (b"bext", bext::new(&description, Zoned::now().datetime(), stamp.time_reference)),
            (b"iXML", ixml::new(&stamp, &["LTC"])),
        ];
        let mut writer = Writer::new(file, Format { sample_rate, channels: 1, encoding }, &chunks)?;
        let (samples, mut audio) = (self.samples(), vec![0.0; BLOCK]);
        for done in (0..samples).step_by(BLOCK) {
            on_progress(done as f64 / samples as f64)?;
            let audio = &mut audio[..(samples - done).min(BLOCK as u64) as usize];
            generator.fill(audio);
            writer.write(audio)?;
        }
        Ok(writer.finish()?)
    }
}
