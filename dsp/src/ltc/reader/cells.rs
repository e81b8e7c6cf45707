//! Integrate-and-dump: the mean of the signal over each eighth of a bit.

use fearless_simd::{f32x4, f32x8, prelude::*};

use super::pyramid::Pyramid;
use crate::vector::eight;

/// Cells in a bit. A row is the eight around one clock edge: four before it and four after.
pub(super) const ROW: usize = 8;
/// Rows that are sampled at a time, on one straight piece of the clock.
pub(super) const GROUP: usize = 8;
/// A frame has clock edges 0 to 80. Its groups hold the rows of edges -4 to 83.
pub(super) const GROUPS: usize = 11;
pub(super) const ROWS: usize = GROUP * GROUPS;
pub(super) const FIRST_EDGE: usize = 4;
/// Rows of zeros on each side, for filters to reach into.
pub(super) const MARGIN: usize = 2;

/// Places are counted in 65536ths of a sample.
const UNIT: u32 = 1 << 16;
/// There is a kernel for each 32nd of a sample in width, and each 32nd in place.
const WIDEST_CELL: u32 = 4;
const STEPS: u32 = 32;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Kernel([f32; 8]);

/// Each of eight samples counts by how much of it lies inside the cell.
static KERNELS: [[Kernel; STEPS as usize]; (WIDEST_CELL * STEPS) as usize] = {
    const PHASES: usize = STEPS as usize;
    let mut kernels = [[Kernel([0.0; 8]); PHASES]; (WIDEST_CELL * STEPS) as usize];
    let mut index = 0;
    while index < kernels.len() * PHASES * 8 {
        let (size, phase, sample) = (index / 8 / PHASES, index / 8 % PHASES, index % 8);
        let (from, width) = (phase as f32 / STEPS as f32, (size + 1) as f32 / STEPS as f32);
        let inside = (from + width).min(sample as f32 + 1.0) - from.max(sample as f32);
        kernels[size][phase].0[sample] = inside.max(0.0) / width;
        index += 1;
    }
    kernels
};

/// The cells of one frame, in the order of the walk, which may go back in time.
#[derive(Clone, Debug)]
#[repr(align(32))]
pub(super) struct Cells(pub [f32; ROW * (ROWS + 2 * MARGIN)]);

impl Cells {
    pub const EMPTY: Cells = Cells([0.0; ROW * (ROWS + 2 * MARGIN)]);

    /// Where `row` begins.
    pub const fn at(row: usize) -> usize {
        ROW * (row + MARGIN)
    }

    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, row: usize) -> f32x8<S> {
        eight(simd, &self.0, Cells::at(row))
    }

    #[inline(always)]
    pub fn set_row<S: Simd>(&mut self, row: usize, cells: f32x8<S>) {
        cells.store_slice(&mut self.0[Cells::at(row)..][..ROW]);
    }

    /// Fills `group` from the signal between two times. Forgotten signal is silence.
    #[inline(always)]
    pub fn integrate<S: Simd>(&mut self, simd: S, pyramid: &mut Pyramid, group: usize, [from, to]: [f64; 2]) {
        let period = (to - from).abs() / GROUP as f64;
        let octave = pyramid.octave_for(period);
        pyramid.refresh(octave);
        let scale = 1.0 / f64::from(1u32 << octave);
        let start = from.min(to) * scale;
        let first = start.floor() - 1.0;
        let window = pyramid.octave(octave).window(first as i64);

        // A cell's kernel is centred on the cell.
        let width = (period * scale * (UNIT as f64 / ROW as f64)).min((WIDEST_CELL * UNIT) as f64) as u32;
        let size = ((width * STEPS + UNIT / 2) / UNIT).max(1);
        let kernels = &KERNELS[size as usize - 1];
        let slack = (width as i32 - (size * UNIT / STEPS) as i32) / 2;
        let origin = (((start - first) * UNIT as f64) as u32 + UNIT / STEPS / 2).wrapping_add_signed(slack);
        for row in 0..GROUP {
            let mut sums = [f32x4::splat(simd, 0.0); ROW];
            for (cell, sum) in sums.iter_mut().enumerate() {
                let place = origin + (ROW * row + cell) as u32 * width;
                let kernel =
                    f32x8::load_array_ref(simd, &kernels[(place / (UNIT / STEPS) % STEPS) as usize].0);
                let (low, high) = (eight(simd, window, (place / UNIT) as usize & 0xFF) * kernel).split();
                *sum = low + high;
            }
            let [a, b, c, d, e, f, g, h] = sums;
            let cells = totals(a, b, c, d).combine(totals(e, f, g, h));
            if from < to {
                self.set_row(GROUP * group + row, cells);
            } else {
                self.set_row(GROUP * group + GROUP - 1 - row, cells.reverse());
            }
        }
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
fn totals<S: Simd>(a: f32x4<S>, b: f32x4<S>, c: f32x4<S>, d: f32x4<S>) -> f32x4<S> {
    let (ab, cd) = (a.unzip_low(b) + a.unzip_high(b), c.unzip_low(d) + c.unzip_high(d));
    ab.unzip_low(cd) + ab.unzip_high(cd)
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;

    #[test]
    fn a_cell_is_the_mean_of_its_stretch_of_signal_either_way() {
        let mut pyramid = Pyramid::new(4, 24.0);
        pyramid.push(&(0..4000).map(|at| at as f32 + 0.5).collect::<Vec<_>>());
        for [from, to] in [[100.3, 290.9], [290.9, 100.3], [500.0, 1300.0]] {
            let mut cells = Cells::EMPTY;
            dispatch!(pyramid.simd, simd => cells.integrate(simd, &mut pyramid, 0, [from, to]));
            let width = (to - from) / 64.0;
            for (cell, &mean) in cells.0[Cells::at(0)..Cells::at(GROUP)].iter().enumerate() {
                let middle = from + (cell as f64 + 0.5) * width;
                assert!((f64::from(mean) - middle).abs() < 0.04 * width.abs(), "{mean}, {middle}");
            }
        }
    }
}
