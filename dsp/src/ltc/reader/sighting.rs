//! Checks a burst of tone for the rest of the sync word, which gives the direction and the
//! frame's boundary.

use fearless_simd::{dispatch, prelude::*};

use super::finder::Burst;
use super::group::{GROUP, Group};
use super::history::History;
use super::shape::Shape;
use crate::ltc::Direction;

/// Clock edges in and around the sync word.
pub(super) const SYNC_EDGES: usize = 17;
/// Their signs, in the order of the word. A zero turns the next edge over, and a one does not.
pub(super) const SYNC_SIGNS: [f32; SYNC_EDGES] =
    [1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, -1.0, -1.0];

const GROUPS: usize = 3;
const HALVES: usize = 2 * GROUP * GROUPS;
/// The signal that is looked at ends this many bits after the burst.
const BITS_AFTER: f64 = 4.0;
/// The half bits at which the sync word may begin.
const STARTS: std::ops::RangeInclusive<usize> = 6..=15;
/// The mean step over its standard deviation, squared, below which the match is taken for chance.
const LEAST_CLARITY: f32 = 4.5;

/// A sync word in the signal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    /// The end of the sync word that is also the end of its frame, in input samples.
    pub boundary: f64,
    pub period: f64,
    pub direction: Direction,
    pub shape: Shape,
}

impl Sighting {
    /// How many input samples must have arrived before `burst` can be checked.
    pub fn due(history: &History, burst: Burst) -> i64 {
        history.needed_for(burst.end + BITS_AFTER * burst.period, burst.period)
    }

    pub fn check(history: &mut History, burst: Burst) -> Option<Sighting> {
        let period = burst.period;
        let origin = burst.end + (BITS_AFTER - (GROUP * GROUPS) as f64) * period;
        let steps = steps(history, origin, period);
        let sign_at = |direction, edge: usize| match direction {
            Direction::Forward => SYNC_SIGNS[edge],
            Direction::Reverse => SYNC_SIGNS[SYNC_EDGES - 1 - edge],
        };

        let mut best = (0.0f32, 0, Direction::Forward);
        for start in STARTS {
            for direction in [Direction::Forward, Direction::Reverse] {
                let sum: f32 =
                    (0..SYNC_EDGES).map(|edge| steps[start + 2 * edge] * sign_at(direction, edge)).sum();
                if sum.abs() > best.0.abs() {
                    best = (sum, start, direction);
                }
            }
        }
        let (sum, start, direction) = best;
        let mean = sum / SYNC_EDGES as f32;
        let mut variance = 0.0;
        for edge in 0..SYNC_EDGES {
            let agreement = steps[start + 2 * edge] * sign_at(direction, edge) / mean;
            if agreement.is_nan() || agreement < 0.1 {
                return None;
            }
            variance += (agreement - 1.0).powi(2) / SYNC_EDGES as f32;
        }
        if variance * LEAST_CLARITY > 1.0 {
            return None;
        }

        let time = |edge: usize| origin + (start as f64 / 2.0 + edge as f64) * period;
        let edges = (0..SYNC_EDGES).map(|edge| (time(edge), sign_at(direction, edge) * mean.signum()));
        let shape = Shape::measure(history, edges, period, variance.sqrt());
        let boundary = time(if direction == Direction::Forward { SYNC_EDGES - 1 } else { 0 });
        Some(Sighting { boundary, period, direction, shape })
    }
}

/// The step in the signal at each half bit from `origin`, less the slope that hum gives it.
fn steps(history: &mut History, origin: f64, period: f64) -> [f32; HALVES] {
    let mut halves = [0.0; HALVES];
    dispatch!(history.simd, simd => {
        for (group, halves) in halves.chunks_exact_mut(2 * GROUP).enumerate() {
            let centre = origin + (GROUP * group + GROUP / 2) as f64 * period;
            let [a, b, c, d] = Group::sample(simd, history, centre, period).0;
            let (early, late) = (a + b).interleave(c + d);
            early.store_slice(&mut halves[..GROUP]);
            late.store_slice(&mut halves[GROUP..]);
        }
    });
    let baseline = |at: usize| halves[at] + halves[at - 1];
    std::array::from_fn(|at| match at {
        ..3 => 0.0,
        _ if at + 2 < HALVES => halves[at] - halves[at - 1] - (baseline(at + 2) - baseline(at - 2)) / 8.0,
        _ => halves[at] - halves[at - 1] - (baseline(at) - baseline(at - 2)) / 4.0,
    })
}
