//! Finds the edges that a click or a burst has hit.
//!
//! A click can turn an edge over and leave its soft value looking perfect. But the code fills only
//! one of the four cells' dimensions, and a click spills into the others.

use super::cells::{Cells, FIRST_EDGE};
use super::ends::OpenEnds;
use super::soft::Soft;
use crate::ltc::word::BITS;

const EDGES: usize = BITS + 1;
/// Steady noise passes this multiple of its own power at one edge in 16,000.
const OUTLIER: f32 = 16.0;
/// What is seen of a disturbance is a small part of what it may have done.
const CAUTION: f32 = 6.0;
/// Less than this is the grain of sampling and of codecs, and turns no edge over.
const NEGLIGIBLE: f32 = 0.012;

/// The variance that each edge has beyond that of the frame's steady noise, in order of time.
pub(super) fn measure(cells: &Cells, soft: &Soft, open: OpenEnds) -> [f32; EDGES] {
    let scale = 1.0 / cells.strength().max(1e-15);
    let sign = |edge: usize| 1f32.copysign(soft.values[edge]);
    let cell = |row: usize, edge: usize| cells.rows[row][FIRST_EDGE + edge] * scale;
    let baseline = |edge: isize| cells.baseline(edge) * scale;
    let bulge: [f32; EDGES] = std::array::from_fn(|edge| {
        sign(edge) * ((cell(1, edge) - cell(0, edge)) + (cell(2, edge) - cell(3, edge)))
    });
    let hump = std::array::from_fn(|edge| {
        let at = edge as isize;
        sign(edge) * 0.8 * (baseline(at) - (baseline(at - 1) + baseline(at + 1)) / 2.0)
    });
    let size = std::array::from_fn(|edge| soft.values[edge].abs());

    // The waveform at an edge depends on the bits on either side. The outer bits are those of sync
    // words, which this frame's values do not show.
    let is_one = |bit: usize| usize::from(sign(bit) == sign(bit + 1));
    let context: [usize; EDGES] = std::array::from_fn(|edge| match edge {
        0 => 2 * usize::from(is_outer_one(cells, -1, 0)) + is_one(0),
        BITS => 2 * is_one(BITS - 1) + usize::from(is_outer_one(cells, BITS as isize, BITS as isize + 1)),
        _ => 2 * is_one(edge - 1) + is_one(edge),
    });

    let mut extra = [0.0; EDGES];
    for (view, reach) in [(bulge, 1), (hump, 2), (size, 1)] {
        let judged = if open.start { reach } else { 0 }..EDGES - if open.end { reach } else { 0 };
        add_outliers(&view[judged.clone()], &context[judged.clone()], &mut extra[judged]);
    }
    extra
}

fn is_outer_one(cells: &Cells, from: isize, to: isize) -> bool {
    let rises = |edge| {
        let (before, after) = cells.halves(edge);
        after > before
    };
    rises(from) == rises(to)
}

fn add_outliers(view: &[f32], context: &[usize], extra: &mut [f32]) {
    let (mut sums, mut counts) = ([0.0f32; 4], [0.0f32; 4]);
    for (value, &context) in view.iter().zip(context) {
        sums[context % 4] += value.clamp(-2.0, 2.0);
        counts[context % 4] += 1.0;
    }
    let usual: [f32; 4] = std::array::from_fn(|context| sums[context] / counts[context].max(1.0));
    let mut powers = [0.0; EDGES];
    for ((power, value), &context) in powers.iter_mut().zip(view).zip(context) {
        *power = (value - usual[context % 4]).powi(2);
    }
    // Trimming again and again leaves the power of the steady noise alone.
    let mut steady = 1.0;
    for _ in 0..4 {
        let cut = 6.0 * steady;
        steady = sum(&powers.map(|power| if power < cut { power } else { cut })) / view.len() as f32;
    }
    for (extra, power) in extra.iter_mut().zip(powers) {
        *extra += CAUTION * (power - OUTLIER * steady - NEGLIGIBLE).max(0.0);
    }
}

/// In eight lanes, so that it vectorises.
fn sum(values: &[f32; EDGES]) -> f32 {
    let (groups, rest) = values.as_chunks::<8>();
    let lanes =
        groups.iter().fold([0.0; 8], |sums: [f32; 8], group| std::array::from_fn(|k| sums[k] + group[k]));
    lanes.iter().chain(rest).sum()
}
