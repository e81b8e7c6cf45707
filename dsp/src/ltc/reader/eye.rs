//! Measures the eye of a frame that the edge follower has parsed: how sure each edge is, and where.

use super::curve::{Curve, MEASURED};
use super::pyramid::Octave;
use super::slicer::{Crossings, UNIT};
use super::slot::Slot;
use super::source::least;
use super::strobe::{EVEN, REACH, WIDE_OPEN, edge_time};
use crate::ltc::Direction;
use crate::ltc::edges::{LABEL_EDGES, turned};
use crate::ltc::word::{BITS, Word};

/// Timing that scatters less than this, in samples squared, is that of steady code.
const SMOOTH: f64 = 0.1;
/// A curve that the edges keep to within this, in bits, gives the speed better than the last bits do.
const ON_CURVE: f64 = 0.04;
/// The LLR of an edge with the mean step. An edge whose step is a quarter of that is then just sure.
const OPEN_EYE: f32 = 56.0;
/// Droop alone can take the signal through the threshold with this share of a step. A wrong label
/// costs far more than wrong user bits, so an edge of the label counts only for what it has beyond it.
const SHUT: f32 = 0.1;
/// An echo shrinks steps and leaves their times alone: at -3 dB, to a sixth of the largest. So where every
/// edge is on time, an uneven step counts for this much more, which makes that one just sure.
const ON_TIME_GAIN: f32 = 1.6;
/// No edge of clean code is further out than this, in bits. A fake edge is twice as far out or more.
const ON_TIME: f32 = 0.1;

/// A frame that was followed.
pub(super) struct Followed {
    pub slot: Slot,
    /// Where the walk ended, and the length of a bit there. It is negative on a walk back in time.
    pub boundary: f64,
    pub period: f64,
}

/// The clock edges of a frame in the order of the walk, and its bits, the first lowest.
pub(super) struct Parse {
    pub edges: [i32; BITS + 1],
    pub bits: u128,
    /// How far the crossing inside each one is from its middle.
    pub skews: [i32; BITS],
    pub period: i32,
    /// Whether the last bit ends in an edge, as it may not where the code stops.
    pub is_closed: bool,
}

/// The signal around a frame's clock edges.
struct Wave<'a> {
    signal: &'a Octave,
    crossings: &'a Crossings,
    edges: &'a [i32; BITS + 1],
    /// Samples on each side of an edge in which it settles, short of the next edge.
    reach: i32,
}

impl Wave<'_> {
    fn sample(&self, at: i32) -> f32 {
        self.crossings.sample(self.signal, at)
    }

    /// The first sample after `edge`.
    fn after(&self, edge: usize) -> i32 {
        (self.edges[edge] + UNIT / 2) / UNIT
    }

    fn step(&self, edge: usize) -> f32 {
        (self.sample(self.after(edge) + self.reach - 1) - self.sample(self.after(edge) - self.reach)).abs()
    }

    /// The time of `edge` in samples, more exactly than its crossing has it.
    fn time(&self, edge: usize, mean_step: f32) -> f64 {
        let (first, middle) = (self.after(edge) - REACH as i32, self.crossings.mean);
        let mut samples: [f32; 2 * REACH] = std::array::from_fn(|at| self.sample(first + at as i32));
        if self.reach == 1 {
            let [before, after] = [samples[REACH - 1], samples[REACH]].map(|sample| sample - middle);
            return f64::from(self.after(edge))
                + f64::from(least(before / (before - after), 1.5).max(-0.5) - 0.5);
        }
        // A short bit has no settled samples beside its edges, so the mean levels stand in for them.
        let half_step = (mean_step / 2.0).copysign(samples[REACH] - samples[REACH - 1]);
        for at in 0..REACH - self.reach as usize {
            (samples[at], samples[2 * REACH - 1 - at]) = (middle - half_step, middle + half_step);
        }
        f64::from(first) + f64::from(edge_time(samples).max(0.0).min(2.0 * REACH as f32))
    }

    /// The opening of the eye at edge 0 of the word, which is `outer` in the walk, as a share of the mean.
    ///
    /// It lies at the frame's boundary, where there may be no edge, or one of other code. So the
    /// bit, which was parsed as `is_one`, is also read from the level of its two halves.
    fn outer_eye(&self, outer: usize, is_one: bool, is_closed: bool, mean_step: f32) -> f32 {
        let (inner, further, outward) = if outer == 0 { (1, 5, -1) } else { (BITS - 1, BITS - 5, 1) };
        let bit = (self.edges[inner] - self.edges[further]).abs() / 4;
        let [near, far] = [1, 3].map(|quarter| {
            (self.sample((self.edges[inner] + outward * quarter * bit / 4) / UNIT) - self.crossings.mean)
                * 2.0
                / mean_step
        });
        let (level, step) = (near.abs().min(far.abs()), self.step(outer) / mean_step);
        match (is_closed && step > 1.0 - WIDE_OPEN, is_one == (near * far < 0.0)) {
            (true, true) => step.max(level),
            (true, false) => (step - 2.0 * level).max(0.0),
            (false, true) => level,
            (false, false) => 0.0,
        }
    }
}

/// Weighs each edge by the step that the signal takes there, and by its timing.
pub(super) fn measure(
    signal: &Octave,
    crossings: &Crossings,
    parse: &Parse,
    direction: Direction,
    in_word_order: bool,
) -> Option<Followed> {
    let edges = &parse.edges;
    let mean_period = (edges[BITS] - edges[0]) / BITS as i32;
    // A quarter of a bit, rounded up unless it is only just over a whole sample.
    let reach = ((mean_period + 3 * UNIT - UNIT / 8) / (4 * UNIT)).clamp(1, REACH as i32);
    let wave = Wave { signal, crossings, edges, reach };
    let mut steps: [f32; BITS] = std::array::from_fn(|edge| if edge == 0 { 0.0 } else { wave.step(edge) });
    let mean = sum(&steps) / (BITS - 1) as f32;
    if mean < 1e-15 {
        return None;
    }
    steps[0] = mean;
    let steps = steps.map(|step| step * (1.0 / mean));
    let variance = (sum(&steps.map(|step| (step - 1.0).powi(2))) / (BITS - 1) as f32).max(1e-9);
    let data = if in_word_order { parse.bits as u64 } else { ((parse.bits >> 16) as u64).reverse_bits() };
    let (outer, inner) = if in_word_order { (0, 1) } else { (BITS, BITS - 1) };
    let outer_eye = wave.outer_eye(outer, data & 1 == 1, in_word_order || parse.is_closed, mean);

    let curve = Curve::fit(&std::array::from_fn::<_, MEASURED, _>(|group| {
        (wave.time(8 * group + 4, mean) + wave.time(8 * group + 7, mean)) / 2.0
    }));
    let bit = f64::from(mean_period) / f64::from(UNIT);
    let bounds = [0, BITS].map(|edge| {
        // A curve averages the noise away, but only steady code follows one. After a cut, the edge
        // before the word is that of other code.
        let (smooth, own) = (curve.time(edge as f64), f64::from(edges[edge]) / f64::from(UNIT));
        let is_steady = (smooth - own).abs() < 1.0 + bit / 32.0 || edge == outer && curve.scatter < SMOOTH;
        crossings.in_input(if is_steady { smooth } else { own })
    });

    let (timing, is_on_time) = timing_llrs(parse, mean_period, in_word_order);
    let is_even = outer_eye > 1.0 - WIDE_OPEN && steps.iter().all(|step| (step - 1.0).abs() < WIDE_OPEN);
    let turned = turned(Word::from_data(data));
    // A step is between two samples, each with the noise of this octave.
    let snr = 1.0 / (2.0 * variance * crossings.scale() as f32);
    let slot = if variance < EVEN && is_even && is_on_time {
        Slot::clean(bounds, direction, turned, mean / 2.0, snr)
    } else {
        // Too large a step is a click, and as doubtful as one that is too small.
        let levelled = levelled(&steps);
        let llrs = std::array::from_fn(|edge| {
            let (step, walked) = match if in_word_order { edge } else { BITS - edge } {
                0 | BITS => (outer_eye * levelled[inner] / steps[inner].max(1e-3), inner),
                walked => (levelled[walked], walked),
            };
            let opening = match () {
                () if is_on_time => least(ON_TIME_GAIN * least(step, 1.0 / step), 1.0),
                () if LABEL_EDGES >> edge & 1 == 1 => {
                    (least(step, 1.0 / step) - SHUT).max(0.0) / (1.0 - SHUT)
                }
                () => least(step, 1.0 / step),
            };
            let llr = least(OPEN_EYE * opening, timing[walked]);
            if turned >> edge & 1 == 1 { -llr } else { llr }
        });
        Slot::new(bounds, direction, llrs, mean / 2.0, snr)
    };
    let period = if curve.scatter < SMOOTH.max((ON_CURVE * bit).powi(2)) {
        curve.period(BITS as f64)
    } else {
        f64::from(parse.period) / f64::from(UNIT)
    };
    let period = (period * crossings.scale()).copysign(bounds[1] - bounds[0]);
    (slot.bit() > 2.0).then_some(Followed { slot, boundary: bounds[1], period })
}

/// Each step against the four around it, which takes a fade out.
#[cold]
fn levelled(steps: &[f32; BITS]) -> [f32; BITS] {
    std::array::from_fn(|edge| {
        let around = &steps[edge.clamp(3, BITS - 3) - 2..][..5];
        4.0 * steps[edge] / (around.iter().sum::<f32>() - steps[edge] + 1e-3).max(1e-3)
    })
}

/// For each edge, the most that its timing lets it be believed, and whether all are on time.
///
/// Misreading an edge puts two crossings half a bit from where they belong, so crossings `d` bits out
/// give an LLR of 2 ((1/2 - d)² - d²) / 2σ². A click can fake an edge with a perfect step, but it
/// leaves an outlier in time, which then stands in for σ.
fn timing_llrs(parse: &Parse, period: i32, in_word_order: bool) -> ([f32; BITS], bool) {
    let (Parse { edges, skews, bits, .. }, scale) = (parse, 1.0 / period as f32);
    // Some sources are lopsided in every one.
    let lopsided = skews.iter().sum::<i32>() / bits.count_ones() as i32;
    let skews = skews.map(|skew| if skew == 0 { 0 } else { (skew - lopsided).abs() });
    let mut errors = [0.0; BITS];
    for edge in 1..BITS {
        let displaced = (edges[edge] - ((edges[edge - 1] + edges[edge + 1]) >> 1)).abs();
        errors[edge] = displaced.max(skews[edge - 1]).max(skews[edge]) as f32 * scale;
    }
    // The sync word's outer edge is left out, since some sources end each word late.
    errors[if in_word_order { BITS - 1 } else { 1 }] = 0.0;
    let squares = errors.map(|error| error * error);
    let first = sum(&squares) / BITS as f32;
    let variance = sum(&squares.map(|square| least(square, 4.0 * first))) / BITS as f32 + 1e-6;
    let llrs = errors.map(|error| {
        let outlier = (error * error - 9.0 * variance).max(0.0);
        (0.25 - error).max(0.0) / (variance + 0.5 * outlier)
    });
    (llrs, errors.iter().fold(true, |all, &error| all & (error < ON_TIME)))
}

/// In eight lanes, so that it vectorises.
fn sum(values: &[f32; BITS]) -> f32 {
    let groups = values.as_chunks::<8>().0.iter();
    groups
        .fold([0.0; 8], |sums: [f32; 8], group| std::array::from_fn(|lane| sums[lane] + group[lane]))
        .iter()
        .sum()
}
