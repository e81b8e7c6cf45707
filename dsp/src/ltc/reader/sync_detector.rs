//! Finds a sync word, which gives a frame's boundary, its direction and the length of a bit.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::cells::{Cells, GROUP, GROUPS, ROW, ROWS};
use super::demodulator::{blind_filter, lags, normalised};
use super::edge_filter::EdgeFilter;
use super::edge_follower::SETTINGS;
use super::pyramid::Pyramid;
use super::slicer::{Crossings, UNIT};
use super::tone_detector::Burst;
use crate::ltc::Direction;
use crate::ltc::edges::{SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::prediction::convolve;
use crate::ltc::word::BITS;
use crate::vector::eight;

/// A sync word ends within this many bits of its burst of tone.
pub(super) const BITS_AFTER_BURST: f64 = 5.0;
/// The mean of the sync word's edges, squared, over their variance. This is the SNR of an edge in
/// a frame that can just be read. Noise alone reaches it about once in a million tries.
const LEAST_CLARITY: f32 = 4.0;
/// A half bit and a whole one part at their geometric mean.
const WHOLE: f64 = 0.72;
/// A sync word and the filter that finds it need this many rows, besides one for each place that is tried.
const OVERLAP: usize = SYNC_EDGES + 2;
/// So a frame's cells have too few places for a whole frame, and this many groups hold the rest.
const REST: usize = (BITS + 2 * OVERLAP - ROWS).div_ceil(GROUP);

#[derive(Clone, Copy, Debug)]
pub(super) struct SyncWord {
    /// The end of the sync word that is also the end of its frame, in input samples.
    pub boundary: f64,
    pub period: f64,
    pub direction: Direction,
    /// The filter through which it was seen.
    pub filter: EdgeFilter,
    /// Whether `period` is a standard one that was tried, and not one that was measured.
    pub is_at_play_speed: bool,
}

impl SyncWord {
    /// The sync word whose twelve ones are `burst`, if they are.
    pub fn at(pyramid: &mut Pyramid, crossings: &mut Crossings, burst: Burst) -> Option<SyncWord> {
        let to = burst.end + BITS_AFTER_BURST * burst.period;
        let span = [to - (3 * GROUP) as f64 * burst.period, to];
        let timed = SETTINGS[..2].iter().find_map(|&setting| {
            crossings.slice(pyramid, span, burst.period, setting)?;
            SyncWord::timed(crossings, burst.period)
        });
        timed.or_else(|| {
            dispatch!(pyramid.simd, simd => {
                let cells = sample(simd, pyramid, to, burst.period, 3);
                correlate(simd, &cells, 3, EdgeFilter::SQUARE, to, burst.period).map(|(_, sync)| sync)
            })
        })
    }

    /// The clearest sync word with bits of `period` in the frame before `to`, after whitening.
    ///
    /// This finds code whose ones are no burst of tone, because other sound is louder.
    pub fn sweep(pyramid: &mut Pyramid, to: f64, period: f64) -> Option<SyncWord> {
        dispatch!(pyramid.simd, simd => {
            let cells = sample(simd, pyramid, to, period, GROUPS);
            let filter = blind_filter(&lags(simd, &normalised(simd, &cells)?));
            let later = correlate(simd, &cells, GROUPS, filter, to, period);
            let to = to - (ROWS - OVERLAP) as f64 * period;
            let earlier = correlate(simd, &sample(simd, pyramid, to, period, REST), REST, filter, to, period);
            later.into_iter().chain(earlier).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, sync)| SyncWord { is_at_play_speed: true, ..sync })
        })
    }

    /// The sync word with bits of about `period` in the frame before `to`, by its crossings alone.
    ///
    /// This finds code whose eye is open, where an echo has left the ones no steady tone.
    pub fn sliced(
        pyramid: &mut Pyramid,
        crossings: &mut Crossings,
        to: f64,
        period: f64,
    ) -> Option<SyncWord> {
        let to = to - BITS_AFTER_BURST * period;
        crossings.slice(pyramid, [to - (BITS + SYNC_EDGES) as f64 * period, to], period, SETTINGS[0])?;
        let (bit, mut halves) = (period / crossings.scale() * f64::from(UNIT), 0);
        let ones = crossings.times[..crossings.count].windows(2).find(|pair| {
            let is_whole = f64::from(pair[1] - pair[0]) > WHOLE * bit;
            let before = halves;
            halves = if is_whole { 0 } else { halves + 1 };
            is_whole && before == 24
        })?;
        let end = crossings.in_input(f64::from(ones[0]) / f64::from(UNIT));
        SyncWord::at(pyramid, crossings, Burst { end, period })
    }

    /// From the crossings: 24 half bits between two whole ones, and then a zero on one side and a
    /// one on the other.
    fn timed(crossings: &Crossings, period: f64) -> Option<SyncWord> {
        let (times, bit) =
            (&crossings.times[..crossings.count], period / crossings.scale() * f64::from(UNIT));
        let is_whole = |at: usize| f64::from(times[at + 1] - times[at]) > WHOLE * bit;
        let wholes =
            (0..times.len().clamp(1, 65) - 1).fold(0u64, |all, at| all | u64::from(is_whole(at)) << at);
        let first = (wholes & wholes >> 25).trailing_zeros() as usize;
        if first + 26 >= times.len().min(64) || (wholes >> first >> 1).trailing_zeros() != 24 {
            return None;
        }
        let is_one = |at: Option<usize>| at.is_some_and(|at| at + 1 < times.len() && !is_whole(at));
        let (direction, middle, half) = match (is_one(first.checked_sub(1)), is_one(Some(first + 26))) {
            (false, true) => (Direction::Forward, times[first + 27], times[first + 26] - times[first + 18]),
            (true, false) => (Direction::Reverse, times[first - 1], times[first] - times[first + 8]),
            _ => return None,
        };
        // The four bits nearest to the boundary span nine half bits.
        let half = f64::from(half) / f64::from(9 * UNIT);
        let boundary = crossings.in_input(f64::from(middle) / f64::from(UNIT) + half);
        Some(SyncWord {
            boundary,
            period: 2.0 * half.abs() * crossings.scale(),
            direction,
            filter: EdgeFilter::SQUARE,
            is_at_play_speed: false,
        })
    }
}

/// The `groups` groups of cells that end at `to`.
#[inline(always)]
fn sample<S: Simd>(simd: S, pyramid: &mut Pyramid, to: f64, period: f64, groups: usize) -> Cells {
    let (mut cells, step) = (Cells::EMPTY, GROUP as f64 * period);
    for group in 0..groups {
        let from = to - (groups - group) as f64 * step;
        cells.integrate(simd, pyramid, group, [from, from + step]);
    }
    cells
}

/// The sync correlator: tries the sync word at each cell, in both directions. Gives the best, and its energy.
#[inline(always)]
fn correlate<S: Simd>(
    simd: S,
    cells: &Cells,
    groups: usize,
    filter: EdgeFilter,
    to: f64,
    period: f64,
) -> Option<(f32, SyncWord)> {
    // Output `n` is for an edge 12 cells after cell `n`. Convolution turns the filter round, which
    // only changes its sign.
    let rows = GROUP * groups - 3;
    let mut edges = [0.0; ROW * ROWS];
    convolve(simd, filter.weights(), &cells.0[Cells::at(0)..], &mut edges[..ROW * rows]);

    let mut best = (0.0, 0, Direction::Forward);
    for row in 0..=rows - SYNC_EDGES {
        let near = &edges[ROW * row..][..ROW * SYNC_EDGES];
        let [mut forward, mut reverse, mut power] = [f32x8::splat(simd, 0.0); 3];
        for edge in 0..SYNC_EDGES {
            let values = eight(simd, near, ROW * edge);
            forward = values.mul_add(SYNC_SIGNS[edge], forward);
            reverse = values.mul_add(SYNC_SIGNS[SYNC_EDGES - 1 - edge], reverse);
            power = values.mul_add(values, power);
        }
        for (sum, direction) in [(forward, Direction::Forward), (reverse, Direction::Reverse)] {
            let explained = sum * sum * (1.0 / SYNC_EDGES as f32);
            let is_clear = explained.simd_gt((power - explained) * LEAST_CLARITY);
            if is_clear.any_true() {
                let merits: [f32; 8] = is_clear.select(explained, f32x8::splat(simd, 0.0)).into();
                for (cell, merit) in merits.into_iter().enumerate() {
                    if merit > best.0 {
                        best = (merit, ROW * row + cell, direction);
                    }
                }
            }
        }
    }
    let (merit, cell, direction) = best;
    let first = to + ((cell + 12) as f64 / ROW as f64 - (GROUP * groups) as f64) * period;
    let boundary =
        if direction == Direction::Forward { first + (SYNC_EDGES - 1) as f64 * period } else { first };
    (merit > 0.0)
        .then_some((merit, SyncWord { boundary, period, direction, filter, is_at_play_speed: false }))
}
