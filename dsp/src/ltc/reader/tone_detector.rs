//! Finds the twelve ones in a row that only the sync word has.
//!
//! Whatever a signal path does to the waveform, those bits are a burst of twelve cycles of one
//! tone. Each octave is band-passed and watched for such a run of evenly spaced zero crossings.

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*};

use super::pyramid::{Pyramid, WINDOW};
use crate::vector::eight;

/// Crossings that are remembered from one step to the next: more than the longest run that is used.
const KEPT: usize = 40;
/// Even cycles in a run, counted at each crossing. A sync word has 25 crossings, of which the first
/// five only set the rhythm, and the zeros at its ends may add or take a few.
const RUN: std::ops::RangeInclusive<u32> = 16..=28;
/// Crossings are timed in these parts of a sample, and the count wraps.
const UNIT: i32 = 256;
/// The band-pass reaches this many samples to each side.
const REACH: i64 = 3;
/// The most samples that are filtered at a time, and the fewest that are worth the overhead.
const STEP: usize = 256;
const LEAST_STEP: i64 = 16;

/// Most of the work is in the finest octaves, where only code at shuttle speed can be. Once they have
/// heard nothing but other sound for `ROUND` samples, they are watched for `LOOK` of each `ROUND`.
/// A look is longer than their longest frame, and the pyramid reaches back over a round.
const LOOK: i64 = 1024;
const ROUND: i64 = 4096;

/// A burst of tone that may be the ones of a sync word. Times are in input samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Burst {
    /// The last crossing that kept the rhythm.
    pub end: f64,
    /// The length of a cycle, and so of a bit.
    pub period: f64,
}

#[derive(Clone, Debug)]
struct Watch {
    /// The next sample to filter, and the filter's output before it.
    cursor: i64,
    last_output: f32,
    /// Times of the latest crossings, and a bit for each that kept the rhythm, the latest highest.
    crossings: [i32; KEPT],
    even: u32,
    /// The last sample at which there was silence or code.
    calm: i64,
}

#[derive(Debug)]
pub(super) struct ToneDetector {
    watches: Box<[Watch]>,
    shuttle_octaves: usize,
    /// The crossings that one watch has kept, and then those of its latest step.
    times: Box<[i32; KEPT + STEP + 40]>,
}

impl ToneDetector {
    pub fn new(octaves: usize, play_speed_bit: f64) -> ToneDetector {
        // An octave passes bits of up to eight samples, and a 30-frame bit is five sixths of this one.
        let shuttle_octaves =
            (0..octaves).filter(|octave| f64::from(8 << octave) < 0.75 * play_speed_bit).count();
        let watch = Watch { cursor: 0, last_output: 0.0, crossings: [0; KEPT], even: 0, calm: 0 };
        ToneDetector { watches: vec![watch; octaves].into(), shuttle_octaves, times: Box::new([0; _]) }
    }

    /// Whether there has been neither silence nor code for four rounds: a third of a second at 48 kHz.
    pub fn hears_other_sound(&self) -> bool {
        self.watches.first().is_some_and(|watch| watch.cursor - watch.calm > 4 * ROUND)
    }

    /// Looks through all that has arrived since the last call, but at nothing before `from`.
    pub fn search(&mut self, pyramid: &mut Pyramid, from: f64, mut on_burst: impl FnMut(Burst)) {
        pyramid.refresh_all();
        let times = &mut self.times[..];
        dispatch!(pyramid.simd, simd => {
            for (octave, watch) in self.watches.iter_mut().enumerate() {
                let signal = pyramid.octave(octave);
                watch.skip_to(from as i64 >> octave, signal.oldest(), octave < self.shuttle_octaves);
                while watch.cursor + LEAST_STEP + REACH <= signal.count() {
                    let length = ((signal.count() - REACH - watch.cursor) as usize).min(STEP) & !7;
                    times[..KEPT].copy_from_slice(&watch.crossings);
                    let count = watch.band_pass(simd, signal.window(watch.cursor - REACH), length, times);
                    watch.find_runs(simd, times, count, octave, &mut on_burst);
                    watch.crossings.copy_from_slice(&times[count - KEPT..count]);
                    watch.cursor += length as i64;
                    if count == KEPT {
                        watch.calm = watch.cursor;
                    }
                }
            }
        });
    }
}

impl Watch {
    /// Passes over the code that was read up to `from`, over what is forgotten, and over the rest of a round.
    #[inline(always)]
    fn skip_to(&mut self, from: i64, oldest: i64, is_shuttle: bool) {
        self.calm = self.calm.max(from);
        let (mut earliest, busy) = (from.max(oldest + REACH), self.cursor - self.calm);
        if is_shuttle && busy > ROUND && busy % ROUND > LOOK {
            earliest = earliest.max(self.cursor + ROUND - busy % ROUND);
        }
        if self.cursor < earliest {
            (self.cursor, self.even) = (earliest, 0);
        }
    }

    /// Passes cycles of 3.6 to 8.3 samples, with no delay. Appends the zero crossings to the kept
    /// ones in `times`, and returns how many there are then.
    #[inline(always)]
    fn band_pass<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32; WINDOW],
        length: usize,
        times: &mut [i32],
    ) -> usize {
        let (mut last, mut count) = (f32x8::splat(simd, self.last_output), KEPT);
        let origin = (self.cursor as i32).wrapping_mul(UNIT).wrapping_sub(UNIT / 2);
        let mut earlier = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) * UNIT + origin;
        for step in 0..length.min(STEP) / 8 {
            let at = 8 * step;
            let middle = eight(simd, input, at + 3);
            let passed = (eight(simd, input, at + 2) - eight(simd, input, at))
                + (eight(simd, input, at + 4) - eight(simd, input, at + 6))
                + ((middle - eight(simd, input, at + 1)) + (middle - eight(simd, input, at + 5))) * 2.0;
            let before = last.slide::<7>(passed);
            let fraction = before.abs() * UNIT as f32 / (before.abs() + passed.abs() + 1e-30);
            let crosses = passed.simd_lt(0.0) ^ before.simd_lt(0.0);
            (earlier + fraction.to_int::<i32x8<S>>()).compress(crosses).store_slice(&mut times[count..][..8]);
            count += crosses.to_bitmask().count_ones() as usize;
            (last, earlier) = (passed, earlier + 8 * UNIT);
        }
        self.last_output = last[7];
        count
    }

    /// Reports each run that a new crossing ends. A cycle is even if it is within a quarter of the
    /// mean of the two before. Whole cycles count, since hum lengthens every other half cycle.
    #[inline(always)]
    fn find_runs<S: Simd>(
        &mut self,
        simd: S,
        times: &[i32],
        count: usize,
        octave: usize,
        on_burst: &mut impl FnMut(Burst),
    ) {
        for from in (KEPT..count).step_by(32) {
            let (near, new, mut even) =
                (&times[from - 5..][..37], (count - from).min(32), u64::from(self.even));
            for at in [0, 8, 16, 24] {
                let cycle = i32x8::from_slice(simd, &near[at + 5..][..8])
                    - i32x8::from_slice(simd, &near[at + 3..][..8]);
                let two =
                    i32x8::from_slice(simd, &near[at + 4..][..8]) - i32x8::from_slice(simd, &near[at..][..8]);
                let (error, allowed) = (cycle + cycle - two, two >> 2);
                even |= (error.simd_lt(allowed) & (-error).simd_lt(allowed)).to_bitmask() << (32 + at);
            }
            let sixteen = [1, 2, 4, 8].into_iter().fold(even, |all, shift| all & all << shift);
            let mut ends = (sixteen << 1 & !even) >> 32 & ((1 << new) - 1);
            while ends != 0 {
                let at = ends.trailing_zeros();
                ends &= ends - 1;
                let run = (even << (32 - at)).leading_ones();
                if RUN.contains(&run) {
                    self.burst(&times[..from + at as usize], run as usize, octave)
                        .into_iter()
                        .for_each(&mut *on_burst);
                }
            }
            self.even = (even >> new) as u32;
        }
    }

    /// Fits a line through the run that ends `times`, without the crossings at its ends, which the
    /// zeros disturb.
    #[cold]
    fn burst(&self, times: &[i32], run: usize, octave: usize) -> Option<Burst> {
        let used = run.min(17);
        let skipped = (run + 4 - used) / 2;
        let middle = (used - 1) as f64 / 2.0;
        let origin = (self.cursor as i32).wrapping_mul(UNIT);
        let (mut mean, mut moment) = (0.0, 0.0);
        for (back, &time) in times.iter().rev().skip(skipped).take(used).enumerate() {
            let earlier = f64::from(origin.wrapping_sub(time)) / f64::from(UNIT);
            mean += earlier / used as f64;
            moment += earlier * (back as f64 - middle);
        }
        let half = moment * 12.0 / (used * (used * used - 1)) as f64;
        let shortest = if octave == 0 { 2.2 } else { 3.2 };
        let scale = f64::from(1u32 << octave);
        (shortest..10.0).contains(&(2.0 * half)).then_some(Burst {
            end: (self.cursor as f64 - mean + half * (middle + skipped as f64)) * scale,
            period: 2.0 * half * scale,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bursts(cycles: usize, period: usize) -> Vec<Burst> {
        let square = |half: usize, count: usize| (0..half * count).map(move |at| [1.0, -1.0][at / half % 2]);
        let audio: Vec<f32> =
            square(period, 8).chain(square(period / 2, 2 * cycles)).chain(square(period, 24)).collect();
        let (mut pyramid, mut found) = (Pyramid::new(8, 24.0), Vec::new());
        pyramid.push(&audio);
        ToneDetector::new(8, 0.0).search(&mut pyramid, 0.0, |burst| found.push(burst));
        found.retain(|burst| (burst.period / period as f64 - 1.0).abs() < 0.02);
        found
    }

    #[test]
    fn twelve_cycles_are_found_at_any_speed_and_other_lengths_are_not() {
        for period in [6, 10, 24, 50, 200] {
            assert!(
                bursts(12, period).iter().any(|burst| (burst.end / period as f64 - 20.0).abs() < 1.5),
                "{period}"
            );
            assert!(bursts(6, period).is_empty() && bursts(20, period).is_empty(), "{period}");
        }
    }
}
