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
/// Once it has twice in this many frames doubted one that was then read, it is not believed for as many.
/// Once alone may be a cut late in a frame.
const DISTRUST_FRAMES: u32 = 50;

/// The bits of a word that spell its label. Each digit has the low bits of a byte.
const LABEL_BITS: u64 = 0x030F_070F_070F_030F;
/// The share of an edge's timing error that is taken up. It follows a speed that is 2% from the clock's.
const LOOP_GAIN: f64 = 0.25;

/// The word that the clock expects, and how far into it the check has come.
#[derive(Clone, Copy, Debug)]
struct Expected {
    /// Its frame, counted from midnight, and the bits of its label.
    frame: i64,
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
    /// The sum of the samples between the last middle and this one, where an edge may be.
    edge_sum: f32,
}

impl Expected {
    /// The word of `frame`, when the samples before `now` have been taken.
    fn word(frame: i64, origin: f64, now: u64, clock: &Trajectory, sample_rate: f64) -> Expected {
        let Label { frames, seconds, minutes, hours, .. } = Label::from_frame_count(frame, clock.rate);
        let digits =
            [frames, seconds, minutes, hours].map(|field| u64::from(field % 10) | u64::from(field / 10) << 8);
        let bits = digits.into_iter().rfold(0, |bits, field| bits << 16 | field);
        let length = sample_rate / (clock.rate.fps() * f64::from(HALVES) * clock.speed);
        Expected {
            frame,
            bits,
            origin,
            length,
            half: 0,
            from: now,
            to: now,
            sum: 0.0,
            energy: 0.0,
            edge_sum: 0.0,
        }
    }

    /// The first half bit whose middle begins after sample `now`, by `clock`.
    fn after(now: u64, clock: &Trajectory, sample_rate: f64) -> Expected {
        let (rate, halves) = (clock.rate, i64::from(HALVES));
        let ticks = Position::ticks_per_frame(rate) / halves;
        let position = clock.position_at(now as f64 / sample_rate).wrapped(rate);
        let past = (position.0 % ticks) as f64 / ticks as f64;
        let ahead = i64::from(past >= GUARD);
        let (frame, half) = ((position.0 / ticks + ahead) / halves, (position.0 / ticks + ahead) % halves);
        let word = Expected::word(frame, now as f64, now, clock, sample_rate);
        Expected { origin: word.origin + ((ahead - half) as f64 - past) * word.length, ..word }
            .at(half as u32)
    }

    /// The same word, at the start of half bit `half`. Its middle has at least one sample.
    fn at(self, half: u32) -> Expected {
        let sample = |share: f64| (self.origin + (f64::from(half) + share) * self.length + 1.0) as i64 as u64;
        let from = sample(GUARD).max(self.to);
        let to = sample(1.0 - GUARD).max(from.saturating_add(1));
        Expected { half, from, to, sum: 0.0, energy: 0.0, edge_sum: 0.0, ..self }
    }

    fn end(&self) -> f64 {
        self.origin + f64::from(HALVES) * self.length
    }

    /// Moves towards the edge before this half bit, by Gardner's timing error detector: the samples round
    /// an edge that is on time add up to nothing. Wow takes code further from the clock than a half bit is wide.
    fn follow_edge(&mut self) {
        let late = f64::from(-self.edge_sum / (2.0 * self.sum)) * (self.to - self.from) as f64;
        if late.abs() < self.length {
            self.origin += LOOP_GAIN * late;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Witness {
    level: f32,
    expected: Option<Expected>,
    /// Where to begin in place of the clock, when a frame has been read that the half bits were out of step with.
    restart: Option<Trajectory>,
    is_high: bool,
    /// A bit for each of the latest half bits, the newest lowest: code of each polarity, and not as expected.
    highs: u32,
    lows: u32,
    wrongs: u32,
    /// Half bits of code until the doubt lapses, and the samples of its first contradiction and its last.
    doubt: u32,
    contradicted: [f64; 2],
    /// Frames until its last false doubt is forgotten, and whether there was one before that.
    distrust: u32,
    has_erred_twice: bool,
}

impl Witness {
    /// Whether the code has lately been other than the clock expects.
    pub fn is_doubted(&self) -> bool {
        self.doubt > 0 && !(self.has_erred_twice && self.distrust > 0)
    }

    /// Forgets what it has heard, because the clock expects something else now.
    pub fn begin_again(&mut self) {
        let Witness { level, distrust, has_erred_twice, .. } = *self;
        *self = Witness { level, distrust, has_erred_twice, ..Witness::default() };
    }

    /// Notes a frame that was read about where `clock` expected it.
    pub fn confirm(&mut self, frame: &Frame, clock: &Trajectory, sample_rate: f64) {
        self.level = 10f32.powf(frame.level_db / 20.0);
        self.distrust = self.distrust.saturating_sub(1);
        if self.doubt > 0 && self.contradicted[0] < frame.end {
            self.doubt = 0;
            if self.contradicted[1] > frame.start {
                (self.has_erred_twice, self.distrust) = (self.distrust > 0, DISTRUST_FRAMES);
            }
        }
        let is_out_of_step = |it: &mut Expected| {
            let words = (it.origin - frame.end) / (it.end() - it.origin);
            (words - words.round()).abs() * f64::from(HALVES) > 0.5
        };
        if self.expected.take_if(is_out_of_step).is_some() {
            let position = frame.position_at_start(clock.rate) + Position::from_frames(1, clock.rate);
            self.restart = Some(Trajectory { time: frame.end / sample_rate, position, ..*clock });
        }
    }

    /// Takes `samples`, which begin at sample `first`, as far as the first change in its doubt.
    ///
    /// Returns how many it took.
    pub fn listen(&mut self, samples: &[f32], first: u64, clock: &Trajectory, sample_rate: f64) -> usize {
        let (end, was_doubted) = (first + samples.len() as u64, self.is_doubted());
        // Audio that was lost, or passed over while it was in doubt, leaves a half bit behind.
        let mut it = self.expected.take().filter(|it| it.to >= first).unwrap_or_else(|| {
            (self.highs, self.lows, self.wrongs) = (0, 0, 0);
            Expected::after(first, &self.restart.take().unwrap_or(*clock), sample_rate)
        });
        let mut now = first;
        loop {
            let [taken, from, to] = [now, it.from, it.to].map(|at| (at.clamp(now, end) - first) as usize);
            samples[taken..from].iter().for_each(|sample| it.edge_sum += sample);
            for sample in &samples[from..to] {
                (it.sum, it.energy) = (it.sum + sample, it.energy + sample * sample);
            }
            if it.to > end {
                self.expected = Some(it);
                return samples.len();
            }
            now = it.to;
            self.judge(&mut it);
            it = match it.half + 1 {
                half @ ..HALVES => it.at(half),
                // With no code to follow, the clock knows better.
                _ if self.highs | self.lows == 0 => Expected::after(now, clock, sample_rate),
                _ => Expected::word(it.frame + 1, it.end(), now, clock, sample_rate).at(0),
            };
            if self.is_doubted() != was_doubted {
                self.expected = Some(it);
                return (now - first) as usize;
            }
        }
    }

    fn judge(&mut self, it: &mut Expected) {
        let length = (it.to - it.from) as f32;
        let is_code = LEVELS.contains(&(it.sum.abs() / (length * self.level)))
            && it.sum * it.sum > FLATNESS * length * it.energy;
        let is_high = it.sum > 0.0;
        let has_edge = std::mem::replace(&mut self.is_high, is_high) != is_high;
        if is_code && has_edge && (self.highs | self.lows) & 1 == 1 {
            it.follow_edge();
        }
        let bit = 1_u64.checked_shl(it.half / 2).unwrap_or(0);
        let is_wrong = match it.half % 2 {
            0 => !has_edge,
            _ => LABEL_BITS & bit != 0 && (it.bits & bit != 0) != has_edge,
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
            let first = if self.doubt > 0 { self.contradicted[0] } else { it.to as f64 };
            (self.doubt, self.contradicted) = (DOUBT_HALVES, [first, it.to as f64]);
        }
    }
}
