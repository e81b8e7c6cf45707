//! What the source is known to do: whether it keeps the polarity bit, and changes its user bits.

use super::sequence::differences;
use super::slot::PREDICTED;
use crate::ltc::Word;
use crate::ltc::word::USER_MASK;
use crate::time::UserBits;

/// User bits are restless if they change more often than this in 64 frames.
const CALM_CHANGES: u32 = 4;

/// How the user bits have been changing from one frame to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    /// The bits of the word that were seen to change.
    pub bits: u64,
    /// What each frame adds to them, if they count.
    pub step: Option<u32>,
    last_step: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Habits {
    pub motion: Motion,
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

    /// Takes two sure words whose labels count on from one to the other.
    pub fn note_pair(&mut self, before: Word, word: Word) {
        let step = word.user_bits().0.wrapping_sub(before.user_bits().0);
        let Motion { bits, last_step, .. } = self.motion;
        let known = if self.changes == 0 && step == 0 { 0 } else { bits };
        self.motion = Motion {
            bits: known | differences(before, word) & USER_MASK,
            step: (step != 0 && step == last_step).then_some(step),
            last_step: step,
        };
    }

    /// Whether new user bits are no surprise.
    pub fn is_restless(&self) -> bool {
        let all_differ = |[now, last, before]: [UserBits; 3]| now != last && last != before && before != now;
        self.changes.count_ones() > CALM_CHANGES || self.user_bits.is_some_and(all_differ)
    }
}
