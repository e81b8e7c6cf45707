//! Linear prediction, which whitens noise of any colour: hum, a tone, a voice or reverberation.

use fearless_simd::{f32x8, prelude::*};

use crate::vector::eight;

/// The autocorrelation of `signal` at lags 0 to `N` - 1. Its length must be a multiple of eight,
/// and it must begin with `lead` zeros, at least `N` - 1 and also a multiple of eight.
#[inline(always)]
pub(super) fn autocorrelation<S: Simd, const N: usize>(simd: S, signal: &[f32], lead: usize) -> [f32; N] {
    let mut sums = [f32x8::splat(simd, 0.0); N];
    for at in (lead..signal.len()).step_by(8) {
        let recent = &signal[at + 1 - N..][..N + 7];
        let now = eight(simd, recent, N - 1);
        for (lag, sum) in sums.iter_mut().enumerate() {
            *sum = now.mul_add(eight(simd, recent, N - 1 - lag), *sum);
        }
    }
    let mut totals = [0.0; N];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.reduce_sum();
    }
    totals
}

/// The prediction-error filter, by the Levinson-Durbin recursion, and the energy that it leaves.
///
/// `floor` is white noise that is taken to be there too, as a share of the power. It bounds how far
/// the filter lifts a band that holds nothing.
pub(super) fn whitener<const N: usize>(autocorrelation: &[f32; N], floor: f64) -> ([f32; N], f32) {
    let lags = autocorrelation.map(f64::from);
    let (mut taps, mut error) = ([0.0; N], lags[0] * (1.0 + floor) + 1e-30);
    taps[0] = 1.0;
    for order in 1..N {
        let reflection = -(0..order).map(|tap| taps[tap] * lags[order - tap]).sum::<f64>() / error;
        // Only rounding takes it this far, and the filter so far is still sound.
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        let before = taps;
        (1..=order).for_each(|tap| taps[tap] += reflection * before[order - tap]);
        error *= 1.0 - reflection * reflection;
    }
    (taps.map(|tap| tap as f32), error as f32)
}

/// Sets each `output[n]` to the sum of `taps[i] * input[n + N - 1 - i]`, eight at a time.
#[inline(always)]
pub(super) fn convolve<S: Simd, const N: usize>(simd: S, taps: &[f32; N], input: &[f32], output: &mut [f32]) {
    for (step, output) in output.chunks_exact_mut(8).enumerate() {
        let input = &input[8 * step..][..N + 7];
        // Two sums, so that each multiplication need not wait for the last.
        let mut sums = [f32x8::splat(simd, 0.0); 2];
        for (lag, &tap) in taps.iter().enumerate() {
            sums[lag % 2] = eight(simd, input, N - 1 - lag).mul_add(tap, sums[lag % 2]);
        }
        (sums[0] + sums[1]).store_slice(output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whitener_inverts_a_one_pole_process() {
        let lags: [f32; 5] = std::array::from_fn(|lag| 0.8f32.powi(lag as i32));
        let (taps, error) = whitener(&lags, 0.0);
        assert!(taps.iter().zip([1.0, -0.8, 0.0, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-5), "{taps:?}");
        assert!((error - 0.36).abs() < 1e-5);
    }

    #[test]
    fn silence_is_left_as_it_is() {
        assert_eq!(whitener(&[0.0; 3], 0.0).0, [1.0, 0.0, 0.0]);
    }
}
