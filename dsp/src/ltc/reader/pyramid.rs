//! A decimation pyramid: the recent past of the input, at its own sample rate and at each halving of it.
//!
//! Time inside the reader is in input samples, with sample *n* covering *n* to *n* + 1. Sample *j*
//! of octave *k* then covers *j* to *j* + 1 in units of 2^*k* input samples.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::vector::{eight, is_usable, usable};

/// Samples that can be read in one piece from any place in an octave.
pub(super) const WINDOW: usize = 272;
/// The most samples that a bit spans in the octave that it is read from.
const LONGEST_BIT: f64 = 28.0;
/// Octaves that hold code near play speed reach back seven frames or more; the others, three.
const LONG_MEMORY: usize = 16_384;
const SHORT_MEMORY: usize = 8_192;
/// Outputs of one halving step, which reads twice as many inputs and a few more.
const HALVING_STEP: usize = 128;

#[derive(Debug)]
pub(super) struct Octave {
    /// A ring, and after it a copy of its first `WINDOW` samples.
    samples: Box<[f32]>,
    capacity: usize,
    /// Samples before this one were skipped while nothing needed this octave.
    first: i64,
    count: i64,
}

impl Octave {
    fn new(capacity: usize) -> Octave {
        // Not `vec![0.0; n]`, whose pages the audio thread would be the first to touch.
        let samples = (0..capacity + WINDOW).map(|_| std::hint::black_box(0.0)).collect();
        Octave { samples, capacity, first: i64::MIN, count: 0 }
    }

    /// The oldest sample that is held.
    pub fn oldest(&self) -> i64 {
        self.first.max(self.count - self.capacity as i64 + 8)
    }

    #[inline(always)]
    fn index(&self, sample: i64) -> usize {
        sample as usize & (self.capacity - 1)
    }

    /// One past the newest sample.
    pub fn count(&self) -> i64 {
        self.count
    }

    /// Sample `at`, which must be held.
    #[inline(always)]
    pub fn sample(&self, at: i64) -> f32 {
        self.samples[self.index(at)]
    }

    /// The samples from `from` on. Those that are forgotten are silence, and those yet to come stale.
    #[inline(always)]
    pub fn window(&self, from: i64) -> &[f32; WINDOW] {
        let held = self.samples[self.index(from)..].first_chunk().filter(|_| from >= self.oldest());
        held.unwrap_or(&[0.0; WINDOW])
    }

    /// Counts `length` samples just written at the head, which did not pass the end of the ring.
    #[inline(always)]
    fn commit(&mut self, length: usize) {
        let at = self.index(self.count);
        if at < WINDOW {
            self.samples.copy_within(at..WINDOW.min(at + length), self.capacity + at);
        }
        self.count += length as i64;
    }
}

#[derive(Debug)]
pub(super) struct Pyramid {
    pub simd: Level,
    octaves: Box<[Octave]>,
}

impl Pyramid {
    pub fn new(octaves: usize, play_speed_bit: f64) -> Pyramid {
        let long = |octave: usize| f64::from(1u32 << octave) * LONGEST_BIT < 4.0 * play_speed_bit;
        let capacity = |octave| if octave == 0 || long(octave) { LONG_MEMORY } else { SHORT_MEMORY };
        Pyramid { simd: Level::new(), octaves: (0..octaves).map(|k| Octave::new(capacity(k))).collect() }
    }

    /// Input samples so far.
    pub fn now(&self) -> i64 {
        self.octaves[0].count
    }

    /// Appends input. What is not a usable number becomes silence.
    pub fn push(&mut self, mut input: &[f32]) {
        let octave = &mut self.octaves[0];
        while !input.is_empty() {
            let at = octave.index(octave.count);
            let (piece, rest) = input.split_at(input.len().min(octave.capacity - at));
            let stored = &mut octave.samples[at..at + piece.len()];
            dispatch!(self.simd, simd => store_usable(simd, piece, stored));
            octave.commit(piece.len());
            input = rest;
        }
    }

    /// The finest octave in which a bit of `period` input samples fits the sampling kernel.
    #[inline(always)]
    pub fn octave_for(&self, period: f64) -> usize {
        let whole_kernels = (period * (1.0 / LONGEST_BIT)) as u32;
        ((u32::BITS - whole_kernels.leading_zeros()) as usize).min(self.octaves.len() - 1)
    }

    /// How many input samples must have arrived before bits of `period` can be read up to `time`.
    #[inline(always)]
    pub fn needed_for(&self, time: f64, period: f64) -> i64 {
        (time as i64).saturating_add((2 << self.octave_for(period)) - 1)
    }

    /// Whether bits of `period` can be read up to `time`.
    #[inline(always)]
    pub fn has(&self, time: f64, period: f64) -> bool {
        self.needed_for(time, period) <= self.now()
    }

    /// Brings the octaves up to `top` level with the input. Code at play speed needs few or none.
    #[inline(always)]
    pub fn refresh(&mut self, top: usize) {
        if top > 0 {
            self.halve_up_to(top, 1);
        }
    }

    /// Brings every octave near to the input, in steps that are worth the overhead.
    pub fn refresh_all(&mut self) {
        self.halve_up_to(self.octaves.len() - 1, 8);
    }

    fn halve_up_to(&mut self, top: usize, least: i64) {
        dispatch!(self.simd, simd => {
            for k in 1..=top {
                let (finer, coarser) = self.octaves.split_at_mut(k);
                let (source, target) = (&finer[k - 1], &mut coarser[0]);
                if target.count + least <= (source.count - 1) / 2 {
                    halve(simd, source, target);
                }
            }
        });
    }

    /// The time up to which bits of `period` can be read.
    #[inline(always)]
    pub fn ready(&self, period: f64) -> f64 {
        (self.now() - (2 << self.octave_for(period)) + 1) as f64
    }

    pub fn octaves(&self) -> usize {
        self.octaves.len()
    }

    #[inline(always)]
    pub fn octave(&self, octave: usize) -> &Octave {
        &self.octaves[octave]
    }

    /// The mean distance of the signal from its mean, over the eight bits from `from` on, if they are held.
    pub fn deviation(&mut self, from: f64, period: f64) -> Option<f32> {
        let octave = self.octave_for(period);
        self.refresh(octave);
        let (signal, first) = (&self.octaves[octave], from as i64 >> octave);
        let length = ((8.0 * period) as usize >> octave).clamp(1, WINDOW);
        let samples = &signal.window(first)[..length];
        let mean = samples.iter().sum::<f32>() / length as f32;
        let deviation = samples.iter().map(|sample| (sample - mean).abs()).sum::<f32>() / length as f32;
        (first >= signal.oldest() && first.saturating_add(length as i64) <= signal.count).then_some(deviation)
    }
}

#[inline(always)]
fn store_usable<S: Simd>(simd: S, input: &[f32], stored: &mut [f32]) {
    let Some(last) = input.len().checked_sub(8) else {
        return stored
            .iter_mut()
            .zip(input)
            .for_each(|(stored, &sample)| *stored = if is_usable(sample) { sample } else { 0.0 });
    };
    for (input, stored) in input.chunks_exact(8).zip(stored.chunks_exact_mut(8)) {
        usable(simd, eight(simd, input, 0)).store_slice(stored);
    }
    // One more vector, over the last, is quicker than a loop for the rest.
    usable(simd, eight(simd, input, last)).store_slice(&mut stored[last..][..8]);
}

/// The kernel 1 3 3 1 keeps the area and the centre of an edge, so timing survives it.
#[inline(always)]
fn halve<S: Simd>(simd: S, source: &Octave, target: &mut Octave) {
    let earliest = source.oldest() / 2 + 2;
    if target.count < earliest {
        (target.first, target.count) = (earliest, earliest);
    }
    let end = (source.count - 1) / 2;
    while target.count < end {
        let at = target.index(target.count);
        let length = ((end - target.count) as usize).min(HALVING_STEP).min(target.capacity - at);
        let input = source.window(2 * target.count - 1);
        // The last vector spills over samples that `oldest` does not count, or into the copy.
        let output = &mut target.samples[at..at + length.next_multiple_of(8)];
        for (step, out) in output.chunks_exact_mut(8).enumerate() {
            smoothed(simd, &input[16 * step..])
                .unzip_low(smoothed(simd, &input[16 * step + 8..]))
                .store_slice(out);
        }
        if at + length + 8 > target.capacity {
            target.samples.copy_within(..8, target.capacity);
        }
        target.commit(length);
    }
}

#[inline(always)]
fn smoothed<S: Simd>(simd: S, input: &[f32]) -> f32x8<S> {
    (eight(simd, input, 0) + eight(simd, input, 3)) * 0.125
        + (eight(simd, input, 1) + eight(simd, input, 2)) * 0.375
}
