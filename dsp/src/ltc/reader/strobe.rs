//! The short cut for clean, steady code: one sample from the middle of each half bit.
//!
//! If the eye is wide open at all 160 of them, there is nothing for a better method to add.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::curve::{Curve, MEASURED};
use super::pyramid::{Octave, Pyramid};
use super::slot::Slot;
use crate::ltc::Direction;
use crate::ltc::edges::{DATA_EDGES, SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::word::BITS;
use crate::vector::eight;

/// Steps that vary less than this, as a variance, are those of clean code: white noise 23 dB down.
pub(super) const EVEN: f32 = 0.0025;
/// No level or step of clean code is further from the mean than this share of it: five deviations.
pub(super) const WIDE_OPEN: f32 = 0.35;
/// Samples on each side of an edge in which it settles. A half bit must have room for both.
pub(super) const REACH: usize = 3;

/// Where an edge is among `samples`, which are settled at both ends. The area under it gives that
/// exactly, whatever its shape between the samples.
#[inline(always)]
pub(super) fn edge_time([before, a, b, c, d, after]: [f32; 2 * REACH]) -> f32 {
    1.0 + (4.0 * after - (a + b) - (c + d)) / (after - before)
}

/// The frame that begins at `boundary`, and the length of a bit at its end, if it is clean and on time.
pub(super) fn strobe(
    pyramid: &mut Pyramid,
    boundary: f64,
    period: f64,
    direction: Direction,
) -> Option<(Slot, f64)> {
    let octave = pyramid.octave_for(period);
    pyramid.refresh(octave);
    let (signal, scale) = (pyramid.octave(octave), f64::from(1u32 << octave));
    let (start, bit) = (boundary / scale, period / scale);
    if bit < (4 * REACH) as f64 || (start as i64) < signal.oldest() {
        return None;
    }
    let (turned, step, variance) =
        dispatch!(pyramid.simd, simd => read(simd, signal, start, bit, direction))?;

    let mut is_on_time = true;
    let mut time = |edge: usize| {
        let first = (start + edge as f64 * bit + 0.5) as i64 - REACH as i64;
        let window = signal.window(first);
        let time = edge_time(std::array::from_fn(|at| window[at]));
        // The slope of droop would pass for an edge in the middle.
        let is_edge = (window[2 * REACH - 1] - window[0]).abs() > step / 2.0;
        is_on_time &= is_edge && (time - REACH as f32).abs() < 1.0;
        (first as f64 + f64::from(time)) * scale
    };
    let mut centres = [0.0; MEASURED];
    for (group, centre) in centres.iter_mut().enumerate() {
        *centre = (time(8 * group + 4) + time(8 * group + 7)) / 2.0;
    }
    // A change of speed could slip the last bits by half a bit, onto edges that look on time.
    _ = (time(BITS - 3), time(BITS - 2));
    let curve = is_on_time.then(|| Curve::fit(&centres))?;
    let bounds = [0.0, BITS as f64].map(|edge| curve.time(edge));
    // A step is between two samples, each with the noise of this octave.
    let slot = Slot::clean(bounds, direction, turned, step / 2.0, 1.0 / (2.0 * variance * scale as f32));
    Some((slot, curve.period(BITS as f64)))
}

/// The data edges that go against edge 64, the mean step, and its variance as a share of that.
#[inline(always)]
fn read<S: Simd>(
    simd: S,
    signal: &Octave,
    start: f64,
    bit: f64,
    direction: Direction,
) -> Option<(u64, f32, f32)> {
    // The first half of each bit, and the second. In 2³²nds of a sample, which wrap as the ring does.
    let (mut firsts, mut seconds) = ([0.0; BITS + 8], [0.0; BITS]);
    let unit = (1u64 << 32) as f64;
    let half = (bit * unit / 2.0) as u64;
    let mut place = ((start as u64) << 32).wrapping_add((start.fract() * unit) as u64 + half / 2);
    for (first, second) in firsts.iter_mut().zip(&mut seconds) {
        *first = signal.sample((place >> 32) as i64);
        *second = signal.sample((place.wrapping_add(half) >> 32) as i64);
        place = place.wrapping_add(2 * half);
    }
    // The last edge is shared with whatever follows, so the one before stands in for its step.
    firsts[BITS] = firsts[BITS - 1] - seconds[BITS - 2] + seconds[BITS - 1];

    let [mut middle, mut sum, mut squares, mut high] = [f32x8::splat(simd, 0.0); 4];
    for at in (0..BITS).step_by(8) {
        let (before, after) = (eight(simd, &seconds, at), eight(simd, &firsts, at + 1));
        middle += before + eight(simd, &firsts, at);
        sum += (after - before).abs();
    }
    let (middle, step) = (middle.reduce_sum() / (2 * BITS) as f32, sum.reduce_sum() / BITS as f32);
    let (mut first_signs, mut second_signs) = (0u128, 0u128);
    for at in (0..BITS).step_by(8) {
        let error = (eight(simd, &firsts, at + 1) - eight(simd, &seconds, at)).abs() * (1.0 / step) - 1.0;
        squares = error.mul_add(error, squares);
        for (halves, signs) in [(&firsts[..], &mut first_signs), (&seconds[..], &mut second_signs)] {
            let level = eight(simd, halves, at) - middle;
            high = high.max((level.abs() * (2.0 / step) - 1.0).abs());
            *signs |= u128::from(level.simd_gt(0.0).to_bitmask()) << at;
        }
    }
    let variance = squares.reduce_sum() / BITS as f32;
    // A bit for each clock edge that rises. The level must change at every one.
    let rises = first_signs | (!second_signs >> (BITS - 1) & 1) << BITS;
    let is_biphase = (first_signs >> 1 ^ second_signs).trailing_ones() >= BITS as u32 - 1;
    let rises = if direction == Direction::Forward { rises } else { rises.reverse_bits() >> (127 - BITS) };
    let turned = if rises >> DATA_EDGES & 1 == 1 { !rises } else { rises };
    let has_sync =
        (0..SYNC_EDGES).all(|edge| (turned >> (DATA_EDGES + edge) & 1 == 1) == (SYNC_SIGNS[edge] < 0.0));
    (step > 1e-15 && variance < EVEN && high.reduce_max() < WIDE_OPEN && is_biphase && has_sync).then_some((
        turned as u64,
        step,
        variance.max(1e-9),
    ))
}
