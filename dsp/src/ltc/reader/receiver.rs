//! The coherent receiver, for code in noise and other sound: a smooth clock and a matched filter.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::cells::{Cells, FIRST_EDGE, ROW};
use super::demodulator::{EDGES, Soft, demodulate};
use super::pyramid::Pyramid;
use super::slot::Slot;
use super::timing::Timing;
use crate::ltc::Direction;
use crate::ltc::edges::{DATA_EDGES, SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::word::BITS;
use crate::vector::eight;

/// Past this variance of the soft values, more than three edges in a frame are misread. Such a frame
/// could be predicted, but it was not read.
const READABLE: f32 = 0.33;
/// The most that the signal may say against the sync word, in nats. Noise that leaves a frame
/// readable says more in one frame of a thousand.
const AGAINST_SYNC: f32 = 8.0;
/// Eight edges in a row with a mean magnitude below this are a gap in the code.
const GAP: f32 = 0.4;

/// Reads the frame that `timing` expects next, and moves `timing` on past it.
///
/// If the frame has not all arrived, the error is the time at which to try again.
pub(super) fn receive(
    pyramid: &mut Pyramid,
    timing: &mut Timing,
    direction: Direction,
) -> Result<Option<Slot>, f64> {
    dispatch!(pyramid.simd, simd => receive_with(simd, pyramid, timing, direction))
}

#[inline(always)]
fn receive_with<S: Simd>(
    simd: S,
    pyramid: &mut Pyramid,
    timing: &mut Timing,
    direction: Direction,
) -> Result<Option<Slot>, f64> {
    let (mut walked, mut cells) = (timing.clone(), Cells::EMPTY);
    let curve = walked.walk(simd, pyramid, &mut cells)?;
    let in_word_order = (timing.period() > 0.0) == (direction == Direction::Forward);
    let soft = demodulate(simd, &cells, &mut walked.filter);
    let period = (curve.time(BITS as f64) - curve.time(0.0)).abs() / BITS as f64;
    let read = soft.filter(|soft| soft.variance < READABLE && period > 1.0);
    let Some((llrs, soft)) = read.and_then(|soft| Some((data_llrs(&soft, in_word_order)?, soft))) else {
        // The clock has followed noise, so it goes on from where it was.
        timing.clock.coast(BITS);
        timing.filter = walked.filter;
        return Ok(None);
    };
    *timing = walked;
    let (offset, peak) = mean_edge(simd, &cells, &soft, period as f32);
    let bounds = [0.0, BITS as f64].map(|edge| curve.time(edge + offset));
    let mut slot = Slot::new(bounds, direction, llrs, peak, 1.0 / (soft.noise * period as f32));
    let sizes = soft.values.map(|value| value.abs().min(1.5));
    slot.is_whole = sizes.windows(8).all(|sizes| sizes.iter().sum::<f32>() > 8.0 * GAP);
    slot.is_eye_open = false;
    Ok(Some(slot))
}

/// The LLRs of the data edges against the sync word, if that is there.
#[inline(always)]
fn data_llrs(soft: &Soft, in_word_order: bool) -> Option<[f32; DATA_EDGES]> {
    let walked = |edge: usize| if in_word_order { edge } else { EDGES - 1 - edge };
    let sync = || SYNC_SIGNS.iter().enumerate().map(|(edge, sign)| (walked(DATA_EDGES + edge), sign));
    let correlation: f32 = sync().map(|(at, sign)| soft.values[at].clamp(-1.5, 1.5) * sign).sum();
    let polarity = 1f32.copysign(correlation);
    // The outer edge is shared with the next frame, which may be other code.
    let against: f32 =
        sync().take(SYNC_EDGES - 1).map(|(at, sign)| (-soft.llrs[at] * sign * polarity).max(0.0)).sum();
    (correlation.abs() > 0.6 * SYNC_EDGES as f32 && against < AGAINST_SYNC)
        .then(|| std::array::from_fn(|edge| soft.llrs[walked(edge)] * polarity))
}

/// How far the steepest part of the mean edge is from the clock, in bits, and the code's peak.
///
/// The clock settles where a square wave would fit best. After a coupling capacitor or a
/// transformer the code is no square wave, and the real edge lies beside that place.
#[inline(always)]
fn mean_edge<S: Simd>(simd: S, cells: &Cells, soft: &Soft, period: f32) -> (f64, f32) {
    // The mean over two bits, with the clock edge between cells 7 and 8.
    let (mut sums, mut wave) = ([f32x8::splat(simd, 0.0); 2], [0.0; 2 * ROW]);
    for edge in 1..BITS {
        let weight = (1.0 / (BITS - 1) as f32).copysign(soft.values[edge]);
        for (half, sum) in sums.iter_mut().enumerate() {
            let at = Cells::at(FIRST_EDGE + edge) - ROW / 2 + ROW * half;
            *sum = eight(simd, &cells.0, at).mul_add(weight, *sum);
        }
    }
    sums[0].combine(sums[1]).store_slice(&mut wave);
    let slope = |at: usize| wave[at] - wave[at - 1];
    // Edges in the middle of ones are nearly as steep, where most bits are ones.
    let merit = |at: &usize| slope(*at).abs() * (1.0 - 0.05 * at.abs_diff(ROW) as f32);
    let steepest = (ROW - 4..=ROW + 4).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(ROW);
    // It may fall: on spikes the clock can settle on either side of the real edge.
    let [before, at, after] =
        [steepest - 1, steepest, steepest + 1].map(|at| (slope(at) * slope(steepest).signum()).max(0.0));
    let offset = steepest as f32 - ROW as f32 + (after - before) / (before + at + after + f32::MIN_POSITIVE);
    // An offset within what noise or sampling could cause is less exact than the clock itself.
    if offset.abs() < (0.5 * ROW as f32 / period).max(0.15) + 1.1 * soft.variance.sqrt() {
        (0.0, ((wave[9] + wave[10] - wave[5] - wave[6]) / 4.0).abs().max(1e-12))
    } else {
        let near = &wave[steepest - 3..steepest + 3];
        let (low, high) =
            near.iter().fold((f32::MAX, f32::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        (f64::from(offset) / ROW as f64, ((high - low) / 2.0).max(1e-12))
    }
}
