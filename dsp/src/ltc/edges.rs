//! The word as the signs of its clock edges, which is what a receiver measures.
//!
//! Every bit begins with an edge. After a zero the next one goes the other way, and after a one,
//! which has an edge in its middle, the same way. So one misread edge turns the two bits beside it.

use super::word::{BITS, LABEL_MASK, Word};

/// The one threshold. A word is believed when every other reading is less likely by this many nats:
/// a million to one.
pub(super) const SURE: f32 = 14.0;

/// Clock edges 0 to 63 carry the data. Edges 64 to 80 belong to the sync word.
pub(super) const DATA_EDGES: usize = 64;
pub(super) const SYNC_EDGES: usize = BITS + 1 - DATA_EDGES;
pub(super) const SYNC_SIGNS: [f32; SYNC_EDGES] =
    [1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, -1.0, -1.0];

/// Which of these is the polarity bit depends on the rate, and a source need not set it. So neither
/// is predicted from one word to the next.
pub(super) const FREE_BITS: [usize; 2] = [27, 59];
pub(super) const PREDICTED: u64 = !(1 << FREE_BITS[0] | 1 << FREE_BITS[1]);

pub(super) const DROP_FRAME: u64 = 1 << 10;
/// The edges on each side of a digit or of the drop flag.
pub(super) const LABEL_EDGES: u64 = (LABEL_MASK | DROP_FRAME) | (LABEL_MASK | DROP_FRAME) << 1;

/// A one for each data edge of `word` that goes against edge 64.
pub(super) fn turned(word: Word) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(!word.data(), |turned, shift| turned ^ turned >> shift)
}

/// The word whose edges go against edge 64 where `turned` has a one.
pub(super) fn spell(turned: u64) -> Word {
    Word::from_data(!(turned ^ turned >> 1))
}

/// The bits in which two words differ, of those that can be predicted.
pub(super) fn differences(a: Word, b: Word) -> u64 {
    (a.data() ^ b.data()) & PREDICTED
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltc::word::SYNC;

    #[test]
    fn the_sync_signs_spell_the_sync_word() {
        for (bit, pair) in SYNC_SIGNS.windows(2).enumerate() {
            assert_eq!(pair[0] == pair[1], SYNC >> bit & 1 == 1);
        }
    }

    #[test]
    fn one_edge_turns_the_two_bits_beside_it() {
        let word = Word::from_data(0x0123_4567_89AB_CDEF);
        for edge in 1..DATA_EDGES {
            assert_eq!(spell(turned(word) ^ 1 << edge).data() ^ word.data(), 3 << (edge - 1));
        }
    }
}
