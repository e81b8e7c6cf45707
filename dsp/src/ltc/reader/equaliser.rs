//! Turns the cells around each clock edge into one soft value: about 1 if it rises, -1 if it falls.
//!
//! The plain weights are the matched filter of a square wave, which is the best there is in white
//! noise. Learnt weights undo droop, spikes, dullness and phase error, and null hum and speech.

use fearless_simd::{f32x8, prelude::*};

use super::cells::{Cells, FIRST_EDGE, ROW};
use crate::vector::eight;

/// Differences between twelve cells in a row: three bits. Differences take DC out exactly.
const TAPS: usize = 11;
/// Clock edges 0 to 80, and room for a whole vector.
pub(super) const EDGES: usize = 88;
/// Learning leaves out the ends of the frame, where the code may begin or stop.
const LEARNT_FROM: std::ops::Range<usize> = 4..76;
/// How much of what was learnt is kept at each new lesson.
const KEPT: f32 = 0.75;

pub(super) type Weights = [f32; TAPS];

/// The half bit after an edge less the half bit before, less the slope between its neighbours.
pub(super) const PLAIN: Weights = [-0.125, -0.25, -0.375, -0.5, 0.5, 1.5, 0.5, -0.5, -0.375, -0.25, -0.125];

/// Each cell's difference to the next, in units of the frame's mean step.
pub(super) struct Slopes([[f32; ROW]; 4]);

impl Slopes {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, cells: &Cells) -> Slopes {
        let scale = 1.0 / cells.strength().max(1e-15);
        let mut slopes = [[0.0; ROW]; 4];
        for at in (0..ROW - 8).step_by(8) {
            for (row, slopes) in slopes.iter_mut().enumerate() {
                let slope = (eight(simd, &cells.rows[(row + 1) % 4], at + (row + 1) / 4)
                    - eight(simd, &cells.rows[row], at))
                    * scale;
                // A bound keeps every product below finite, whatever DC rides on silence.
                slope.min(1e6).max(-1e6).store_slice(&mut slopes[at..][..8]);
            }
        }
        Slopes(slopes)
    }

    /// Tap `tap` of eight edges from `edge` on.
    #[inline(always)]
    fn tap<S: Simd>(&self, simd: S, tap: usize, edge: usize) -> f32x8<S> {
        eight(simd, &self.0[tap % 4], FIRST_EDGE + edge + tap / 4 - 1)
    }

    #[inline(always)]
    pub fn filter<S: Simd>(&self, simd: S, weights: &Weights) -> [f32; EDGES] {
        let mut soft = [0.0; EDGES];
        for (group, out) in soft.chunks_exact_mut(8).enumerate() {
            let mut sum = f32x8::splat(simd, 0.0);
            for (tap, &weight) in weights.iter().enumerate() {
                sum = self.tap(simd, tap, 8 * group).mul_add(weight, sum);
            }
            sum.store_slice(out);
        }
        soft
    }
}

/// Least-squares weights, from the normal equations of the last few frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Equaliser {
    covariance: [[f32; TAPS]; TAPS],
    correlation: [f32; TAPS],
    edges_seen: f32,
}

impl Equaliser {
    /// Takes the signs of `soft` to be right, and returns the weights that best give them.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, slopes: &Slopes, soft: &[f32; EDGES]) -> Option<Weights> {
        for row in 0..TAPS {
            let mut products = [f32x8::splat(simd, 0.0); TAPS];
            let mut agreement = f32x8::splat(simd, 0.0);
            for edge in LEARNT_FROM.step_by(8) {
                let tap = slopes.tap(simd, row, edge);
                agreement += eight(simd, soft, edge).simd_lt(0.0).select(-tap, tap);
                for (column, product) in products.iter_mut().enumerate() {
                    *product = tap.mul_add(slopes.tap(simd, column, edge), *product);
                }
            }
            self.correlation[row] = self.correlation[row] * KEPT + agreement.reduce_sum();
            for (kept, product) in self.covariance[row].iter_mut().zip(products).take(row + 1) {
                *kept = *kept * KEPT + product.reduce_sum();
            }
        }
        self.edges_seen = self.edges_seen * KEPT + LEARNT_FROM.len() as f32;
        self.solve()
    }

    /// How much better the weights fit the frame just learnt than they would fit another.
    pub fn flattery(&self) -> f32 {
        1.0 + 2.0 * TAPS as f32 / self.edges_seen.max(1.0)
    }

    /// By Cholesky's method, drawn a little towards the plain weights where the signal is silent.
    fn solve(&self) -> Option<Weights> {
        let ridge = (0..TAPS).map(|tap| f64::from(self.covariance[tap][tap])).sum::<f64>() * 1e-4;
        let mut lower = [[0.0; TAPS]; TAPS];
        let mut weights = [0.0; TAPS];
        let mut inverse = [0.0; TAPS];
        for row in 0..TAPS {
            for column in 0..=row {
                let known: f64 = (0..column).map(|k| lower[row][k] * lower[column][k]).sum();
                let rest = f64::from(self.covariance[row][column]) - known;
                if column < row {
                    lower[row][column] = rest * inverse[column];
                } else {
                    inverse[row] = 1.0 / (rest + ridge).sqrt();
                }
            }
            let known: f64 = (0..row).map(|k| lower[row][k] * weights[k]).sum();
            weights[row] =
                (f64::from(self.correlation[row]) + ridge * f64::from(PLAIN[row]) - known) * inverse[row];
        }
        for row in (0..TAPS).rev() {
            let known: f64 = (row + 1..TAPS).map(|k| lower[k][row] * weights[k]).sum();
            weights[row] = (weights[row] - known) * inverse[row];
        }
        weights.iter().all(|weight| weight.abs() < 1e4).then(|| weights.map(|weight| weight as f32))
    }
}
