//! Shared by the code that uses vector instructions.
//!
//! `dispatch!` compiles its body once for each instruction set and picks one at run time. Whatever
//! the body calls must be `#[inline(always)]`, or it is compiled for the baseline and runs many
//! times slower. A closure cannot be marked so, and should hold no vector code.

use fearless_simd::{f32x8, prelude::*};

/// The eight values from `at` on.
#[inline(always)]
pub(crate) fn eight<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..][..8])
}

/// Anything louder is not audio, and anything quieter would breed slow subnormal numbers.
const LOUDEST: f32 = 1e7;
const QUIETEST: f32 = 1e-12;

/// Whether an input sample is a number that can be worked with. Any other is read as silence.
#[inline(always)]
pub(crate) fn is_usable(sample: f32) -> bool {
    (QUIETEST..LOUDEST).contains(&sample.abs())
}

/// `samples`, with silence for those that are not usable.
#[inline(always)]
pub(crate) fn usable<S: Simd>(simd: S, samples: f32x8<S>) -> f32x8<S> {
    (samples.abs().simd_ge(QUIETEST) & samples.abs().simd_lt(LOUDEST))
        .select(samples, f32x8::splat(simd, 0.0))
}
