//! Eight bits of signal, integrated in quarter-bit cells around their clock edges.

use fearless_simd::{f32x4, f32x8, prelude::*};

use super::history::History;
use crate::vector::eight;

/// Clock edges in a group.
pub(super) const GROUP: usize = 8;

const UNIT: u32 = 1 << 16;
/// Cells have a kernel for each sixteenth of a sample in width, and each 64th in place.
const WIDEST_CELL: u32 = 7;
const SIZES_PER_SAMPLE: u32 = 16;
const SIZES: usize = (WIDEST_CELL * SIZES_PER_SAMPLE) as usize;
const PHASES: u32 = 64;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Kernel([f32; 8]);

/// Each of eight samples counts by how much of it lies inside the cell.
static KERNELS: [[Kernel; PHASES as usize]; SIZES] = {
    let mut kernels = [[Kernel([0.0; 8]); PHASES as usize]; SIZES];
    let mut index = 0;
    while index < SIZES * PHASES as usize * 8 {
        let (size, phase, sample) = (index / 8 / PHASES as usize, index / 8 % PHASES as usize, index % 8);
        let (from, width) = (phase as f32 / PHASES as f32, (size + 1) as f32 / SIZES_PER_SAMPLE as f32);
        let inside = (from + width).min(sample as f32 + 1.0) - from.max(sample as f32);
        kernels[size][phase].0[sample] = inside.max(0.0) / width;
        index += 1;
    }
    kernels
};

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
        let first = start.floor() - 1.0;
        let Some(window) = history.window(octave, first as i64) else {
            return Group([f32x8::splat(simd, 0.0); 4]);
        };

        // Places are counted in 65536ths of a sample. A cell's kernel is centred on the cell.
        let width = (period * scale * (UNIT as f64 / 4.0)).min((WIDEST_CELL * UNIT) as f64) as u32;
        let size = ((width * SIZES_PER_SAMPLE + UNIT / 2) / UNIT).max(1);
        let kernels = &KERNELS[size as usize - 1];
        let slack = (width as i32 - (size * UNIT / SIZES_PER_SAMPLE) as i32) / 2;
        let origin = (((start - first) * UNIT as f64) as u32 + UNIT / PHASES / 2).wrapping_add_signed(slack);
        let mut quarters = [f32x8::splat(simd, 0.0); 4];
        for (quarter, cells) in (0..).zip(&mut quarters) {
            let mut sums = [f32x4::splat(simd, 0.0); GROUP];
            for (edge, sum) in (0..).zip(&mut sums) {
                let from = origin + (4 * edge + quarter) * width;
                let kernel =
                    f32x8::load_array_ref(simd, &kernels[(from / (UNIT / PHASES) % PHASES) as usize].0);
                let (low, high) = (eight(simd, window, (from / UNIT) as usize & 0xFF) * kernel).split();
                *sum = low + high;
            }
            let [a, b, c, d, e, f, g, h] = sums;
            *cells = totals(a, b, c, d).combine(totals(e, f, g, h));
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
        let outer_excess = (far_before - before) + (far_after - after);
        let late = falls.select(-outer_excess, outer_excess).reduce_sum();
        let total = step.abs().reduce_sum();
        // The edge in the middle of a one counts as much as a clock edge does.
        let signs = falls.to_bitmask() as u32;
        let ones = (!(signs ^ signs >> 1) & 0x7F).count_ones();
        let edges_per_bit = 1.0 + ones as f32 * (1.0 / 7.0);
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
