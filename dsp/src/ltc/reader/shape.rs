//! What the mean clock edge looks like, and what that does to timing and level.
//!
//! The clock settles where a square wave would fit best. After a coupling capacitor or a
//! transformer the code is no square wave, and the real edge lies beside that place.

use fearless_simd::{dispatch, prelude::*};

use super::history::History;
use crate::vector::eight;

/// The mean edge is kept as this many samples, with the clock edge at the middle one.
const SPAN: usize = 40;
const MIDDLE: usize = SPAN / 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// Tames the timing detector, which is far steeper on spikes than on a square wave.
    pub timing_gain: f32,
    /// How far the half-amplitude point is after the clock edge, in bits.
    pub edge_offset: f64,
    /// The code's peak, as a share of the step at an edge.
    pub peak_per_step: f32,
}

impl Shape {
    /// Averages `edges`, each a time and a sign. `noise` is its deviation as a share of a step.
    pub fn measure(
        history: &History,
        edges: impl Iterator<Item = (f64, f32)>,
        period: f64,
        noise: f32,
    ) -> Shape {
        let octave = history.octave_for(period);
        let scale = 1.0 / f64::from(1u32 << octave);
        let mut wave = Wave { samples: [0.0; SPAN], bit: (period * scale).min(28.0) as f32 };
        let (mut count, mut ones, mut last_sign) = (0.0f32, 0.0f32, 0.0);
        dispatch!(history.simd, simd => {
            // The two outermost edges may lack a side, or reach into samples that are yet to come.
            let mut edges = edges.skip(1).peekable();
            while let (Some((time, sign)), Some(_)) = (edges.next(), edges.peek()) {
                let from = time * scale - 0.5 - MIDDLE as f64;
                let Some(window) = history.window(octave, from.floor() as i64) else { continue };
                let later = (from - from.floor()) as f32;
                for (at, sum) in wave.samples.chunks_exact_mut(8).enumerate() {
                    let signed = eight(simd, window, 8 * at) * (sign - sign * later)
                        + eight(simd, window, 8 * at + 1) * (sign * later);
                    (eight(simd, sum, 0) + signed).store_slice(sum);
                }
                ones += f32::from(u8::from(sign == last_sign));
                (count, last_sign) = (count + 1.0, sign);
            }
        });

        let step = 4.0 * (wave.area(0.0, 0.5) - wave.area(-0.5, 0.0));
        if step <= 0.0 {
            return Shape { timing_gain: 1.0, edge_offset: 0.0, peak_per_step: 0.25 };
        }
        const PROBE: f32 = 1.0 / 16.0;
        let late = |by: f32| 4.0 * (2.0 * wave.area(by - 0.25, by + 0.25) - wave.area(by - 0.5, by + 0.5));
        let steepness = (late(PROBE) - late(-PROBE)) / (2.0 * PROBE) / (2.0 * (1.0 + ones / count) * step);

        // An offset within what noise or sampling could cause is less exact than the clock itself.
        let half_way = wave.steepest_slope();
        let is_square = half_way.abs() < 0.4 + 30.0 * noise / count.sqrt();
        let peak = if is_square {
            2.0 * (wave.area(0.125, 0.375) - wave.area(-0.375, -0.125))
        } else {
            let mean = wave.area(-0.5, 0.5);
            let reach = wave.reach();
            wave.samples[MIDDLE - reach..=MIDDLE + reach]
                .iter()
                .fold(0.0, |peak, sample| (sample - mean).abs().max(peak))
        };
        Shape {
            timing_gain: 1.0 / (steepness / 1.4).max(1.0),
            edge_offset: if is_square { 0.0 } else { f64::from(half_way / wave.bit) },
            peak_per_step: (peak / step).max(0.1),
        }
    }
}

struct Wave {
    samples: [f32; SPAN],
    /// Samples in a bit.
    bit: f32,
}

impl Wave {
    /// Samples to each side of the clock edge that the real edge may be in.
    fn reach(&self) -> usize {
        (0.6 * self.bit) as usize
    }

    /// The integral between two times, which are in bits from the clock edge.
    fn area(&self, from: f32, to: f32) -> f32 {
        let [from, to] = [from, to].map(|bits| MIDDLE as f32 + 0.5 + bits * self.bit);
        let covered = self.samples.iter().enumerate().take(to as usize + 1).skip(from as usize);
        covered.map(|(at, sample)| sample * (to.min(at as f32 + 1.0) - from.max(at as f32))).sum::<f32>()
            / self.bit
    }

    /// Where the steepest slope is half done, in samples from the clock edge.
    ///
    /// It may fall: on spikes the clock can settle on either side of the real edge.
    fn steepest_slope(&self) -> f32 {
        let wave = &self.samples;
        let reach = self.reach();
        // Edges in the middle of ones are nearly as steep, where most bits are ones.
        let merit = |at: &usize| {
            (wave[at + 1] - wave[at - 1]).abs() * (1.0 - 0.4 * at.abs_diff(MIDDLE) as f32 / self.bit)
        };
        let steepest = (MIDDLE - reach..=MIDDLE + reach).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let steepest = steepest.unwrap_or(MIDDLE);
        let slope = wave[steepest + 1] - wave[steepest - 1];
        let rising = wave.map(|sample| sample / slope);

        let side = (self.bit / 4.0).ceil() as usize;
        let steep = |at: &usize| rising[at + 1] - rising[*at] > 0.05;
        let foot =
            (steepest.saturating_sub(side)..steepest).rev().take_while(steep).last().unwrap_or(steepest);
        let top = (steepest..(steepest + side).min(SPAN - 1))
            .take_while(steep)
            .last()
            .map_or(steepest, |at| at + 1);
        let half = (rising[foot] + rising[top]) / 2.0;
        let below = (foot..top).rfind(|&at| rising[at] <= half);
        let half_way = below.map(|at| at as f32 + (half - rising[at]) / (rising[at + 1] - rising[at]));
        half_way.filter(|time| time.is_finite()).unwrap_or(steepest as f32) - MIDDLE as f32
    }
}
