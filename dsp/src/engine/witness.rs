//! Checks the audio, half bit by half bit, against the word that the chase clock expects.
//!
//! A reader can say that a source has parked or jumped only after two whole frames, and until then that
//! looks like a dropout. This integrate-and-dump tells them apart at the first wrong bit: code that is
//! there and says something else is a contradiction, and silence or noise is none. It never moves the clock.

use crate::chase::Trajectory;
use crate::ltc::Frame;
use crate::time::{Label, Position};

const HALVES: u32 = 160;
/// The share of a half bit that is left out at each end, where the edges are.
const GUARD: f64 = 0.25;
/// A half bit is code if its mean is between these multiples of the code's level...
const LEVELS: std::ops::Range<f32> = 0.4..1.8;
/// ...and holds this share of its energy. That of white noise rarely does.
const FLATNESS: f32 = 0.8;
/// A wrong half bit counts only with code among so many on each side, which the ends of a dropout lack.
const NEIGHBOURS: u32 = 8;
/// Of those, this many must be code. At the worst phase, only the zeros' are.
const FLAT_NEIGHBOURS: u32 = 3;
/// A source that has parked or jumped contradicts every word, within four bits of the same place.
const DOUBT_HALVES: u32 = HALVES + 16;
/// After it has doubted a frame that was then read, it is not believed for this many frames.
const DISTRUST_FRAMES: u32 = 50;

/// The bits of a word that spell its label. Each digit has the low bits of a byte.
const LABEL_BITS: u64 = 0x030F_070F_070F_030F;

/// The word that the clock expects, and how far into it the check has come.
#[derive(Clone, Copy, Debug)]
struct Expected {
    bits: u64,
    /// The sample at which it begins, and the samples in a half bit.
    origin: f64,
    length: f64,
    /// The half bit in hand, the samples in its middle, and their sums so far.
    half: u32,
    from: u64,
    to: u64,
    sum: f32,
    energy: f32,
}

impl Expected {
    /// The word of the first half bit whose middle begins after sample `now`.
    fn after(now: u64, trajectory: &Trajectory, sample_rate: f64) -> Expected {
        let rate = trajectory.rate;
        let ticks = Position::ticks_per_frame(rate) / i64::from(HALVES);
        let position = trajectory.position_at(now as f64 / sample_rate).wrapped(rate);
        let past = (position.0 % ticks) as f64 / ticks as f64;
        let ahead = i64::from(past >= GUARD);
        let (frame, half) = (
            (position.0 / ticks + ahead) / i64::from(HALVES),
            (position.0 / ticks + ahead) % i64::from(HALVES),
        );
        let Label { frames, seconds, minutes, hours, .. } = Label::from_frame_count(frame, rate);
        let digits =
            [frames, seconds, minutes, hours].map(|field| u64::from(field % 10) | u64::from(field / 10) << 8);
        let length = sample_rate / (rate.fps() * f64::from(HALVES) * trajectory.speed);
        let origin = now as f64 + ((ahead - half) as f64 - past) * length;
        let bits = digits.into_iter().rfold(0, |bits, field| bits << 16 | field);
        Expected { bits, origin, length, half: 0, from: 0, to: now, sum: 0.0, energy: 0.0 }.at(half as u32)
    }

    /// The same word, at the start of half bit `half`. It has at least one sample.
    fn at(self, half: u32) -> Expected {
        let sample = |share: f64| (self.origin + (f64::from(half) + share) * self.length + 1.0) as i64 as u64;
        let from = sample(GUARD).max(self.to);
        Expected {
            half,
            from,
            to: sample(1.0 - GUARD).max(from.saturating_add(1)),
            sum: 0.0,
            energy: 0.0,
            ..self
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Witness {
    level: f32,
    window: Option<Expected>,
    is_high: bool,
    /// A bit for each of the latest half bits, the newest lowest: code of each polarity, and not as expected.
    highs: u32,
    lows: u32,
    wrongs: u32,
    /// Half bits of code until the doubt lapses, and the sample of the contradiction that began it.
    doubt: u32,
    contradicted_at: f64,
    distrust: u32,
}

impl Witness {
    /// Whether the code has lately been other than the clock expects.
    pub fn is_doubted(&self) -> bool {
        self.doubt > 0 && self.distrust == 0
    }

    /// Forgets what it has heard, because the clock expects something else now.
    pub fn begin_again(&mut self) {
        *self = Witness { level: self.level, distrust: self.distrust, ..Witness::default() };
    }

    /// Notes a frame that was read where the clock expected it.
    pub fn confirm(&mut self, frame: &Frame) {
        self.level = 10f32.powf(frame.level_db / 20.0);
        self.distrust = self.distrust.saturating_sub(1);
        if self.doubt > 0 && self.contradicted_at < frame.end {
            self.doubt = 0;
            if self.contradicted_at > frame.start {
                self.distrust = DISTRUST_FRAMES;
            }
        }
    }

    /// Takes `samples`, which begin at sample `first`, as far as the first change in its doubt.
    ///
    /// Returns how many it took.
    pub fn listen(&mut self, samples: &[f32], first: u64, expected: &Trajectory, sample_rate: f64) -> usize {
        let (end, was_doubted) = (first + samples.len() as u64, self.is_doubted());
        let mut now = first;
        loop {
            // Lost audio leaves a window behind.
            let open = self.window.take().filter(|window| window.to >= now);
            let mut window = open.unwrap_or_else(|| Expected::after(now, expected, sample_rate));
            let part = window.from.clamp(now, end) - first..window.to.clamp(now, end) - first;
            for sample in &samples[part.start as usize..part.end as usize] {
                (window.sum, window.energy) = (window.sum + sample, window.energy + sample * sample);
            }
            if window.to > end {
                self.window = Some(window);
                return samples.len();
            }
            now = window.to;
            self.judge(&window);
            let next = (window.half + 1 < HALVES).then(|| window.at(window.half + 1));
            self.window = Some(next.unwrap_or_else(|| Expected::after(now, expected, sample_rate)));
            if self.is_doubted() != was_doubted {
                return (now - first) as usize;
            }
        }
    }

    fn judge(&mut self, window: &Expected) {
        let length = (window.to - window.from) as f32;
        let is_code = LEVELS.contains(&(window.sum.abs() / (length * self.level)))
            && window.sum * window.sum > FLATNESS * length * window.energy;
        let is_high = window.sum > 0.0;
        let has_edge = std::mem::replace(&mut self.is_high, is_high) != is_high;
        let bit = 1_u64.checked_shl(window.half / 2).unwrap_or(0);
        let is_wrong = match window.half % 2 {
            0 => !has_edge,
            _ => LABEL_BITS & bit != 0 && (window.bits & bit != 0) != has_edge,
        };
        self.highs = self.highs << 1 | u32::from(is_code && is_high);
        self.lows = self.lows << 1 | u32::from(is_code && !is_high);
        self.wrongs = self.wrongs << 1 | u32::from(is_wrong);

        let has_code = |shift: u32| {
            let [highs, lows] =
                [self.highs, self.lows].map(|bits| (bits >> shift & ((1 << NEIGHBOURS) - 1)).count_ones());
            highs > 0 && lows > 0 && highs + lows >= FLAT_NEIGHBOURS
        };
        // Silence does not lift a doubt: a source that parks may go on to stop.
        self.doubt = self.doubt.saturating_sub(u32::from(is_code));
        if self.wrongs >> NEIGHBOURS & 1 == 1 && has_code(0) && has_code(NEIGHBOURS + 1) {
            (self.doubt, self.contradicted_at) = (DOUBT_HALVES, window.to as f64);
        }
    }
}
