//! Code with known contents, the damage that it meets, and a tally of what a reader made of it.
//!
//! The waveform owes nothing to `Generator`, so the two cannot share a mistake.

mod damage;
mod random;
pub mod sound;
mod tally;
pub mod tempting;

use biphase_dsp::ltc::{Flags, Frame, Reader, Word};
use biphase_dsp::time::{Label, Rate, UserBits};

pub use damage::Damage;
pub use random::Random;
pub use tally::Tally;

/// The peak of undamaged code.
pub const PEAK: f32 = 0.125;
/// The rates that differ on the wire.
pub const CARRIERS: &[Rate] = Rate::ALL.split_at(7).0;

/// A frame that is in the audio.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    /// What it says.
    pub word: Word,
    /// Its earlier end, in samples.
    pub start: f64,
    /// Its later end.
    pub end: f64,
    /// Whether it is played backwards.
    pub reverse: bool,
}

/// Audio, and the truth about it.
#[derive(Clone, Debug)]
pub struct Take {
    /// Samples a second.
    pub sample_rate: u32,
    /// The samples.
    pub audio: Vec<f32>,
    /// The frames, in order of time.
    pub sent: Vec<Sent>,
}

/// `count` words from frame `first` of the day, with the user bits that `user_bits` gives each.
pub fn words(rate: Rate, first: i64, count: u32, mut user_bits: impl FnMut(u32) -> u32) -> Vec<Word> {
    let label = |index| Label::from_frame_count(first + i64::from(index), rate);
    (0..count).map(|at| Word::new(label(at), rate, UserBits(user_bits(at)), Flags::default())).collect()
}

impl Take {
    /// `count` frames at a steady `speed`, from a random label and with random, fixed user bits.
    pub fn steady(sample_rate: u32, rate: Rate, count: u32, speed: f64, random: &mut Random) -> Take {
        let (first, user_bits) = (random.bits().into(), random.bits());
        let take = Take::new(sample_rate, rate, &words(rate, first, count, |_| user_bits), |_| speed.abs());
        if speed < 0.0 { take.reversed() } else { take }
    }

    /// `words` between two short silences, at the speed that `speed` gives for each time in seconds.
    pub fn new(sample_rate: u32, rate: Rate, words: &[Word], speed: impl Fn(f64) -> f64) -> Take {
        let bits = words.iter().flat_map(|word| (0..80).map(|bit| word.bits() >> bit & 1 == 1));
        let (audio, times) = biphase_mark(sample_rate, bits, |time| 80.0 * rate.fps() * speed(time));
        let place =
            |(at, &word)| Sent { word, start: times[80 * at], end: times[80 * at + 80], reverse: false };
        Take { sample_rate, audio, sent: words.iter().enumerate().map(place).collect() }
    }

    /// The same, played backwards.
    #[must_use]
    pub fn reversed(mut self) -> Take {
        let last = (self.audio.len() - 1) as f64;
        self.audio.reverse();
        self.sent.reverse();
        for sent in &mut self.sent {
            (sent.start, sent.end, sent.reverse) = (last - sent.end, last - sent.start, !sent.reverse);
        }
        self
    }

    /// This up to sample `until`, then `other` from its sample `from`. A cut frame still counts as sent.
    #[must_use]
    pub fn spliced(mut self, until: usize, other: &Take, from: usize) -> Take {
        self.audio.truncate(until);
        self.audio.extend(&other.audio[from..]);
        self.sent.retain(|sent| sent.start < until as f64);
        let shift = until as f64 - from as f64;
        let kept = other.sent.iter().filter(|sent| sent.end > from as f64);
        self.sent.extend(kept.map(|&sent| Sent { start: sent.start + shift, end: sent.end + shift, ..sent }));
        self
    }

    /// What Biphase reads.
    pub fn read(&self) -> Vec<Frame> {
        read(&self.audio, self.sample_rate, 4096)
    }

    /// What Biphase reads, against the truth.
    pub fn tally(&self) -> Tally {
        Tally::of(&self.sent, self.read().iter().map(Sent::from))
    }
}

/// What Biphase reads in `audio`, given `block` samples at a time.
pub fn read(audio: &[f32], sample_rate: u32, block: usize) -> Vec<Frame> {
    let (mut reader, mut frames) = (Reader::new(sample_rate), Vec::new());
    for block in audio.chunks(block) {
        reader.read(block, |frame| frames.push(frame));
    }
    reader.finish(|frame| frames.push(frame));
    frames
}

/// Any bits in bi-phase mark, and the times of their clock edges. Each sample is the mean of an
/// ideal square wave over its own width, which keeps the time of every edge.
pub fn biphase_mark(
    sample_rate: u32,
    bits: impl Iterator<Item = bool>,
    bit_rate: impl Fn(f64) -> f64,
) -> (Vec<f32>, Vec<f64>) {
    let per_second = f64::from(sample_rate);
    let (mut time, mut level, mut audio) = (0.0503 * per_second + 0.37, PEAK, Vec::new());
    let mut times = vec![time - 0.5];
    for bit in bits {
        let half = 0.5 * per_second / bit_rate(time / per_second);
        for flips in [bit, true] {
            let end = time + half;
            audio.resize(end as usize + 1, 0.0);
            for (at, sample) in (time as usize..).zip(&mut audio[time as usize..]) {
                *sample += level * (end.min(at as f64 + 1.0) - time.max(at as f64)) as f32;
            }
            (time, level) = (end, if flips { -level } else { level });
        }
        times.push(time - 0.5);
    }
    audio.resize(audio.len() + sample_rate as usize / 20, 0.0);
    (audio, times)
}
