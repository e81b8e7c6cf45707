//! A comparator with hysteresis: the times at which a stretch of signal crosses its own mean.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::pyramid::{Octave, Pyramid};

/// Crossings are timed in these parts of a sample.
pub(super) const UNIT: i32 = 256;
/// The most samples that are sliced at once: a frame that is three times as long as was expected.
pub(super) const LONGEST: usize = 6912;
/// Samples whose level sets their hysteresis: ten bits or more, so that it follows a fade.
const BLOCK: usize = 256;
/// A frame has at most 160 edges. With room for the bits around it, any more are noise.
const MOST: usize = 320;

/// How a signal is sliced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Setting {
    /// Octaves above the one that suits the bit rate. Each takes 3 dB off white noise.
    pub smoothing: usize,
    /// The threshold on each side of the mean, as a share of the mean magnitude.
    pub hysteresis: f32,
    /// Whether the mean is taken to be zero.
    pub at_zero: bool,
}

/// The crossings of one stretch of one octave, in the order of a walk that may go back in time.
#[derive(Debug)]
pub(super) struct Crossings {
    /// From `origin` in the direction of the walk, in `UNIT`s. After the last come times far off.
    pub times: [i32; 512],
    pub count: usize,
    /// Where the walk runs out of signal.
    pub limit: i32,
    pub mean: f32,
    pub octave: usize,
    /// The sample of that octave that begins at time 0, and 1 or -1.
    origin: i64,
    way: i64,
}

impl Crossings {
    pub fn new() -> Crossings {
        Crossings { times: [0; 512], count: 0, limit: 0, mean: 0.0, octave: 0, origin: 0, way: 1 }
    }

    /// Slices the signal from `from` to `to`, for bits of `period`. There may be too many crossings.
    pub fn slice(
        &mut self,
        pyramid: &mut Pyramid,
        [from, to]: [f64; 2],
        period: f64,
        setting: Setting,
    ) -> Option<()> {
        self.octave = pyramid.octave_for(period) + setting.smoothing;
        if self.octave >= pyramid.octaves() {
            return None;
        }
        pyramid.refresh(self.octave);
        let (signal, scale) = (pyramid.octave(self.octave), self.scale());
        let first = ((from.min(to) / scale).floor() as i64).max(signal.oldest());
        let length = usize::try_from(((from.max(to) / scale) as i64).min(signal.count()) - first).ok()?;
        if !(16..=LONGEST).contains(&length) {
            return None;
        }
        // Whole samples are too coarse to tell the halves of a short bit apart.
        let is_short = period < 16.0 * scale;
        dispatch!(pyramid.simd, simd => self.compare(simd, signal, first, length, setting, is_short))?;
        (self.origin, self.way, self.limit) = (first, 1, length as i32 * UNIT);
        if to < from {
            (self.origin, self.way) = (first + length as i64, -1);
            self.times[..self.count].reverse();
            self.times[..self.count].iter_mut().for_each(|time| *time = self.limit - *time);
        }
        self.times[self.count..][..4].fill(i32::MAX / 8);
        Some(())
    }

    #[inline(always)]
    fn compare<S: Simd>(
        &mut self,
        simd: S,
        signal: &Octave,
        first: i64,
        length: usize,
        Setting { hysteresis, at_zero, .. }: Setting,
        interpolates: bool,
    ) -> Option<()> {
        // Levels are taken from whole vectors. Samples past `length` are stale, and must not count.
        let vectors = |at: usize| {
            &signal.window(first + at as i64).as_chunks::<16>().0[..(length - at).min(BLOCK) / 16]
        };
        let mut sum = f32x16::splat(simd, 0.0);
        for at in (0..length).step_by(BLOCK) {
            for vector in vectors(at) {
                sum += f32x16::load_array_ref(simd, vector);
            }
        }
        let mean = if at_zero { 0.0 } else { sum.reduce_sum() / (length & !15) as f32 };
        let (mut count, mut is_high, mut margin) = (0, u64::from(signal.sample(first) > mean), 0.0);
        for at in (0..length).step_by(BLOCK) {
            let mut sum = f32x16::splat(simd, 0.0);
            for vector in vectors(at) {
                sum += (f32x16::load_array_ref(simd, vector) - mean).abs();
            }
            if length - at >= BLOCK || at == 0 {
                margin = sum.reduce_sum() * (hysteresis / (16 * vectors(at).len()) as f32);
            }
            let window = signal.window(first + at as i64);
            for (samples, at) in window[..BLOCK].as_chunks::<64>().0.iter().zip((at..length).step_by(64)) {
                let (mut above, mut below) = (0, 0);
                for (part, vector) in samples.as_chunks::<16>().0.iter().enumerate() {
                    let vector = f32x16::load_array_ref(simd, vector);
                    above |= vector.simd_gt(mean + margin).to_bitmask() << (16 * part);
                    below |= vector.simd_lt(mean - margin).to_bitmask() << (16 * part);
                }
                // A latch is an adder's carry chain: `above` makes a carry and `below` ends one.
                let before = above.wrapping_add(!below).wrapping_add(is_high) ^ above ^ !below;
                let state = above | before & !below;
                let mut changes = (state ^ before) & u64::MAX >> 64usize.saturating_sub(length - at);
                is_high = state >> 63;
                let found = changes.count_ones() as usize;
                // Eight at a time whether or not there are so many, since a branch costs more.
                for times in self.times[count..].as_chunks_mut::<8>().0.iter_mut().take(found.div_ceil(8)) {
                    for time in times {
                        *time = (at as i32 + changes.trailing_zeros() as i32) * UNIT;
                        changes &= changes.wrapping_sub(1);
                    }
                }
                if interpolates {
                    for time in &mut self.times[count..count + found] {
                        let after = first + i64::from(*time / UNIT);
                        let [a, b] = [after - 1, after].map(|at| signal.sample(at) - mean);
                        *time += ((((margin.copysign(b) - a) / (b - a)).clamp(0.0, 1.0) - 0.5) * UNIT as f32)
                            as i32;
                    }
                }
                count += found;
                if count > MOST {
                    return None;
                }
            }
        }
        (self.count, self.mean) = (count, mean);
        Some(())
    }

    /// Input samples in a sample of the octave.
    pub fn scale(&self) -> f64 {
        f64::from(1u32 << self.octave)
    }

    /// A time in the input as a time in the walk.
    pub fn walked(&self, time: f64) -> i32 {
        ((time / self.scale() - self.origin as f64) * (self.way * i64::from(UNIT)) as f64) as i32
    }

    /// A time in the walk, in samples of the octave, as a time in the input.
    pub fn in_input(&self, samples: f64) -> f64 {
        (self.origin as f64 + self.way as f64 * samples) * self.scale()
    }

    /// Sample `at` of the walk.
    #[inline(always)]
    pub fn sample(&self, signal: &Octave, at: i32) -> f32 {
        signal.sample(self.origin + (i64::from(at) ^ self.way >> 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ripple_inside_the_hysteresis_is_no_crossing() {
        let level = |at: usize| [1.0, 0.1, -0.1, 0.1, -1.0, -0.1, 0.1, -0.1][at / 5 % 8] + 3.0;
        let (mut pyramid, mut crossings) = (Pyramid::new(1, 24.0), Crossings::new());
        pyramid.push(&(0..1280).map(level).collect::<Vec<_>>());
        crossings
            .slice(
                &mut pyramid,
                [0.0, 1280.0],
                20.0,
                Setting { smoothing: 0, hysteresis: 0.5, at_zero: false },
            )
            .unwrap();
        let times: Vec<_> = (1..64).map(|at| 20 * at * UNIT).collect();
        assert_eq!(crossings.times[..crossings.count], times);
    }
}
