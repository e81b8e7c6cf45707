use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::word::BITS;
use super::{Flags, Word};
use crate::time::{Position, Rate, UserBits};

const HALF_BITS: i64 = 2 * BITS as i64;
/// Speed is held as a whole number of these parts, so that position stays rational.
const UNIT_SPEED: i64 = 1 << 40;
const MAX_SPEED: f64 = 64.0;
/// Samples drawn at a time, and the room after them that a vector store may spill into.
const CHUNK: usize = 512;
const SPILL: usize = 32;
/// The edge curve goes from 10% to 90% in this share of its half width.
const RISE_PER_HALF_WIDTH: f64 = 0.8856;
/// A steeper edge than this, in samples, would alias and no longer fall between samples.
const MIN_RISE: f64 = 1.35;

/// How long an edge takes from 10% to 90%.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rise {
    /// Within 40 to 50 µs, which meets both the SMPTE and the EBU rule.
    #[default]
    Standard,
    /// 25 µs, as in the 1984 standard.
    Fast,
}

impl Rise {
    fn seconds(self) -> f64 {
        match self {
            Rise::Standard => 43e-6,
            Rise::Fast => 25e-6,
        }
    }
}

/// Draws LTC. No method but [`new`](Self::new) allocates, locks or panics.
///
/// The waveform is a function of position, and position is a rational function of the count of
/// samples since the last [`locate`](Self::locate) or change of speed. So the code never drifts,
/// and does not depend on the size of the blocks.
#[derive(Clone, Debug)]
pub struct Generator {
    simd: Level,
    sample_rate: u32,
    rate: Rate,
    amplitude: f32,
    rise: Rise,
    user_bits: UserBits,
    flags: Flags,
    anchor: Position,
    /// What `anchor` leaves over, in ticks times `denominator()`.
    anchor_remainder: i128,
    elapsed: i64,
    speed: i64,
    playing: Option<Playing>,
    canvas: Box<[f32; CHUNK + SPILL]>,
}

/// The word being drawn, as it passes in time.
#[derive(Clone, Copy, Debug)]
struct Playing {
    /// Words since position zero.
    number: i64,
    word: Word,
    /// Bit *n* is set if the *n*th bit played is a one.
    bits: u128,
    /// The first edge, as whole samples since the anchor and a fraction.
    origin: i64,
    fraction: f64,
    /// The half bit whose first edge was drawn last, and the level after that edge.
    half_bit: i64,
    level: f32,
}

impl Generator {
    /// The level of a new generator, in dBFS.
    pub const DEFAULT_LEVEL_DB: f32 = -18.0;

    /// A generator at `00:00:00:00`, running forward at play speed.
    pub fn new(sample_rate: u32, rate: Rate) -> Generator {
        let mut generator = Generator {
            simd: Level::new(),
            sample_rate: sample_rate.max(1),
            rate,
            amplitude: 0.0,
            rise: Rise::default(),
            user_bits: UserBits::default(),
            flags: Flags::default(),
            anchor: Position::ZERO,
            anchor_remainder: 0,
            elapsed: 0,
            speed: UNIT_SPEED,
            playing: None,
            canvas: Box::new([0.0; CHUNK + SPILL]),
        };
        generator.set_level_db(Self::DEFAULT_LEVEL_DB);
        generator
    }

    /// The rate being sent.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Changes the rate. The position, which is real time, stays.
    pub fn set_rate(&mut self, rate: Rate) {
        if rate != self.rate {
            self.rate = rate;
            self.playing = None;
        }
    }

    /// Sets the peak level. It is limited to 0 dBFS.
    pub fn set_level_db(&mut self, level_db: f32) {
        self.amplitude = if level_db.is_nan() { 0.0 } else { 10f32.powf(level_db.min(0.0) / 20.0) };
    }

    /// Sets the rise time. No edge is shorter than 1.35 samples, whatever is asked.
    pub fn set_rise(&mut self, rise: Rise) {
        self.rise = rise;
    }

    /// Sets the user bits and flags, from the next word on.
    pub fn set_user_bits(&mut self, user_bits: UserBits, flags: Flags) {
        (self.user_bits, self.flags) = (user_bits, flags);
    }

    /// The position of the next sample.
    pub fn position(&self) -> Position {
        self.exact_position().0
    }

    /// Puts the next sample at `position`.
    pub fn locate(&mut self, position: Position) {
        // A whole number of days changes no label, and keeps the arithmetic far from overflow.
        self.anchor = position.wrapped(self.rate);
        self.anchor_remainder = 0;
        self.elapsed = 0;
        self.playing = None;
    }

    /// Sets the speed, up to 64 times play speed. Negative is reverse, and zero is silent.
    pub fn set_speed(&mut self, speed: f64) {
        let speed = (speed.clamp(-MAX_SPEED, MAX_SPEED) * UNIT_SPEED as f64).round() as i64;
        if speed == self.speed {
            return;
        }
        (self.anchor, self.anchor_remainder) = self.exact_position();
        self.elapsed = 0;
        self.speed = speed;
        // The word under way keeps its user bits, or a change could mix two values in one word.
        let under_way = self.playing.take().filter(|_| speed != 0);
        self.playing = under_way.map(|old| self.cue(Some(old)));
    }

    /// Moves on by `samples` without drawing them.
    pub fn skip(&mut self, samples: u32) {
        self.elapsed += i64::from(samples);
        self.playing = None;
    }

    /// Overwrites `out` with the next samples.
    pub fn fill(&mut self, out: &mut [f32]) {
        if self.speed == 0 {
            return out.fill(0.0);
        }
        dispatch!(self.simd, simd => {
            for chunk in out.chunks_mut(CHUNK) {
                self.draw(simd, chunk.len());
                chunk.copy_from_slice(&self.canvas[..chunk.len()]);
            }
        });
    }

    fn denominator(&self) -> i128 {
        i128::from(self.sample_rate) * i128::from(UNIT_SPEED)
    }

    /// Ticks in a sample, times `denominator()`.
    fn step(&self) -> i128 {
        i128::from(self.speed) * i128::from(Position::TICKS_PER_SECOND)
    }

    fn exact_position(&self) -> (Position, i128) {
        let travelled = self.anchor_remainder + i128::from(self.elapsed) * self.step();
        let ticks = travelled.div_euclid(self.denominator());
        (self.anchor + Position(ticks as i64), travelled - ticks * self.denominator())
    }

    fn samples_per_half_bit(&self) -> f64 {
        let ticks = Position::ticks_per_frame(self.rate.carrier()) / HALF_BITS;
        ticks as f64 * self.denominator() as f64 / self.step().abs() as f64
    }

    /// Word `number`, with its first edge just drawn.
    fn load(&self, number: i64, word: Option<Word>) -> Playing {
        let (carrier, reverse) = (self.rate.carrier(), self.speed < 0);
        let label = Position::from_frames(number, carrier).label(carrier);
        let word = word.unwrap_or_else(|| Word::new(label, carrier, self.user_bits, self.flags));
        let first_edge = Position::from_frames(number + i64::from(reverse), carrier);
        let ahead = i128::from((first_edge - self.anchor).0) * self.denominator() - self.anchor_remainder;
        let origin = ahead / self.step();
        Playing {
            number,
            word,
            bits: if reverse { word.bits().reverse_bits() >> (128 - BITS) } else { word.bits() },
            origin: origin as i64,
            fraction: (ahead - origin * self.step()) as f64 / self.step() as f64,
            half_bit: 0,
            // The polarity bit makes every word begin with a rising edge.
            level: if reverse { -1.0 } else { 1.0 },
        }
    }

    /// The state at a half bit that has begun by the next sample. `draw` catches up from there.
    fn cue(&self, under_way: Option<Playing>) -> Playing {
        let number = self.position().frames(self.rate.carrier());
        let kept = under_way.filter(|old| old.number == number).map(|old| old.word);
        let mut playing = self.load(number, kept);
        let played = (self.elapsed - playing.origin) as f64 - playing.fraction;
        let bits = ((played / self.samples_per_half_bit() / 2.0) as u32).min(BITS as u32 - 1);
        let edges = bits + (playing.bits & ((1 << bits) - 1)).count_ones();
        playing.half_bit = 2 * i64::from(bits);
        playing.level *= if edges % 2 == 1 { -1.0 } else { 1.0 };
        playing
    }

    /// Draws each edge and the flat after it. What spills past the next edge is drawn over.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, length: usize) {
        let spacing = self.samples_per_half_bit();
        let rise = (self.rise.seconds() * f64::from(self.sample_rate)).max(MIN_RISE);
        let half_width = (rise / RISE_PER_HALF_WIDTH).min(spacing / 2.0);
        let (per_sample, edge_samples) = (1.0 / half_width as f32, (2.0 * half_width) as i64 + 1);
        let lanes = f32x8::from_fn(simd, |lane| lane as f32);
        // Where an edge begins to move: the first sample, and how far before the edge that is.
        let onset = |playing: &Playing, elapsed: i64| {
            let edge = playing.fraction + playing.half_bit as f64 * spacing;
            let first = (edge - half_width).ceil();
            (playing.origin - elapsed + first as i64, (first - edge) as f32)
        };

        let mut playing = self.playing.unwrap_or_else(|| self.cue(None));
        let (mut first, mut lead) = onset(&playing, self.elapsed);
        loop {
            let mut next = playing;
            let is_one = (playing.bits >> (playing.half_bit / 2)) as i64 & 1;
            next.half_bit += 2 - is_one;
            next.level = -playing.level;
            if next.half_bit >= HALF_BITS {
                next = self.load(playing.number + self.speed.signum(), None);
            }
            let (next_first, next_lead) = onset(&next, self.elapsed);

            let level = playing.level * self.amplitude;
            let end = next_first.min(length as i64);
            let mut at = first.max(0);
            while at < end.min(first + edge_samples) {
                let time = (lanes + (at - first) as f32 + lead) * per_sample;
                (edge_curve(time) * level).store_slice(&mut self.canvas[at as usize..][..8]);
                at += 8;
            }
            loop {
                self.canvas[(at as usize).min(CHUNK)..][..SPILL].fill(level);
                at += SPILL as i64;
                if at >= end {
                    break;
                }
            }
            if next_first >= length as i64 {
                break;
            }
            (playing, first, lead) = (next, next_first, next_lead);
        }
        self.playing = Some(playing);
        self.elapsed += length as i64;
    }
}

/// From -1 to 1 as `time` goes from -1 to 1: the integral of (1 - t²)³, close to a Gaussian edge.
#[inline(always)]
fn edge_curve<S: Simd>(time: f32x8<S>) -> f32x8<S> {
    let t = time.min(1.0).max(-1.0);
    let square = t * t;
    t * (((square * -0.3125 + 1.3125) * square - 2.1875) * square + 2.1875)
}
