//! All that the signal says about one frame's length of itself.

use crate::ltc::word::BITS;
use crate::ltc::{Direction, Word};

/// Clock edges 0 to 63 carry the data. Edge 64 belongs to the sync word.
pub(super) const DATA_EDGES: usize = 64;
/// One of these is the polarity bit, which may be set, and the other a flag. Neither is predicted.
const LOW_FREE_BIT: usize = 27;
const HIGH_FREE_BIT: usize = 59;
pub(super) const PREDICTED: u64 = !(1 << LOW_FREE_BIT | 1 << HIGH_FREE_BIT);
/// The log odds that each edge must have for a frame to be reported: three million to one.
pub(super) const SURE: f32 = 15.0;
/// No edge is believed further than this, since real noise has longer tails than any model of it.
pub(super) const MOST_ODDS: f32 = 22.0;
/// Below this variance of the soft values, a frame with no disturbed edge is clean.
pub(super) const CLEAN: f32 = 0.006;
/// A group with less than this share of the code's strength holds no code.
pub(super) const QUIET: f32 = 0.35;

/// Log odds for each data edge.
pub(super) type Odds = [f32; DATA_EDGES];

/// How well a slot could be read, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    /// No frame is here.
    Empty,
    /// The clock and the sync word hold, but part of the frame is missing.
    Partial,
    /// The whole frame is here, but needs its neighbours to be sure of some edges.
    Whole,
    /// Every edge is sure on its own.
    Sure,
    /// Sure, with little noise and nothing out of the ordinary.
    Clean,
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    /// In input samples, where sample *n* is at *n*.
    pub start: f64,
    pub end: f64,
    pub direction: Direction,
    pub grade: Grade,
    /// The odds that each edge goes the way that edge 64 does.
    pub odds: Odds,
    /// The least magnitude among `odds`.
    pub weakest: f32,
    /// The word that the signs of `odds` spell.
    pub word: Word,
    pub has_sync: bool,
    /// Whether no code follows the last edge.
    pub open_end: bool,
    /// The mean step at an edge: over all, and in the byte before the slot, its eighth and its last.
    pub strength: f32,
    pub lead_strength: f32,
    pub late_strength: f32,
    pub last_strength: f32,
    /// The code's peak, and the ratio of its power to that of the noise.
    pub peak: f32,
    pub snr: f32,
}

impl Slot {
    /// The word whose edges go against edge 64 where `turned` has a one.
    pub fn spell(turned: u64) -> Word {
        Word::from_data(!(turned ^ turned >> 1))
    }

    /// The odds for each edge of `word`, and `word` with its two free bits as they were heard.
    pub fn support(&self, word: Word) -> (Word, Odds) {
        let mut turned = !word.data();
        for shift in [1, 2, 4, 8, 16, 32] {
            turned ^= turned >> shift;
        }
        let mut odds: Odds = std::array::from_fn(|edge| {
            f32::from_bits(self.odds[edge].to_bits() ^ ((turned >> edge) as u32) << 31)
        });
        for edges in [0..LOW_FREE_BIT + 1, LOW_FREE_BIT + 1..HIGH_FREE_BIT + 1] {
            if odds[edges.clone()].iter().sum::<f32>() < 0.0 {
                turned ^= (1 << edges.end) - (1 << edges.start);
                odds[edges].iter_mut().for_each(|odds| *odds = -*odds);
            }
        }
        (Slot::spell(turned), odds)
    }

    pub fn middle(&self) -> f64 {
        (self.start + self.end) / 2.0
    }

    pub fn bit_length(&self) -> f64 {
        (self.end - self.start) / BITS as f64
    }

    /// Whether `time` is within two bits of this slot's start.
    pub fn starts_at(&self, time: f64) -> bool {
        (self.start - time).abs() < 2.0 * self.bit_length()
    }
}
