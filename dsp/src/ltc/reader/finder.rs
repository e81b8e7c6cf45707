//! Finds the twelve ones in a row that only the sync word has.
//!
//! Whatever a signal path does to the waveform, those bits are a burst of twelve cycles of one
//! tone. Each octave is band-passed and watched for such a run of evenly spaced zero crossings.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::history::History;

/// Crossings remembered, which is more than the longest run that is used.
const CROSSINGS: usize = 32;
/// Even cycles in a run, counted at each crossing. A sync word has 23, less or more at its ends.
const RUN: std::ops::RangeInclusive<u32> = 17..=29;
/// How far a cycle may be from the run's mean, as a share of it.
const TOLERANCE: f32 = 0.24;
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
    /// Times of the latest crossings in this octave's samples, and the count of them all.
    crossings: [f64; CROSSINGS],
    seen: usize,
    cycle: f32,
    run: u32,
}

#[derive(Debug)]
pub(super) struct Finder {
    watches: Box<[Watch]>,
}

impl Finder {
    pub fn new(octaves: usize) -> Finder {
        Finder { watches: vec![Watch::default(); octaves].into() }
    }

    /// Looks through all that has arrived since the last call, but at nothing before `from`.
    pub fn search(&mut self, history: &mut History, from: f64, mut on_burst: impl FnMut(Burst)) {
        history.refresh(history.octaves() - 1);
        for (octave, watch) in self.watches.iter_mut().enumerate() {
            let (oldest, count) = history.span(octave);
            let earliest = (from as i64 >> octave).max(oldest + REACH);
            if watch.cursor < earliest {
                (watch.cursor, watch.run) = (earliest, 0);
            }
            while watch.cursor + 8 + REACH <= count {
                let length = ((count - REACH - watch.cursor) as usize).min(STEP) & !7;
                let Some(input) = history.window(octave, watch.cursor - REACH) else { break };
                let mut output = [watch.last_output; STEP + 1];
                let signs = dispatch!(history.simd, simd => band_pass(simd, input, &mut output, length));
                watch.follow(&output, signs, length, octave, &mut on_burst);
            }
        }
    }
}

/// Passes cycles of 3.6 to 8.3 samples, with no delay. Returns the signs of the outputs.
#[inline(always)]
fn band_pass<S: Simd>(simd: S, input: &[f32], output: &mut [f32; STEP + 1], length: usize) -> u64 {
    let mut signs = 0;
    for at in (0..length.min(STEP)).step_by(8) {
        let tap = |offset: usize| f32x8::from_slice(simd, &input[at + offset..][..8]);
        let passed = (tap(2) - tap(0)) + (tap(4) - tap(6)) + ((tap(3) - tap(1)) + (tap(3) - tap(5))) * 2.0;
        passed.store_slice(&mut output[at + 1..][..8]);
        signs |= passed.simd_lt(0.0).to_bitmask() << at;
    }
    signs
}

impl Watch {
    fn follow(
        &mut self,
        output: &[f32; STEP + 1],
        signs: u64,
        length: usize,
        octave: usize,
        on_burst: &mut impl FnMut(Burst),
    ) {
        let before = signs << 1 | u64::from(self.last_output < 0.0);
        let mut changes = (signs ^ before) & (u64::MAX >> (STEP - length));
        let origin = self.cursor as f64 - 0.5;
        let (mut seen, mut mean, mut run) = (self.seen, self.cycle, self.run);
        while changes != 0 {
            let at = changes.trailing_zeros() as usize;
            changes &= changes - 1;
            let time = origin + f64::from(at as f32 + output[at] / (output[at] - output[at + 1]));
            // Whole cycles, since hum or an offset lengthens every other half cycle.
            let cycle = (time - self.crossings[seen.wrapping_sub(2) % CROSSINGS]) as f32;
            let is_even = (cycle - mean).abs() < TOLERANCE * mean;
            if RUN.contains(&run) && !is_even {
                self.burst(seen, run as usize, octave).into_iter().for_each(&mut *on_burst);
            }
            // Without branches, which noise would make unpredictable.
            run = (run + 1).min(u32::from(u16::MAX)) * u32::from(is_even);
            mean += (cycle - mean) * [1.0, 0.25][usize::from(is_even)];
            self.crossings[seen % CROSSINGS] = time;
            seen = seen.wrapping_add(1);
        }
        (self.seen, self.cycle, self.run) = (seen, mean, run);
        self.last_output = output[length];
        self.cursor += length as i64;
    }

    /// Fits a line through the run, without the crossings at its ends, which the zeros disturb.
    #[cold]
    fn burst(&self, seen: usize, run: usize, octave: usize) -> Option<Burst> {
        const SKIPPED: usize = 2;
        let used = run - SKIPPED;
        let middle = (used - 1) as f64 / 2.0;
        let last = self.crossings[seen.wrapping_sub(1) % CROSSINGS];
        let (mut mean, mut moment) = (0.0, 0.0);
        for back in 0..used {
            let earlier = last - self.crossings[seen.wrapping_sub(1 + SKIPPED + back) % CROSSINGS];
            mean += earlier / used as f64;
            moment += earlier * (back as f64 - middle);
        }
        let half = moment * 12.0 / (used * (used * used - 1)) as f64;
        let shortest = if octave == 0 { 2.2 } else { 3.2 };
        let scale = f64::from(1u32 << octave);
        (shortest..10.0).contains(&(2.0 * half)).then_some(Burst {
            end: (last - mean + half * (middle + SKIPPED as f64)) * scale,
            period: 2.0 * half * scale,
        })
    }
}
