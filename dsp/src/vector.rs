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
