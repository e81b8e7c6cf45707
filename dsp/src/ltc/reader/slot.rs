//! What one frame's length of signal says about itself: all that a demodulator tells the decoder.

use crate::ltc::edges::{DATA_EDGES, FREE_BITS, spell, turned};
use crate::ltc::word::BITS;
use crate::ltc::{Direction, Word};

/// A slot is clean if noise could not have turned its weakest edge at odds of e to this power.
pub(super) const CLEAN: f32 = 100.0;

/// Unless a slot is clean, no edge is believed further than this: real noise has longer tails than
/// any model of it.
pub(super) const MOST_LLR: f32 = 20.0;

/// Above this ratio of code to noise, 20 dB, an edge's crossing is as good a time as a matched filter's.
const QUIET: f32 = 100.0;

/// Code is dim below this ratio to the noise, 10 dB. Code that is mixed with its own echoes is seldom any clearer.
pub(super) const DIM: f32 = 10.0;

/// A log-likelihood ratio (LLR) for each data edge, in nats.
pub(super) type Llrs = [f32; DATA_EDGES];

#[derive(Clone, Debug)]
pub(super) struct Slot {
    /// The earlier and the later boundary, in input samples.
    pub start: f64,
    pub end: f64,
    pub direction: Direction,
    /// For each edge going the way that edge 64 does. Edges are in the order of the word.
    pub llrs: Llrs,
    /// The word that the signs of `llrs` spell, and the least of their magnitudes.
    pub word: Word,
    pub weakest: f32,
    /// Whether code is present all along. Part of a frame informs its neighbours and is not reported.
    pub is_whole: bool,
    /// Whether the crossings alone spell a word, as they do for all but the coherent receiver.
    pub is_eye_open: bool,
    /// The code's peak, and the ratio of its power to that of the noise.
    pub peak: f32,
    pub snr: f32,
}

impl Slot {
    /// A whole slot between two boundaries, which may come in either order.
    pub fn new(bounds: [f64; 2], direction: Direction, llrs: Llrs, peak: f32, snr: f32) -> Slot {
        let (start, end) = (bounds[0].min(bounds[1]), bounds[0].max(bounds[1]));
        let mut slot = Slot {
            start,
            end,
            direction,
            llrs,
            word: Word::default(),
            weakest: 0.0,
            is_whole: true,
            is_eye_open: true,
            peak,
            snr,
        };
        slot.decide();
        slot
    }

    /// A clean slot, whose edges go against edge 64 where `turned` has a one.
    pub fn clean(bounds: [f64; 2], direction: Direction, turned: u64, peak: f32, snr: f32) -> Slot {
        let (start, end) = (bounds[0].min(bounds[1]), bounds[0].max(bounds[1]));
        let mut llrs = [0.0; DATA_EDGES];
        for (llrs, byte) in llrs.as_chunks_mut::<8>().0.iter_mut().zip(turned.to_le_bytes()) {
            *llrs = std::array::from_fn(|edge| if u32::from(byte) & 1 << edge == 0 { CLEAN } else { -CLEAN });
        }
        Slot {
            start,
            end,
            direction,
            llrs,
            word: spell(turned),
            weakest: CLEAN,
            is_whole: true,
            is_eye_open: true,
            peak,
            snr,
        }
    }

    /// Takes in another demodulator's reading of the same signal. The two heard the same noise, one in
    /// time and one in level, so where they agree the less sure counts for half. Where they differ, each weakens the other.
    pub fn merge(&mut self, other: &Slot) {
        for (own, &other) in self.llrs.iter_mut().zip(&other.llrs) {
            *own = if *own * other > 0.0 {
                (own.abs().max(other.abs()) + 0.5 * own.abs().min(other.abs())).copysign(other)
            } else {
                own.clamp(-MOST_LLR, MOST_LLR) + other.clamp(-MOST_LLR, MOST_LLR)
            };
        }
        self.is_whole |= other.is_whole;
        self.is_eye_open |= other.is_eye_open;
        // The time must not step with a near tie as to which reading is the surer.
        let apart = (self.start - other.start).abs().max((self.end - other.end).abs());
        if self.snr.min(other.snr) > QUIET && apart < 0.5 {
            (self.start, self.end) = ((self.start + other.start) / 2.0, (self.end + other.end) / 2.0);
        }
        // Two readings that are not clean do not make a clean one.
        let most = if self.is_clean() { f32::MAX } else { CLEAN - 1.0 };
        self.llrs = self.llrs.map(|llr| llr.clamp(-most, most));
        self.decide();
    }

    fn decide(&mut self) {
        let signs = self.llrs.iter().enumerate().map(|(edge, llr)| u64::from(llr.to_bits() >> 31) << edge);
        self.word = spell(signs.fold(0, |all, sign| all | sign));
        // Magnitudes order as their bits do, and an integer minimum vectorises.
        self.weakest =
            f32::from_bits(self.llrs.iter().fold(u32::MAX, |least, llr| least.min(llr.abs().to_bits())));
    }

    /// `word` with its two free bits as they were heard, and the LLR for each of its edges.
    pub fn support(&self, word: Word) -> (Word, Llrs) {
        let mut turned = turned(word);
        let mut llrs: Llrs = std::array::from_fn(|edge| {
            f32::from_bits(self.llrs[edge].to_bits() ^ ((turned >> edge) as u32) << 31)
        });
        let [low, high] = FREE_BITS;
        for edges in [0..low + 1, low + 1..high + 1] {
            if llrs[edges.clone()].iter().sum::<f32>() < 0.0 {
                turned ^= (1 << edges.end) - (1 << edges.start);
                llrs[edges].iter_mut().for_each(|llr| *llr = -*llr);
            }
        }
        (spell(turned), llrs)
    }

    pub fn is_clean(&self) -> bool {
        self.weakest >= CLEAN
    }

    pub fn length(&self) -> f64 {
        self.end - self.start
    }

    pub fn middle(&self) -> f64 {
        (self.start + self.end) / 2.0
    }

    pub fn bit(&self) -> f64 {
        self.length() / BITS as f64
    }
}

#[cfg(test)]
impl Slot {
    /// Frame `number` of a run at 25 frames a second and 48 kHz, with every edge as sure as `llr`.
    pub fn of(word: Word, number: usize, llr: f32) -> Slot {
        let llrs = std::array::from_fn(|edge| if turned(word) >> edge & 1 == 1 { -llr } else { llr });
        Slot::new([number, number + 1].map(|at| 1920.0 * at as f64), Direction::Forward, llrs, 0.1, 100.0)
    }
}
