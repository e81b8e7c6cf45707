//! Finds the twelve ones in a row that only the sync word has.
//!
//! Whatever a signal path does to the waveform, those bits are a burst of twelve cycles of one
//! tone. Each octave is band-passed and watched for such a run of evenly spaced zero crossings.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*};

use super::history::{History, WINDOW};
use crate::vector::eight;

/// Crossings remembered, which is more than the longest run that is used.
const CROSSINGS: usize = 32;
/// Even cycles in a run, counted at each crossing. A sync word has 23, less or more at its ends.
const RUN: std::ops::RangeInclusive<u32> = 17..=29;
/// A cycle may be this fraction of the run's mean away from it.
const TOLERANCE: u32 = 4;
/// Crossings are timed in these parts of a sample, and the count wraps.
const UNIT: u32 = 256;
/// The band-pass reaches this many samples to each side.
const REACH: i64 = 3;
const STEP: usize = 64;

/// A burst of tone that may be the ones of a sync word. Times are in input samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Burst {
    /// The last crossing that kept the rhythm.
    pub end: f64,
    /// The length of a cycle, and so of a bit.
    pub period: f64,
}

#[derive(Clone, Debug, Default)]
struct Watch {
    /// The next sample to filter, and the filter's output before it.
    cursor: i64,
    last_output: f32,
    /// Times of the latest crossings, and the count of them all.
    crossings: [u32; CROSSINGS],
    seen: usize,
    cycle: u32,
    run: u32,
}

#[derive(Debug)]
pub(super) struct Finder {
    watches: Box<[Watch]>,
    fractions: [i32; STEP],
}

impl Finder {
    pub fn new(octaves: usize) -> Finder {
        Finder { watches: vec![Watch::default(); octaves].into(), fractions: [0; STEP] }
    }

    /// Looks through all that has arrived since the last call, but at nothing before `from`.
    pub fn search(&mut self, history: &mut History, from: f64, mut on_burst: impl FnMut(Burst)) {
        history.refresh_all();
        dispatch!(history.simd, simd => {
            for (octave, watch) in self.watches.iter_mut().enumerate() {
                let (oldest, count) = history.span(octave);
                let earliest = (from as i64 >> octave).max(oldest + REACH);
                if watch.cursor < earliest {
                    (watch.cursor, watch.run) = (earliest, 0);
                }
                while watch.cursor + 8 + REACH <= count {
                    let length = ((count - REACH - watch.cursor) as usize).min(STEP) & !7;
                    let Some(input) = history.window(octave, watch.cursor - REACH) else { break };
                    let changes = watch.band_pass(simd, input, &mut self.fractions, length);
                    watch.follow(&self.fractions, changes, octave, &mut on_burst);
                    watch.cursor += length as i64;
                }
            }
        });
    }
}

impl Watch {
    /// Passes cycles of 3.6 to 8.3 samples, with no delay. Returns a bit for each sample that has
    /// a zero crossing before it, and puts how far from the sample before in `fractions`.
    #[inline(always)]
    fn band_pass<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32; WINDOW],
        fractions: &mut [i32; STEP],
        length: usize,
    ) -> u64 {
        let (mut last, mut changes) = (f32x8::splat(simd, self.last_output), 0);
        for at in (0..length.min(STEP)).step_by(8) {
            let middle = eight(simd, input, at + 3);
            let passed = (eight(simd, input, at + 2) - eight(simd, input, at))
                + (eight(simd, input, at + 4) - eight(simd, input, at + 6))
                + ((middle - eight(simd, input, at + 1)) + (middle - eight(simd, input, at + 5))) * 2.0;
            let before = last.slide::<7>(passed);
            let fraction = before.abs() * UNIT as f32 / (before.abs() + passed.abs() + 1e-30);
            fraction.to_int::<i32x8<S>>().store_slice(&mut fractions[at..][..8]);
            changes |= (passed.simd_lt(0.0) ^ before.simd_lt(0.0)).to_bitmask() << at;
            last = passed;
        }
        self.last_output = last[7];
        changes
    }

    #[inline(always)]
    fn follow(
        &mut self,
        fractions: &[i32; STEP],
        mut changes: u64,
        octave: usize,
        on_burst: &mut impl FnMut(Burst),
    ) {
        let origin = (self.cursor as u32).wrapping_mul(UNIT).wrapping_sub(UNIT / 2);
        let (mut seen, mut mean, mut run) = (self.seen, self.cycle, self.run);
        let [mut last, mut second_last] =
            [1, 2].map(|back| self.crossings[seen.wrapping_sub(back) % CROSSINGS]);
        while changes != 0 {
            let at = changes.trailing_zeros();
            changes &= changes - 1;
            let time = origin.wrapping_add(at * UNIT + fractions[at as usize % STEP] as u32);
            // Whole cycles, since hum or an offset lengthens every other half cycle.
            let cycle = time.wrapping_sub(second_last);
            let change = cycle.wrapping_sub(mean) as i32;
            let is_even = change.unsigned_abs() < mean / TOLERANCE;
            // Only a long run branches, since noise would make any other branch unpredictable.
            if RUN.contains(&run) && !std::hint::black_box(is_even) {
                self.burst(seen, run as usize, octave).into_iter().for_each(&mut *on_burst);
            }
            run = select_unpredictable(is_even, run.wrapping_add(1), 0);
            mean = select_unpredictable(is_even, mean.wrapping_add_signed(change >> 2), cycle);
            self.crossings[seen % CROSSINGS] = time;
            (seen, last, second_last) = (seen.wrapping_add(1), time, last);
        }
        (self.seen, self.cycle, self.run) = (seen, mean, run);
    }

    /// Fits a line through the run, without the crossings at its ends, which the zeros disturb.
    #[cold]
    fn burst(&self, seen: usize, run: usize, octave: usize) -> Option<Burst> {
        let used = (run - 2).min(17);
        let skipped = (run + 2 - used) / 2;
        let middle = (used - 1) as f64 / 2.0;
        let origin = (self.cursor as u32).wrapping_mul(UNIT);
        let before_cursor = |back: usize| {
            f64::from(origin.wrapping_sub(self.crossings[seen.wrapping_sub(1 + back) % CROSSINGS]) as i32)
                / f64::from(UNIT)
        };
        let (mut mean, mut moment) = (0.0, 0.0);
        for back in 0..used {
            let earlier = before_cursor(skipped + back);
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
