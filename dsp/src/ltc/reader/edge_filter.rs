//! A short filter that gives the sign of each clock edge before anything is known of the channel.

use fearless_simd::{f32x8, prelude::*};

use super::cells::{Cells, ROW};
use crate::vector::eight;

/// Taps of a prediction-error filter on cells: it looks back one bit.
pub(super) const TAPS: usize = ROW + 1;

/// Weights for the cells of an edge's row and of the row on each side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct EdgeFilter([f32; 3 * ROW]);

impl EdgeFilter {
    /// The matched filter of a square wave: the half bit after an edge less the half bit before.
    /// Square code sums to nothing over a row, so the rows beside it measure the slope of hum. A
    /// slope gives the middle row 16 and their difference 128, so an eighth of that is taken off.
    pub const SQUARE: EdgeFilter = {
        let mut weights = [0.125; 3 * ROW];
        let mut cell = ROW;
        while cell < 3 * ROW {
            weights[cell] = [-1.0, 1.0, -0.125, -0.125][cell / (ROW / 2) - 2];
            cell += 1;
        }
        EdgeFilter(weights)
    };

    /// The matched filter of a square wave in noise that `whitener` makes white. The whitener is
    /// applied forwards and backwards, so it moves no edge.
    pub fn whitened(whitener: &[f32; TAPS]) -> EdgeFilter {
        let mut weights = [0.0; 3 * ROW];
        for lag in 0..TAPS {
            let product: f32 = whitener.iter().zip(&whitener[lag..]).map(|(a, b)| a * b).sum();
            let product = if lag == 0 { product / 2.0 } else { product };
            for cell in ROW..2 * ROW {
                let signed = if cell < ROW + ROW / 2 { -product } else { product };
                weights[cell - lag] += signed;
                weights[cell + lag] += signed;
            }
        }
        EdgeFilter(weights)
    }

    /// The products for an edge whose row begins at cell `at`. Their sum is the filter's output.
    #[inline(always)]
    pub fn products<S: Simd>(&self, simd: S, cells: &Cells, at: usize) -> f32x8<S> {
        let near = &cells.0[at - ROW..][..3 * ROW];
        let outer = eight(simd, near, 0) * eight(simd, &self.0, 0);
        let outer = eight(simd, near, 2 * ROW).mul_add(eight(simd, &self.0, 2 * ROW), outer);
        eight(simd, near, ROW).mul_add(eight(simd, &self.0, ROW), outer)
    }

    pub fn weights(&self) -> &[f32; 3 * ROW] {
        &self.0
    }
}
