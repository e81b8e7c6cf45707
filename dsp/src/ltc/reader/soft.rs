//! The soft values of one frame's clock edges, and how clear they are.

use fearless_simd::{f32x8, prelude::*};

use super::equaliser::EDGES;
use super::sighting::{SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::Direction;
use crate::ltc::word::BITS;
use crate::vector::eight;

/// 1 for the edges that the statistics are taken over. The two at each end may lack a neighbour.
const INNER: [f32; EDGES] = {
    let mut inner = [0.0; EDGES];
    let mut edge = 2;
    while edge <= BITS - 2 {
        inner[edge] = 1.0;
        edge += 1;
    }
    inner
};
const INNER_EDGES: f32 = (BITS - 3) as f32;

#[derive(Clone, Debug)]
pub(super) struct Soft {
    /// In order of time, scaled so that the mean magnitude is 1.
    pub values: [f32; EDGES],
    /// The variance of the magnitudes.
    pub variance: f32,
}

/// How the edges where the sync word should be agree with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SyncMatch {
    /// The sign of edge 64 of the word.
    pub polarity: f32,
    /// The mean agreement, which is 1 for a sync word.
    pub mean: f32,
    /// The sum of the disagreements, in whole edges.
    pub against: f32,
    /// The agreement of the edge that agrees least.
    pub weakest: f32,
}

impl Soft {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, mut values: [f32; EDGES]) -> Soft {
        let mut total = f32x8::splat(simd, 0.0);
        for (group, values) in values.chunks_exact(8).enumerate() {
            total += f32x8::from_slice(simd, values).abs() * eight(simd, &INNER, 8 * group);
        }
        let scale = INNER_EDGES / total.reduce_sum().max(1e-9);
        let mut spread = f32x8::splat(simd, 0.0);
        for (group, values) in values.chunks_exact_mut(8).enumerate() {
            let scaled = f32x8::from_slice(simd, values) * scale;
            // One loud click is judged where it falls, and must not condemn the whole frame.
            let deviation = (scaled.abs() - 1.0).min(1.5) * eight(simd, &INNER, 8 * group);
            spread += deviation * deviation;
            scaled.store_slice(values);
        }
        Soft { values, variance: (spread.reduce_sum() / INNER_EDGES).max(1e-7) }
    }

    /// The value of edge `edge` of the word, which in reverse is played last to first.
    #[inline(always)]
    pub fn of_word(&self, direction: Direction, edge: usize) -> f32 {
        self.values[if direction == Direction::Forward { edge } else { BITS - edge }]
    }

    #[inline(always)]
    pub fn sync_match<S: Simd>(&self, simd: S, direction: Direction) -> SyncMatch {
        const FIRST: usize = BITS + 1 - SYNC_EDGES;
        let last = (self.of_word(direction, BITS) * SYNC_SIGNS[SYNC_EDGES - 1]).clamp(-1.5, 1.5);
        let (early, late) = (
            (self.eight_of_word(simd, direction, FIRST) * eight(simd, &SYNC_SIGNS, 0)).min(1.5).max(-1.5),
            (self.eight_of_word(simd, direction, FIRST + 8) * eight(simd, &SYNC_SIGNS, 8)).min(1.5).max(-1.5),
        );
        let sum = (early + late).reduce_sum() + last;
        let polarity = 1f32.copysign(sum);
        let (early, late, last) = (early * polarity, late * polarity, last * polarity);
        SyncMatch {
            polarity,
            mean: sum.abs() / SYNC_EDGES as f32,
            against: -(early.min(0.0).max(-1.0) + late.min(0.0).max(-1.0)).reduce_sum()
                - last.clamp(-1.0, 0.0),
            weakest: early.min(late).reduce_min().min(last),
        }
    }

    /// Eight edges of the word from `edge` on.
    #[inline(always)]
    pub fn eight_of_word<S: Simd>(&self, simd: S, direction: Direction, edge: usize) -> f32x8<S> {
        match direction {
            Direction::Forward => eight(simd, &self.values, edge),
            Direction::Reverse => eight(simd, &self.values, BITS - 7 - edge).reverse(),
        }
    }
}
