//! The input with each band and each moment weighted by the inverse of its noise.
//!
//! That is the front half of the matched filter in coloured noise. It lets the pauses in speech and
//! the bands between notes count for more than the rest.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch};

use crate::ltc::prediction::{autocorrelation, convolve, whitener};
use crate::vector::is_usable;

/// Taps of the prediction-error filter: enough for the formants of a voice, and hum besides.
const TAPS: usize = 25;
/// Taps for steady sound, of which the code is part. A filter that reached over a bit would smear it.
const STEADY_TAPS: usize = 13;
const REACH: usize = TAPS - 1;
/// The code's edges are taken to be Gaussian with this deviation, which halves them at 5 kHz. Sharper
/// ones would have the filter lift a band that a loudspeaker or a codec has emptied.
const EDGE_SECONDS: f64 = 37e-6;
const EDGE_TAPS: usize = 9;
/// Code has little above half of this sample rate. Any faster, and the predictor would spend its taps
/// on hiss, and blur the formants of a voice.
const FASTEST: u32 = 25_000;
/// Blocks a second. A voice holds still for about two of them.
const BLOCK_RATE: f64 = 96.0;
const LONGEST_BLOCK: usize = 272;
/// White noise that is taken to be there: 50 dB down, which is about where single precision gives out.
const FLOOR: f64 = 1e-5;
/// Running sums that are kept: more than three frames.
const MEMORY: usize = 4096;
/// A block may count this many times as much as the usual one. Any quieter, and the code has gone too.
const HEAVIEST: f32 = 30.0;
/// Blocks that the background remembers: a second and a half, which holds a pause in most speech.
const REMEMBERED: usize = 144;

/// The autocorrelation of the quieter blocks of the last half second: steady noise, and the code.
///
/// A filter that is fitted to one block alone would take the tone of a sync word for noise, and
/// remove it. So a block counts only as far as it has more in it than this.
#[derive(Debug)]
struct Background {
    sums: [f64; STEADY_TAPS],
    /// The weight of each recent block, the latest first, as it has faded. One that is far quieter than
    /// the rest would take long to fade away, so it is dropped in the end.
    weights: [f64; REMEMBERED],
    weight: f64,
}

impl Background {
    const EMPTY: Background = Background { sums: [0.0; _], weights: [0.0; _], weight: 0.0 };

    /// Takes a block's autocorrelation, and returns the one to whiten that block by.
    fn blend(&mut self, lags: &[f32; TAPS]) -> [f32; TAPS] {
        if lags[0] < 1e-20 {
            return *lags;
        }
        let usual: [f32; STEADY_TAPS] = std::array::from_fn(|lag| {
            if self.weight > 0.0 { (self.sums[lag] / self.weight) as f32 } else { lags[lag] }
        });
        let (taps, error) = whitener(&usual, FLOOR);
        // The energy that the usual filter leaves of this block.
        let products = |lag: usize| {
            taps.iter().zip(&taps[lag..]).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
        };
        let left: f64 = (0..STEADY_TAPS)
            .map(|lag| f64::from(lags[lag]) * products(lag) * if lag == 0 { 1.0 + FLOOR } else { 2.0 })
            .sum();
        let left = left.max(FLOOR * f64::from(lags[0]));
        let kept = 1.0 - 2.0 / BLOCK_RATE;
        self.sums = std::array::from_fn(|lag| self.sums[lag] * kept + f64::from(lags[lag]) / left);
        self.weights.copy_within(..REMEMBERED - 1, 1);
        self.weights.iter_mut().for_each(|weight| *weight *= kept);
        self.weights[0] = 1.0 / left;
        self.weight = self.weights.iter().sum();
        // Code alone changes that energy by up to a fifth, from its zeros to its ones.
        let share = (1.0 - 1.2 * error / left as f32).max(0.05);
        // The later lags are those that the short filter implies (Burg's maximum entropy extension).
        let mut steady = [0.0; TAPS];
        steady[..STEADY_TAPS].copy_from_slice(&usual);
        for lag in STEADY_TAPS..TAPS {
            steady[lag] = -(1..STEADY_TAPS).map(|tap| taps[tap] * steady[lag - tap]).sum::<f32>();
        }
        std::array::from_fn(|lag| steady[lag] + share * (lags[lag] - steady[lag]))
    }
}

#[derive(Debug)]
pub(super) struct Whitened {
    pub simd: Level,
    /// Input samples in each of ours, and the sum and count of those towards the next.
    pub decimation: u32,
    pending: (f32, u32),
    /// Two blocks: the one to be whitened, and half a block on each side.
    recent: Box<[f32]>,
    filled: usize,
    taper: Box<[f32]>,
    edge: [f32; EDGE_TAPS],
    /// The mean logarithm of the blocks' weights over about a second, and the blocks in it.
    usual: (f32, f32),
    background: Background,
    /// For each of our samples, the sum of the output before it.
    sums: Box<[f64]>,
    count: usize,
}

impl Whitened {
    pub fn new(sample_rate: u32) -> Whitened {
        let decimation = sample_rate.div_ceil(FASTEST).max(1);
        let block =
            ((f64::from(sample_rate / decimation) / BLOCK_RATE) as usize).next_multiple_of(16).max(128);
        let taper = (0..2 * block).map(|at| (PI * (at as f32 + 0.5) / (2 * block) as f32).sin().powi(2));
        // At least enough to take out the top of the band, where an anti-aliasing filter has been.
        let deviation = (EDGE_SECONDS * f64::from(sample_rate / decimation)).max(0.5) as f32;
        Whitened {
            simd: Level::new(),
            edge: std::array::from_fn(|tap| {
                (-0.5 * (tap.abs_diff(EDGE_TAPS / 2) as f32 / deviation).powi(2)).exp().max(1e-9)
            }),
            decimation,
            pending: (0.0, 0),
            recent: vec![0.0; 2 * block].into(),
            filled: block / 2,
            taper: taper.collect(),
            usual: (0.0, 0.0),
            background: Background::EMPTY,
            // Not `vec![0.0; n]`, whose pages the audio thread would be the first to touch.
            sums: (0..MEMORY).map(|_| std::hint::black_box(0.0)).collect(),
            count: 0,
        }
    }

    /// Takes samples from the front of `input` until a block is complete, and says whether one is.
    pub fn fill(&mut self, input: &mut &[f32]) -> bool {
        let usable = |sample: f32| if is_usable(sample) { sample } else { 0.0 };
        let room = &mut self.recent[self.filled..];
        let (mut piece, rest) =
            input.split_at(input.len().min(room.len() * self.decimation as usize - self.pending.1 as usize));
        *input = rest;
        // The usual sample rates, in a loop that vectorises.
        if self.decimation == 2 && self.pending.1 == 0 {
            let (pairs, odd) = piece.as_chunks::<2>();
            room.iter_mut().zip(pairs).for_each(|(stored, &[a, b])| *stored = usable(a) + usable(b));
            (self.filled, piece) = (self.filled + pairs.len(), odd);
        }
        for &sample in piece {
            self.pending = (self.pending.0 + usable(sample), self.pending.1 + 1);
            if self.pending.1 == self.decimation {
                self.recent[self.filled] = std::mem::take(&mut self.pending).0;
                self.filled += 1;
            }
        }
        let is_complete = self.filled == self.recent.len();
        if is_complete {
            self.whiten();
            self.filled /= 2;
            self.recent.copy_within(self.filled.., 0);
        }
        is_complete
    }

    fn whiten(&mut self) {
        let block = self.recent.len() / 2;
        let (mut tapered, mut once, mut twice) =
            ([0.0; REACH + 2 * LONGEST_BLOCK], [0.0; LONGEST_BLOCK + REACH], [0.0; LONGEST_BLOCK]);
        let (power, error) = dispatch!(self.simd, simd => {
            for ((tapered, sample), taper) in tapered[REACH..].iter_mut().zip(&self.recent).zip(&self.taper) {
                *tapered = sample * taper;
            }
            let lags: [f32; TAPS] = autocorrelation(simd, &tapered[..REACH + 2 * block], REACH);
            let (mut taps, error) = whitener(&self.background.blend(&lags), FLOOR);
            let smoothed = &mut tapered[..block + 2 * REACH];
            convolve(simd, &self.edge, &self.recent[block / 2 - REACH - EDGE_TAPS / 2..], smoothed);
            convolve(simd, &taps, smoothed, &mut once[..block + REACH]);
            // Backwards too, so that no edge moves.
            taps.reverse();
            convolve(simd, &taps, &once, &mut twice[..block]);
            (lags[0], error / block as f32)
        });
        let mut gain = 0.0;
        if power > 1e-20 {
            let (weight, (usual, blocks)) = (-error.ln(), &mut self.usual);
            *blocks = (*blocks + 1.0).min(BLOCK_RATE as f32);
            *usual += (weight - *usual) / *blocks;
            gain = ((weight - *usual).min(HEAVIEST.ln()) + 0.5 * *usual).exp();
        }
        let mut sum = self.sums[self.count % MEMORY];
        for &sample in &twice[..block] {
            sum += f64::from((sample * gain).clamp(-1e4, 1e4));
            self.count += 1;
            self.sums[self.count % MEMORY] = sum;
        }
    }

    /// The time that the output has reached, in our samples.
    pub fn now(&self) -> f64 {
        self.count as f64 - 1.0
    }

    /// The integral of the output up to `time`, which must lie in the last three frames.
    #[inline(always)]
    pub fn integral(&self, time: f64) -> f64 {
        let whole = time as i64;
        let [before, after] = [whole, whole + 1].map(|at| self.sums[at as usize % MEMORY]);
        before + (after - before) * (time - whole as f64)
    }

    /// The matched filter of a clock edge at `time`: the half bit after it less the half bit before.
    #[inline(always)]
    pub fn edge(&self, time: f64, bit: f64) -> f32 {
        (self.integral(time - bit / 2.0) - 2.0 * self.integral(time) + self.integral(time + bit / 2.0)) as f32
    }
}
