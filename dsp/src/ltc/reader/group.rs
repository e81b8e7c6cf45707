//! Eight bits of signal, integrated in quarter-bit cells around their clock edges.

use fearless_simd::{f32x4, f32x8, i32x8, prelude::*};

use super::history::History;

/// Clock edges in a group.
pub(super) const GROUP: usize = 8;

/// For each of eight clock edges, the mean of the signal over the two quarter bits before it and
/// the two after.
#[derive(Clone, Copy)]
pub(super) struct Group<S: Simd>(pub [f32x8<S>; 4]);

/// What a group says about the clock that it was sampled with.
pub(super) struct Timing {
    /// How much later the edges really are, in bits.
    pub error: f32,
    /// The mean size of the step at a clock edge: four times the peak of a square wave.
    pub strength: f32,
}

impl<S: Simd> Group<S> {
    /// The group whose edges are `period` apart around `centre`. Forgotten signal is silence.
    #[inline(always)]
    pub fn sample(simd: S, history: &mut History, centre: f64, period: f64) -> Group<S> {
        let octave = history.octave_for(period);
        history.refresh(octave);
        let scale = f64::from_bits(1f64.to_bits() - ((octave as u64) << 52));
        let start = (centre - 4.0 * period) * scale;
        let first = start.floor();
        let Some(window) = history.window(octave, first as i64) else {
            return Group([f32x8::splat(simd, 0.0); 4]);
        };

        let bit = (period * scale) as f32;
        let width = bit / 4.0;
        let lanes = f32x8::from_fn(simd, |lane| lane as f32);
        let (rising, falling, full) = (lanes + 1.0, -lanes + width, width.min(1.0));
        let mut quarters = [lanes; 4];
        for (quarter, cells) in quarters.iter_mut().enumerate() {
            let from = lanes * bit + ((start - first) as f32 + width * quarter as f32);
            let whole = from.to_int::<i32x8<S>>();
            let fraction = (from - whole.to_float::<f32x8<S>>()).to_array();
            let whole = whole.to_array();
            let mut sums = [f32x4::splat(simd, 0.0); GROUP];
            for (edge, sum) in sums.iter_mut().enumerate() {
                // Each sample counts by how much of it lies inside the cell.
                let inside = (rising - fraction[edge]).min(falling + fraction[edge]).min(full).max(0.0);
                let samples = f32x8::from_slice(simd, &window[whole[edge] as usize & 0xFF..][..8]);
                let (low, high) = (samples * inside).split();
                *sum = low + high;
            }
            let [a, b, c, d, e, f, g, h] = sums;
            *cells = totals(a, b, c, d).combine(totals(e, f, g, h)) * (1.0 / width);
        }
        Group(quarters)
    }

    /// Compares the signal near each edge with that further off. On a square wave this is the
    /// area between the real edges and the sampled ones, so it is linear, and blind to hum and DC.
    #[inline(always)]
    pub fn timing(&self, simd: S) -> Timing {
        let [far_before, before, after, far_after] = self.0;
        let baseline = (far_before + before) + (after + far_after);
        let rise = baseline.slide::<1>(baseline) - baseline;
        let ahead = f32x8::load_array(simd, [0.25, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.0]);
        let behind = f32x8::load_array(simd, [0.0, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.25]);
        let step =
            (after + far_after) - (far_before + before) - (rise * ahead + rise.slide::<7>(rise) * behind);

        let falls = step.simd_lt(0.0);
        let early = (far_before - before) + (far_after - after);
        let late = falls.select(-early, early).reduce_sum();
        let total = step.abs().reduce_sum();
        // The edge in the middle of a one counts as much as a clock edge does.
        let signs = falls.to_bitmask() as u32;
        let ones = (!(signs ^ signs >> 1) & 0x7F).count_ones();
        let edges_per_bit = 1.0 + ones as f32 / 7.0;
        Timing {
            error: late / (2.0 * edges_per_bit * total + f32::MIN_POSITIVE),
            strength: total / GROUP as f32,
        }
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
fn totals<S: Simd>(a: f32x4<S>, b: f32x4<S>, c: f32x4<S>, d: f32x4<S>) -> f32x4<S> {
    let (ab, cd) = (a.unzip_low(b) + a.unzip_high(b), c.unzip_low(d) + c.unzip_high(d));
    ab.unzip_low(cd) + ab.unzip_high(cd)
}
