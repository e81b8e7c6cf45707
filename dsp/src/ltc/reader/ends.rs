//! Reads the outermost bit of a frame where the code begins or stops.
//!
//! The edge there has signal on one side only, or is not in the audio at all. So the bit is read
//! from its middle instead, by comparing it with the other ones and zeros of the frame.

use super::cells::{Cells, FIRST_EDGE};
use super::slot::{CLEAN, QUIET};
use super::soft::Soft;
use crate::ltc::word::BITS;

/// Below this variance a weak edge is no accident of noise.
const CLEAR: f32 = 0.02;
/// The soft value of a bit that is just like the others. Less signal is behind it than an edge has.
const FULL_VALUE: f32 = 0.6;
/// Unless the frame is clean, so little signal gives no more log odds than this. A neighbour must lend the rest.
const MOST_ODDS_IN_NOISE: f32 = 12.0;

/// Whether code begins at the frame's first edge in time, and whether it stops at its last.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenEnds {
    pub start: bool,
    pub end: bool,
}

/// Finds the open ends, and replaces their soft values.
#[inline(always)]
pub(super) fn mend(cells: &Cells, soft: &mut Soft) -> OpenEnds {
    let is_weak = |edge: usize| soft.values[edge].abs() < 0.8;
    let is_whole = |edge: usize| (soft.values[edge].abs() - 1.0).abs() < 0.1;
    if is_whole(0) && is_whole(BITS) && cells.strengths[0] > 0.7 * cells.strengths[1] {
        return OpenEnds { start: false, end: false };
    }
    // Whether `edge` has no step beyond `slope`, which is that of any hum.
    let is_quiet = |edge: isize, slope: f32| {
        let (before, after) = cells.halves(edge);
        (after - before - slope).abs() < QUIET * cells.strength()
    };
    let slope_at = |edge: isize| (cells.baseline(edge) - cells.baseline(edge - 1)) / 4.0;
    // An edge that is missing from clean code is a join of opposite polarities.
    let is_clear = soft.variance < CLEAR;
    let is_missing = |edge: usize| is_clear && soft.values[edge].abs() < 0.3;
    let last = BITS as isize;
    // Hum's slope can only be had from inside the frame here, where droop adds one of its own.
    let stops = is_quiet(last + 1, 0.0) || is_quiet(last + 1, slope_at(last - 1));
    let open = OpenEnds {
        start: (-5..-1).all(|edge| is_quiet(edge, slope_at(edge))) && (is_clear || is_weak(0))
            || is_missing(0),
        end: is_clear && is_weak(BITS) && stops || is_missing(BITS),
    };
    if open.start {
        soft.values[0] = from_the_middle(cells, soft, 1);
    }
    if open.end {
        soft.values[BITS] = from_the_middle(cells, soft, -1);
    }
    open
}

/// The soft value of the first edge if `inward` is 1, and of the last if it is -1.
#[cold]
fn from_the_middle(cells: &Cells, soft: &Soft, inward: isize) -> f32 {
    let edge_at = |steps: usize| if inward > 0 { steps } else { BITS - steps };
    let sign = |steps: usize| 1f32.copysign(soft.values[edge_at(steps)]);
    // The last three cells of a bit and the one after, less their mean and the slope of hum.
    let pattern = |bit: usize| {
        let inner = edge_at(bit + 1) as isize;
        let slope = (cells.baseline(inner + inward) - cells.baseline(inner)) / 16.0;
        let levels: [f32; 4] = std::array::from_fn(|step| {
            let first = if inward > 0 { -1 } else { 4 };
            let cell = (4 * (FIRST_EDGE as isize + inner) + first + inward * step as isize) as usize;
            (cells.rows[cell % 4][cell / 4] - slope * step as f32) * sign(bit + 1)
        });
        let mean = levels.iter().sum::<f32>() / 4.0;
        levels.map(|level| level - mean)
    };

    // The slope depends on the bit further in, so only bits with the same neighbour are compared.
    let is_one = |bit: usize| sign(bit) == sign(bit + 1);
    let (mut sums, mut counts) = ([[0.0f32; 4]; 2], [0.0f32; 2]);
    for bit in (1..BITS - 3).filter(|&bit| is_one(bit + 1) == is_one(1)) {
        let kind = usize::from(is_one(bit));
        counts[kind] += 1.0;
        sums[kind].iter_mut().zip(pattern(bit)).for_each(|(sum, level)| *sum += level);
    }
    let [zero, one] = [0, 1].map(|kind| sums[kind].map(|sum| sum / counts[kind].max(1.0)));
    let distance = |a: [f32; 4], b: [f32; 4]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
    let apart = distance(zero, one).max(f32::MIN_POSITIVE);
    let (from_zero, from_one) = (distance(pattern(0), zero) / apart, distance(pattern(0), one) / apart);
    // Half way between the two is a quarter from each. A bit that is near neither says nothing.
    let likeness = (1.0 - (from_zero.min(from_one) / 0.15).powi(2)).max(0.0);
    let full = if soft.variance < CLEAN {
        FULL_VALUE
    } else {
        FULL_VALUE.min(MOST_ODDS_IN_NOISE * soft.variance / 2.0)
    };
    full * likeness * if from_one < from_zero { sign(1) } else { -sign(1) }
}
