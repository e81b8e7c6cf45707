//! What the source is known to do: whether it keeps the polarity bit, and changes its user bits.

use super::slot::PREDICTED;
use crate::ltc::Word;
use crate::time::UserBits;

/// User bits are restless if they change more often than this in 64 frames.
const CALM_CHANGES: u32 = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Habits {
    /// A bit for each reported word, the latest lowest: set if it was odd, and if its polarity bit
    /// was not that of the word before.
    odd: u16,
    toggled: u16,
    last_reported: Option<Word>,
    /// The same, set if its user bits were new.
    changes: u64,
    /// The user bits of the last three sure words, the latest first.
    user_bits: Option<[UserBits; 3]>,
}

impl Habits {
    pub fn note_reported(&mut self, word: Word) {
        let last = self.last_reported.replace(word).unwrap_or(word);
        self.changes = self.changes << 1 | u64::from(word.user_bits() != last.user_bits());
        self.odd = self.odd << 1 | u16::from(!word.has_even_zeros());
        self.toggled = self.toggled << 1 | u16::from((word.data() ^ last.data()) & !PREDICTED != 0);
    }

    /// Whether `word` is odd, from a source that is seen to set its polarity bit.
    ///
    /// One wrong edge keeps parity, so this is no check against noise. But a swap of polarity in
    /// the middle of a bit leaves a perfect waveform with one wrong bit, and nothing else shows it.
    pub fn breaks_parity(&self, word: Word) -> bool {
        2 * self.odd.count_ones() < self.toggled.count_ones() && !word.has_even_zeros()
    }

    pub fn note_sure(&mut self, word: Word) {
        let now = word.user_bits();
        let [last, before, _] = self.user_bits.unwrap_or([now; 3]);
        self.user_bits = Some([now, last, before]);
    }

    /// Whether new user bits are no surprise.
    pub fn is_restless(&self) -> bool {
        let all_differ = |[now, last, before]: [UserBits; 3]| now != last && last != before && before != now;
        self.changes.count_ones() > CALM_CHANGES || self.user_bits.is_some_and(all_differ)
    }
}
