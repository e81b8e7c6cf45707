use std::f64::consts::{PI, TAU};

use biphase_dsp::ltc::{Flags, Frame, Reader, Word};
use biphase_dsp::time::{Label, Rate, UserBits};

use super::random::Random;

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

fn bits(words: &[Word]) -> impl Iterator<Item = bool> {
    words.iter().flat_map(|word| (0..80).map(|bit| word.bits() >> bit & 1 == 1))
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
        Take::of(
            sample_rate,
            words,
            biphase_mark(sample_rate, bits(words), |time| 80.0 * rate.fps() * speed(time)),
        )
    }

    /// The same, with each half bit as much longer as `stretch` gives for its index and its time.
    pub fn stretched(
        sample_rate: u32,
        rate: Rate,
        words: &[Word],
        mut stretch: impl FnMut(usize, f64) -> f64,
    ) -> Take {
        let half = 1.0 / (160.0 * rate.fps());
        Take::of(
            sample_rate,
            words,
            draw(sample_rate, bits(words), |index, time| half * stretch(index, time)),
        )
    }

    fn of(sample_rate: u32, words: &[Word], (audio, times): (Vec<f32>, Vec<f64>)) -> Take {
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

    /// Played from its middle like a reel that is rocked by hand, `hertz` times a second and at up to
    /// `peak` times the speed. The frames sent are those that go by whole, in one direction.
    #[must_use]
    pub fn rocked(&self, peak: f64, hertz: f64, seconds: f64) -> Take {
        let (turn, middle) = (TAU * hertz / f64::from(self.sample_rate), self.audio.len() as f64 / 2.0);
        let (reach, length) = (peak / turn, seconds * f64::from(self.sample_rate));
        let sample = |at: usize| {
            let place = middle + reach * (turn * at as f64).sin();
            let [a, b] = [0, 1].map(|next| self.audio[place as usize + next]);
            a + (b - a) * place.fract() as f32
        };
        let (mut sent, slack) = (Vec::new(), 0.05 * (self.sent[0].end - self.sent[0].start) / reach);
        for pass in 0..=(2.0 * hertz * seconds) as u32 + 1 {
            let reverse = pass % 2 == 1;
            let time = |place: f64| {
                // A frame that turns within its last few bits still counts.
                let along = (place - middle) / reach;
                let phase = if along.abs() < 1.0 + slack { along.clamp(-1.0, 1.0).asin() } else { f64::NAN };
                (f64::from(pass) * PI + if reverse { -phase } else { phase }) / turn
            };
            let passed = self.sent.iter().map(|frame| (frame.word, time(frame.start), time(frame.end)));
            // A place that is never reached has no time.
            let whole = passed
                .filter(|&(_, a, b)| [a, b].iter().all(|time| (-0.5 * reach..length + 100.0).contains(time)));
            sent.extend(whole.map(|(word, a, b)| Sent { word, start: a.min(b), end: a.max(b), reverse }));
        }
        sent.retain(|frame| frame.end > frame.start.max(0.0));
        sent.sort_by(|a, b| a.start.total_cmp(&b.start));
        Take { sample_rate: self.sample_rate, audio: (0..length as usize).map(sample).collect(), sent }
    }

    /// What Biphase reads.
    pub fn read(&self) -> Vec<Frame> {
        read(&self.audio, self.sample_rate, 4096)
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

/// Any bits in bi-phase mark, and the times of their clock edges.
pub fn biphase_mark(
    sample_rate: u32,
    bits: impl Iterator<Item = bool>,
    bit_rate: impl Fn(f64) -> f64,
) -> (Vec<f32>, Vec<f64>) {
    let mut half = 0.0;
    draw(sample_rate, bits, |index, time| {
        if index.is_multiple_of(2) {
            half = 0.5 / bit_rate(time);
        }
        half
    })
}

/// `seconds` gives the length of each half bit from its index and its time. Each sample is the mean
/// of an ideal square wave over its own width, which keeps the time of every edge.
fn draw(
    sample_rate: u32,
    bits: impl Iterator<Item = bool>,
    mut seconds: impl FnMut(usize, f64) -> f64,
) -> (Vec<f32>, Vec<f64>) {
    let per_second = f64::from(sample_rate);
    let (mut time, mut level) = (0.0503 * per_second + 0.37, PEAK);
    let (mut audio, mut times) = (vec![0.0; time as usize + 1], vec![time - 0.5]);
    for (index, bit) in bits.enumerate() {
        for (half, flips) in [bit, true].into_iter().enumerate() {
            let end = time + seconds(2 * index + half, time / per_second) * per_second;
            // The level fills every sample that it touches, less what lies after its end.
            audio[time as usize] += level * ((time as usize + 1) as f64 - time) as f32;
            audio.resize(end as usize + 1, level);
            audio[end as usize] -= level * ((end as usize + 1) as f64 - end) as f32;
            (time, level) = (end, if flips { -level } else { level });
        }
        times.push(time - 0.5);
    }
    audio.resize(audio.len() + sample_rate as usize / 20, 0.0);
    (audio, times)
}
