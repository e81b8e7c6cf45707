//! Timing recovery for the coherent receiver: an early-late detector steers the tracking loop.

use fearless_simd::{f32x8, prelude::*};

use super::cells::{Cells, FIRST_EDGE, GROUP, GROUPS, ROW};
use super::curve::{Curve, MEASURED, edge_at_centre};
use super::edge_filter::EdgeFilter;
use super::pyramid::Pyramid;
use super::tracking_loop::TrackingLoop;

/// The detector saturates at a quarter bit, so a larger error is noise.
const LARGEST_ERROR: f32 = 0.22;
/// How much the filter's output falls, both sides together, when it is a cell off an edge. On a
/// square wave each edge takes a quarter from each side, and there are 1.5 edges in a bit.
const SQUARE_SHARPNESS: f32 = 0.75;
/// A clock this far off, in bits, costs a twentieth of the signal, and is worth sampling again.
const OFF_TIME: f64 = 0.02;

/// The filter's output at some edges, each with its own sign, a cell early, on time and a cell late.
#[derive(Clone, Copy, Debug, Default)]
struct Gates([f32; 3]);

#[derive(Clone, Debug)]
pub(super) struct Timing {
    pub clock: TrackingLoop,
    pub filter: EdgeFilter,
    sharpness: f32,
}

impl Timing {
    /// For a frame that begins at `boundary`. With a negative `period` it walks back in time.
    pub fn new(boundary: f64, period: f64, filter: EdgeFilter) -> Timing {
        let clock = TrackingLoop::new(boundary + edge_at_centre(0) * period, period);
        Timing { clock, filter, sharpness: SQUARE_SHARPNESS }
    }

    /// The length of a bit, negative on a walk back in time.
    pub fn period(&self) -> f64 {
        self.clock.step() / GROUP as f64
    }

    /// Where the next frame is expected to begin.
    pub fn boundary(&self) -> f64 {
        self.clock.centre() - edge_at_centre(0) * self.period()
    }

    /// Samples the next frame into `cells`, and returns where its edges lie.
    ///
    /// If the frame has not all arrived, the error is the time at which it is expected to end, and
    /// `self` is of no further use.
    #[inline(always)]
    pub fn walk<S: Simd>(&mut self, simd: S, pyramid: &mut Pyramid, cells: &mut Cells) -> Result<Curve, f64> {
        // A group's rows run from half a bit before its first edge. The filter needs two more rows
        // than it measures, so the edges measured lag the rows sampled by two.
        let lead = FIRST_EDGE as f64 + 0.5;
        let mut joins = [self.boundary() - lead * self.period(); GROUPS + 1];
        joins[1] = joins[0] + self.clock.step();
        cells.integrate(simd, pyramid, 0, [joins[0], joins[1]]);
        let (mut centres, mut total) = ([0.0; MEASURED], Gates::default());
        for group in 1..GROUPS {
            let step = self.clock.step();
            // The join is kept, and the next put right: a break in the cells would be a click.
            let (from, to) = (joins[group], self.clock.centre() + 0.75 * step);
            if !pyramid.has(from.max(to), step.abs() / GROUP as f64) {
                return Err(to + (GROUPS - 1 - group) as f64 * step);
            }
            joins[group + 1] = to;
            cells.integrate(simd, pyramid, group, [from, to]);
            let Gates([early, prompt, late]) = self.gates(simd, cells, group);
            // The mean of two edges at the end of the last group and six at the start of this one.
            let sampled_at = from + (18.0 * (to - from) - 2.0 * (from - joins[group - 1])) / 64.0;
            let error = (late - early) / (ROW as f32 * self.sharpness * prompt + f32::MIN_POSITIVE);
            centres[group - 1] =
                sampled_at + f64::from(error.clamp(-LARGEST_ERROR, LARGEST_ERROR)) * step / GROUP as f64;
            self.clock.advance(centres[group - 1]);
            total = Gates([total.0[0] + early, total.0[1] + prompt, total.0[2] + late]);
        }
        let Gates([early, prompt, late]) = total;
        // Spikes are sharper than a square wave, and would make the loop overshoot.
        self.sharpness = (2.0 - (early + late) / (prompt + f32::MIN_POSITIVE)).clamp(SQUARE_SHARPNESS, 3.0);

        // With the whole frame known, a smooth curve is a better clock than the loop was, unless
        // there is flutter.
        let curve = Curve::fit(&centres);
        let smooth: [f64; GROUPS + 1] = std::array::from_fn(|join| curve.time((GROUP * join) as f64 - lead));
        let period = self.period().abs();
        let is_off = joins.iter().zip(smooth).any(|(join, smooth)| (join - smooth).abs() > OFF_TIME * period);
        if is_off && pyramid.has(smooth[0].max(smooth[GROUPS]) - 0.5 * period, period) {
            let (mut again, mut strength) = (Cells::EMPTY, 0.0);
            for group in 0..GROUPS {
                // The last rows only give the filters something to reach into.
                let ends = [smooth[group], smooth[group + 1]].map(|time| time.min(pyramid.ready(period)));
                again.integrate(simd, pyramid, group, ends);
            }
            for group in 1..GROUPS {
                strength += self.gates(simd, &again, group).0[1];
            }
            if strength > 0.985 * prompt {
                *cells = again;
            }
        }
        Ok(curve)
    }

    #[inline(always)]
    fn gates<S: Simd>(&self, simd: S, cells: &Cells, group: usize) -> Gates {
        let (mut early, mut prompt, mut late) = (f32x8::splat(simd, 0.0), 0.0, f32x8::splat(simd, 0.0));
        for row in GROUP * group - 2..GROUP * (group + 1) - 2 {
            let at = Cells::at(row);
            let output = self.filter.products(simd, cells, at).reduce_sum();
            let sign = 1f32.copysign(output);
            early = self.filter.products(simd, cells, at - 1).mul_add(sign, early);
            late = self.filter.products(simd, cells, at + 1).mul_add(sign, late);
            prompt += output.abs();
        }
        Gates([early.reduce_sum(), prompt, late.reduce_sum()])
    }
}
