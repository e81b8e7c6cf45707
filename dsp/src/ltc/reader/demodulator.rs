//! From a frame's cells to a [`Slot`]: soft values, their odds, and a grade.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::cells::{Cells, GROUPS};
use super::curve::Curve;
use super::equaliser::{Equaliser, PLAIN, Slopes, Weights};
use super::history::History;
use super::shape::Shape;
use super::slot::{CLEAN, DATA_EDGES, Grade, MOST_ODDS, PREDICTED, SURE, Slot};
use super::soft::{Soft, SyncMatch};
use super::{disturbance, ends};
use crate::ltc::word::BITS;
use crate::ltc::{Direction, Word};
use crate::vector::eight;

// Variances of the soft values. Noise alone gives 0.57, and white noise 6 dB over the code 0.17.
/// Past this, no frame is taken to be there.
const READABLE: f32 = 0.25;
/// Past this, the decisions are too often wrong to learn from.
const TEACHABLE: f32 = 0.36;
/// A frame is read at an even level only if that makes it this clear: raised noise would not be.
const LEVELLED: f32 = 0.04;
/// Below this, better weights would change nothing.
const SETTLED: f32 = 0.004;

/// Settled weights and the shape are brought up to date once in this many frames.
const REVIEW_INTERVAL: u32 = 32;
/// Eight edges in a row with a mean magnitude below this are a gap in the code.
const GAP: f32 = 0.4;

#[derive(Clone, Debug)]
pub(super) struct Demodulator {
    direction: Direction,
    shape: Shape,
    equaliser: Equaliser,
    weights: Weights,
    frames_read: u32,
}

impl Demodulator {
    pub fn new(direction: Direction, shape: Shape) -> Demodulator {
        Demodulator { direction, shape, equaliser: Equaliser::default(), weights: PLAIN, frames_read: 0 }
    }

    pub fn timing_gain(&self) -> f32 {
        self.shape.timing_gain
    }

    /// Whether `cells` hold enough of a frame to be worth more work.
    pub fn sees_code(history: &History, cells: &Cells) -> bool {
        dispatch!(history.simd, simd => {
            Soft::new(simd, Slopes::new(simd, cells).filter(simd, &PLAIN)).variance < TEACHABLE
        })
    }

    /// Reads a frame. If it is plainly `expected`, the search for disturbed edges is spared.
    pub fn read(&mut self, history: &History, cells: &Cells, expected: Option<Word>) -> Slot {
        dispatch!(history.simd, simd => self.read_with(simd, history, cells, expected))
    }

    #[inline(always)]
    fn read_with<S: Simd>(
        &mut self,
        simd: S,
        history: &History,
        heard: &Cells,
        expected: Option<Word>,
    ) -> Slot {
        // The first frame may have a cut in it, and what it teaches must not last.
        let review = self.frames_read < 3 || self.frames_read.is_multiple_of(REVIEW_INTERVAL);
        let mut slopes = Slopes::new(simd, heard);
        let mut soft = Soft::new(simd, slopes.filter(simd, &self.weights));
        let levelled = if soft.variance > SETTLED { heard.levelled() } else { None };
        let mut cells = heard;
        if let Some(levelled) = &levelled {
            let even_slopes = Slopes::new(simd, levelled);
            let even = Soft::new(simd, even_slopes.filter(simd, &self.weights));
            if even.variance < LEVELLED.min(soft.variance / 2.0) {
                (cells, slopes, soft) = (levelled, even_slopes, even);
            }
        }
        if soft.variance > SETTLED || review {
            self.improve(simd, &slopes, &mut soft);
        }
        let open = ends::mend(cells, &mut soft);
        let sync = soft.sync_match(simd, self.direction);
        let curve = Curve::fit(&cells.centres);
        let period = curve.period(BITS as f64 / 2.0);
        let holds = soft.variance < READABLE && sync.mean > 0.6 && sync.against < 1.4 && period > 1.0;
        if holds {
            self.frames_read += 1;
            if review {
                let edges =
                    (0..=BITS).map(|edge| (curve.time(edge as f64), 1f32.copysign(soft.values[edge])));
                self.shape = Shape::measure(history, edges, period, soft.variance.sqrt());
            }
        }

        let time = |edge: usize| curve.time(edge as f64 + self.shape.edge_offset) - 0.5;
        let mut slot = Slot {
            start: time(0),
            end: time(BITS),
            direction: self.direction,
            grade: Grade::Empty,
            odds: [0.0; DATA_EDGES],
            weakest: 0.0,
            word: Word::default(),
            has_sync: sync.weakest > 0.0 && sync.mean > 0.6,
            open_end: open.end,
            strength: cells.strength(),
            lead_strength: heard.strengths[0],
            late_strength: heard.strengths[GROUPS - 3],
            last_strength: heard.strengths[GROUPS - 1],
            peak: cells.strength() * self.shape.peak_per_step,
            snr: 1.0 / (soft.variance * period.max(1.0) as f32),
        };
        if holds {
            self.weigh(simd, &mut slot, &soft, sync, None);
            let is_expected = expected.is_some_and(|word| (word.data() ^ slot.word.data()) & PREDICTED == 0);
            let mut is_disturbed = true;
            if !is_expected || slot.weakest < SURE / 2.0 {
                let extra = disturbance::measure(cells, &soft, open);
                is_disturbed = extra.iter().any(|&variance| variance > 0.0);
                if is_disturbed {
                    self.weigh(simd, &mut slot, &soft, sync, Some(&extra));
                }
            }
            slot.grade = match () {
                () if has_gap(simd, &soft) => Grade::Partial,
                () if slot.weakest < SURE || !slot.has_sync => Grade::Whole,
                () if is_disturbed || soft.variance > CLEAN => Grade::Sure,
                () => Grade::Clean,
            };
        }
        slot
    }

    /// Tries the plain weights and newly learnt ones, and keeps whichever are clearest.
    #[inline(always)]
    fn improve<S: Simd>(&mut self, simd: S, slopes: &Slopes, best: &mut Soft) {
        if self.weights != PLAIN {
            let plain = Soft::new(simd, slopes.filter(simd, &PLAIN));
            if plain.variance * 1.5 < best.variance {
                // The signal path has changed, and what was learnt is in the way.
                self.equaliser = Equaliser::default();
            }
            if plain.variance < best.variance {
                (*best, self.weights) = (plain, PLAIN);
            }
        }
        if best.variance < TEACHABLE
            && best.sync_match(simd, self.direction).mean > 0.5
            && let Some(weights) = self.equaliser.learn(simd, slopes, &best.values)
        {
            let mut learnt = Soft::new(simd, slopes.filter(simd, &weights));
            learnt.variance *= self.equaliser.flattery();
            if learnt.variance < best.variance {
                (*best, self.weights) = (learnt, weights);
            }
        }
    }

    /// Sets the slot's odds, given each edge's `extra` variance, and the word that they spell.
    #[inline(always)]
    fn weigh<S: Simd>(
        &self,
        simd: S,
        slot: &mut Slot,
        soft: &Soft,
        sync: SyncMatch,
        extra: Option<&[f32; BITS + 1]>,
    ) {
        let (mut turned, mut weakest) = (0, f32x8::splat(simd, MOST_ODDS));
        for (group, odds) in slot.odds.chunks_exact_mut(8).enumerate() {
            let values = soft.eight_of_word(simd, self.direction, 8 * group);
            let weighed = match extra {
                None => values * (2.0 * sync.polarity / soft.variance),
                Some(extra) => {
                    let in_time =
                        |edge: usize| if self.direction == Direction::Forward { edge } else { BITS - edge };
                    let variance =
                        f32x8::from_fn(simd, |lane| extra[in_time(8 * group + lane)]) + soft.variance;
                    values.min(1.0).max(-1.0) * (2.0 * sync.polarity) / variance
                }
            };
            turned |= weighed.simd_lt(0.0).to_bitmask() << (8 * group);
            weakest = weakest.min(weighed.abs());
            weighed.min(MOST_ODDS).max(-MOST_ODDS).store_slice(odds);
        }
        (slot.word, slot.weakest) = (Slot::spell(turned), weakest.reduce_min());
    }
}

#[inline(always)]
fn has_gap<S: Simd>(simd: S, soft: &Soft) -> bool {
    let mut weakest = f32x8::splat(simd, f32::MAX);
    // Every eight in a row, among edges 1 to 79.
    for from in [1, 9, 17, 25, 33, 41, 49, 57, 65] {
        let mut sum = f32x8::splat(simd, 0.0);
        for shift in 0..8 {
            sum += eight(simd, &soft.values, from + shift).abs();
        }
        weakest = weakest.min(sum);
    }
    weakest.reduce_min() < 8.0 * GAP
}
