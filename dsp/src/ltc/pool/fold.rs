//! Epoch folding: the energy of the sync word at each place in the frame, summed over many frames.
//!
//! Energy, because the sign of the sync word changes with the data unless the source sets its
//! polarity bit.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::whitened::Whitened;
use crate::ltc::edges::{SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::word::BITS;
use crate::time::Rate;
use crate::vector::eight;

/// Places in a bit. The sync word is then never more than a sixteenth of a bit from one.
const STEPS: usize = 8;
const PLACES: usize = STEPS * BITS;
/// Frames that are remembered. A clock that is 100 ppm off moves a quarter of a bit in as many.
pub(super) const MEMORY: f32 = 32.0;
/// Frames by which a fold at another count has lost the sync word.
const FEWEST_FRAMES: f32 = 4.0;
/// Noise alone seldom has a peak this many deviations above the mean. A false one costs only time.
const DEVIATIONS: f32 = 6.0;

#[derive(Debug)]
pub(super) struct Fold {
    pub rate: Rate,
    /// The length of a frame, and the time of place 0 in the next.
    pub length: f64,
    next: f64,
    energies: [f32; PLACES],
    frames: f32,
    /// The strongest place, if it stands out.
    pub peak: Option<Peak>,
}

/// A place where the sync word seems to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    /// The time of its last edge, in the frame that was last folded.
    pub boundary: f64,
    /// The mean square of its correlation.
    pub energy: f32,
}

impl Fold {
    pub fn new(rate: Rate, sample_rate: f64) -> Fold {
        let length = sample_rate / rate.fps();
        Fold { rate, length, next: 0.0, energies: [0.0; PLACES], frames: 0.0, peak: None }
    }

    /// Lets the signal go by, and forgets what was folded.
    pub fn skip(&mut self, signal: &Whitened) {
        (self.next, self.frames, self.peak) = (signal.now(), 0.0, None);
    }

    /// Folds in the next frame if it has arrived, and says whether it had.
    pub fn advance(&mut self, signal: &Whitened) -> bool {
        const EDGES: usize = PLACES + STEPS * (SYNC_EDGES - 1);
        let step = self.length / PLACES as f64;
        if self.next + (EDGES + STEPS) as f64 * step > signal.now() {
            return false;
        }
        self.frames = (self.frames + 1.0).min(MEMORY);
        dispatch!(signal.simd, simd => {
            let (origin, mut integrals, mut edges) = (signal.integral(self.next), [0.0; EDGES + STEPS], [0.0; EDGES]);
            let mut time = self.next;
            for integral in &mut integrals {
                *integral = (signal.integral(time) - origin) as f32;
                time += step;
            }
            // Edge `n` is half a bit after integral `n`.
            for (at, edge) in edges.iter_mut().enumerate() {
                *edge = integrals[at] - 2.0 * integrals[at + STEPS / 2] + integrals[at + STEPS];
            }
            for (bit, energies) in self.energies.chunks_exact_mut(STEPS).enumerate() {
                let mut sum = f32x8::splat(simd, 0.0);
                for (edge, &sign) in SYNC_SIGNS.iter().enumerate() {
                    sum = eight(simd, &edges, STEPS * (bit + edge)).mul_add(sign, sum);
                }
                // The offset keeps silence from fading into subnormal numbers, which are slow.
                let before = eight(simd, energies, 0);
                (before + (sum * sum + 1e-12 - before) * (1.0 / self.frames)).store_slice(energies);
            }
        });
        self.next += self.length;
        self.peak = self.strongest();
        true
    }

    fn strongest(&self) -> Option<Peak> {
        let (mut place, mut energy, mut sum) = (0, 0.0, 0.0);
        for (at, &here) in self.energies.iter().enumerate() {
            sum += here;
            if here > energy {
                (place, energy) = (at, here);
            }
        }
        // The mean of n squares of noise has a deviation of √(2/n) of itself.
        let stands_out = self.frames >= FEWEST_FRAMES
            && energy > sum / PLACES as f32 * (1.0 + DEVIATIONS * (2.0 / self.frames).sqrt());
        let bits = place as f64 / STEPS as f64 + 0.5 + (SYNC_EDGES - 1) as f64;
        stands_out.then(|| Peak { boundary: self.next - self.length * (1.0 - bits / BITS as f64), energy })
    }
}
