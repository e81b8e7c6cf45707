//! One frame's worth of quarter-bit cells, and the walks through the signal that fill them.

use fearless_simd::{dispatch, prelude::*};

use super::bit_clock::BitClock;
use super::curve::Curve;
use super::group::{GROUP, Group};
use super::history::History;

/// A frame has clock edges 0 to 80, in order of time. Its groups hold edges -6 to 81, so the last
/// group of one frame is the first of the next.
pub(super) const GROUPS: usize = 11;
/// Where edge 0 is in a row of cells.
pub(super) const FIRST_EDGE: usize = 6;
/// A row has room after its last edge for whole vectors to be read.
pub(super) const ROW: usize = 104;
/// The timing detector is linear up to about here, in bits.
const LARGEST_ERROR: f32 = 0.22;

/// A group this near to where it was expected, in bits, calls for no correction.
const ON_TIME: f64 = 0.006;
/// A group this far off has lost a tenth of its strength.
const OFF_TIME: f64 = 0.05;

/// Ratios between a frame's strongest and weakest group that a fade, as on worn tape, gives.
const UNEVEN: f32 = 1.4;
const DEEPEST_FADE: f32 = 40.0;

/// The edge, counted from the frame's first, that the centre of `group` falls on.
pub(super) const fn edge_at_centre(group: usize) -> f64 {
    (GROUP * group) as f64 + 3.5 - FIRST_EDGE as f64
}

#[derive(Clone, Debug)]
pub(super) struct Cells {
    /// One row for each quarter: two before the edge and two after.
    pub rows: [[f32; ROW]; 4],
    /// Where each group was measured to be.
    pub centres: [f64; GROUPS],
    pub strengths: [f32; GROUPS],
}

impl Cells {
    pub const EMPTY: Cells =
        Cells { rows: [[0.0; ROW]; 4], centres: [0.0; GROUPS], strengths: [0.0; GROUPS] };

    /// Fills `groups` in turn where `clock` expects them, and steers the clock by each.
    ///
    /// Stops at a group that has not all arrived, and returns how many were filled.
    pub fn walk(
        &mut self,
        history: &mut History,
        clock: &mut BitClock,
        groups: &[usize],
        gain: f32,
    ) -> usize {
        dispatch!(history.simd, simd => {
            let (mut centre, mut step) = (clock.centre(), clock.step());
            let mut filled = 0;
            for &group in groups {
                let period = step.abs() / GROUP as f64;
                if !history.has(centre + 4.0 * period, period) {
                    break;
                }
                let (mut measured, mut place) = (centre, centre);
                // Flutter is too quick to predict, but a group can be read again where it was found.
                for second_look in [false, true] {
                    measured = self.fill(simd, history, group, (place, period), gain);
                    let is_off = (measured - place).abs() > OFF_TIME * period;
                    place = measured;
                    if second_look || !is_off || !clock.is_agile() || !history.has(place + 4.0 * period, period) {
                        break;
                    }
                }
                clock.advance(measured);
                filled += 1;
                // On steady code the processor can then start a group before the last is judged.
                if (measured - centre).abs() < ON_TIME * period {
                    centre += step;
                } else {
                    (centre, step) = std::hint::black_box((clock.centre(), clock.step()));
                }
            }
            filled
        })
    }

    /// Samples the frame again along the curve through it, which a young clock only came near.
    /// Flutter follows no such curve, and then the cells stay as they were.
    pub fn retrace(&mut self, history: &mut History, gain: f32) {
        let (curve, before) = (Curve::fit(&self.centres), self.clone());
        dispatch!(history.simd, simd => {
            for group in 0..GROUPS {
                let edge = edge_at_centre(group);
                let (centre, period) = (curve.time(edge), curve.period(edge).max(1.0));
                if history.has(centre + 4.0 * period, period) {
                    self.fill(simd, history, group, (centre, period), gain);
                }
            }
        });
        if self.strength() < 0.985 * before.strength() {
            *self = before;
        }
    }

    /// These cells as they would be at an even level, if the level was not even.
    #[cold]
    pub fn levelled(&self) -> Option<Cells> {
        let inside = &self.strengths[1..];
        let (least, most) =
            inside.iter().fold((f32::MAX, 0.0f32), |(low, high), &at| (low.min(at), high.max(at)));
        if most < UNEVEN * least || least * DEEPEST_FADE <= most {
            return None;
        }
        let offset = self.rows.iter().flat_map(|row| &row[..GROUP * GROUPS]).sum::<f32>()
            / (4 * GROUP * GROUPS) as f32;
        let (mut levelled, strength) = (self.clone(), self.strength());
        for edge in 0..GROUP * GROUPS {
            let along = (edge as f32 - 3.5) / GROUP as f32;
            let group = (along as usize).min(GROUPS - 2);
            let [here, next] = [group, group + 1].map(|group| self.strengths[group].max(least / 2.0));
            let gain = strength / (here + (next - here) * (along - group as f32).clamp(0.0, 1.0));
            levelled.rows.iter_mut().for_each(|row| row[edge] = (row[edge] - offset) * gain);
        }
        levelled.strengths = [strength; GROUPS];
        Some(levelled)
    }

    /// Makes group `from` of this frame group `to` of its neighbour.
    pub fn carry(&mut self, from: usize, to: usize) {
        for row in &mut self.rows {
            row.copy_within(GROUP * from..GROUP * (from + 1), GROUP * to);
        }
        (self.centres[to], self.strengths[to]) = (self.centres[from], self.strengths[from]);
    }

    /// The mean size of the step at the frame's edges.
    pub fn strength(&self) -> f32 {
        self.strengths[1..].iter().sum::<f32>() / (GROUPS - 1) as f32
    }

    /// The sums of the half bits before and after `edge`.
    pub fn halves(&self, edge: isize) -> (f32, f32) {
        let [a, b, c, d] = self.rows.each_ref().map(|row| row[FIRST_EDGE.wrapping_add_signed(edge)]);
        (a + b, c + d)
    }

    /// The sum of the half bits around `edge`, in which square code cancels and hum does not.
    pub fn baseline(&self, edge: isize) -> f32 {
        let (before, after) = self.halves(edge);
        before + after
    }

    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        history: &mut History,
        group: usize,
        (centre, period): (f64, f64),
        gain: f32,
    ) -> f64 {
        let sampled = Group::sample(simd, history, centre, period);
        for (row, cells) in self.rows.iter_mut().zip(sampled.0) {
            cells.store_slice(&mut row[GROUP * group..][..GROUP]);
        }
        let timing = sampled.timing(simd);
        self.strengths[group] = timing.strength;
        self.centres[group] =
            centre + period * f64::from((timing.error * gain).clamp(-LARGEST_ERROR, LARGEST_ERROR));
        self.centres[group]
    }
}
