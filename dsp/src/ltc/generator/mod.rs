mod canvas;

use fearless_simd::{Level, Simd, dispatch};

use self::canvas::{CHUNK, Canvas, UNIT};
use super::word::BITS;
use super::{Flags, Word};
use crate::time::{Label, Position, Rate, UserBits};

const HALF_BITS: usize = 2 * BITS;
/// Speed is held as a whole number of these parts, so that position stays rational.
const UNIT_SPEED: i64 = 1 << 40;
const MIN_SPEED: f64 = 1e-4;
const MAX_SPEED: f64 = 64.0;
/// Far above any audio, and low enough that the length of the slowest word cannot overflow.
const MAX_SAMPLE_RATE: u32 = 1 << 24;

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
    canvas: Box<Canvas>,
}

/// The word being drawn, as it passes in time.
#[derive(Clone, Copy, Debug)]
struct Playing {
    /// Words since position zero.
    number: i64,
    word: Word,
    /// The half bit at which each edge falls, and after the last, the end of the word.
    edges: [u8; HALF_BITS + 1],
    /// The first edge, as whole samples since the anchor and a fraction.
    origin: i64,
    fraction: f64,
    /// Samples in a half bit.
    spacing: f64,
    /// The last edge that has begun to move.
    edge: usize,
}

impl Generator {
    /// The level of a new generator, in dBFS.
    pub const DEFAULT_LEVEL_DB: f32 = -18.0;

    /// A generator at `00:00:00:00`, running forward at play speed.
    pub fn new(sample_rate: u32, rate: Rate) -> Generator {
        let mut generator = Generator {
            simd: Level::new(),
            sample_rate: sample_rate.clamp(1, MAX_SAMPLE_RATE),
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
            canvas: Canvas::new(),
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

    /// Sets the rise time. No edge is shorter than about 1.5 samples, whatever is asked.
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

    /// The speed, as a multiple of play speed.
    pub fn speed(&self) -> f64 {
        self.speed as f64 / UNIT_SPEED as f64
    }

    /// Sets the speed, up to 64 times play speed. Negative is reverse. Below 0.0001 is silent.
    pub fn set_speed(&mut self, speed: f64) {
        let speed = if speed.abs() >= MIN_SPEED { speed.clamp(-MAX_SPEED, MAX_SPEED) } else { 0.0 };
        let speed = (speed * UNIT_SPEED as f64).round() as i64;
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
                chunk.copy_from_slice(self.canvas.drawn(chunk.len()));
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

    /// Word `number`, at its first edge.
    fn load(&self, number: i64, word: Option<Word>) -> Playing {
        let (carrier, reverse) = (self.rate.carrier(), self.speed < 0);
        let label = Label::from_frame_count(number, carrier);
        let word = word.unwrap_or_else(|| Word::new(label, carrier, self.user_bits, self.flags));
        let first_edge = Position::from_frames(number + i64::from(reverse), carrier);
        let ahead = i128::from((first_edge - self.anchor).0) * self.denominator() - self.anchor_remainder;
        let origin = ahead / self.step();
        let speed = self.speed.abs() as f64 / UNIT_SPEED as f64;
        Playing {
            number,
            word,
            edges: edges(word, reverse),
            origin: origin as i64,
            fraction: (ahead - origin * self.step()) as f64 / self.step() as f64,
            spacing: f64::from(self.sample_rate) / (carrier.fps() * speed * HALF_BITS as f64),
            edge: 0,
        }
    }

    /// The word under the next sample, at an edge that has passed. `draw` catches up from there.
    fn cue(&self, under_way: Option<Playing>) -> Playing {
        let number = self.position().frames(self.rate.carrier());
        let kept = under_way.filter(|old| old.number == number).map(|old| old.word);
        let playing = self.load(number, kept);
        let played = (self.elapsed - playing.origin) as f64 - playing.fraction;
        let half_bit = ((played / playing.spacing) as usize).min(HALF_BITS - 1) as u8;
        Playing { edge: playing.edges.partition_point(|&edge| edge <= half_bit).saturating_sub(1), ..playing }
    }

    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, length: usize) {
        if self.playing.is_none() {
            self.playing = Some(self.cue(None));
        }
        let (length, elapsed) = (length as i64, self.elapsed);
        let last_sample = (length - 1) * UNIT;
        let rise = self.rise.seconds() * f64::from(self.sample_rate);
        // The polarity bit makes every word begin with a rising edge.
        let first_level = self.amplitude.copysign(self.speed as f32);

        while let Some(playing) = &mut self.playing {
            let half_width = self.canvas.shape(rise, playing.spacing);
            let first_onset = |playing: &Playing| {
                (playing.origin - elapsed) * UNIT + ((playing.fraction - half_width) * UNIT as f64) as i64
            };
            let (origin, spacing) = (first_onset(playing), (playing.spacing * UNIT as f64 + 0.5) as i64);
            let span = 2 * spacing / UNIT + 2;
            let mut edge = playing.edge;
            let mut level = if edge % 2 == 0 { first_level } else { -first_level };
            let end = loop {
                let half_bit = playing.edges[edge];
                let onset = origin + i64::from(half_bit) * spacing;
                if onset > last_sample || usize::from(half_bit) == HALF_BITS {
                    break onset;
                }
                self.canvas.draw(simd, onset, level, span, length);
                (edge, level) = (edge + 1, -level);
            };
            playing.edge = edge.saturating_sub(1);

            // Rounding may put the next word a little to either side of where this one ends.
            if usize::from(playing.edges[edge]) < HALF_BITS || end > last_sample + UNIT {
                break;
            }
            let number = playing.number + self.speed.signum();
            let next = self.load(number, None);
            if first_onset(&next) > last_sample {
                break;
            }
            self.playing = Some(next);
        }
        self.elapsed += length;
    }
}

/// The half bits at which `word` has edges, as it is played.
fn edges(word: Word, reverse: bool) -> [u8; HALF_BITS + 1] {
    let bits = if reverse { word.bits().reverse_bits() >> (128 - BITS) } else { word.bits() };
    let mut edges = [0; HALF_BITS + 1];
    let mut count = 0;
    for (first, byte) in (0..HALF_BITS as u8).step_by(16).zip(bits.to_le_bytes()) {
        for bit in 0..8 {
            // The middle edge is always written, and kept only for a one.
            edges[count..count + 2].copy_from_slice(&[first + 2 * bit, first + 2 * bit + 1]);
            count += 1 + usize::from(byte >> bit & 1);
        }
    }
    edges[count..].fill(HALF_BITS as u8);
    edges
}
