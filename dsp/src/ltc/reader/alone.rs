//! Accepts a frame that no neighbour predicts: the first, a lone one, a jump, or new user bits.
//!
//! Every edge must be sure on its own. Even then the word may never have been sent: a cut can join
//! the head of one word to the tail of another, and other bi-phase data can mimic a sync word.

use super::sequence::{differences, is_splice, same_label, same_user_bits};
use super::slot::{Grade, QUIET};
use super::window::{Entry, Window};
use crate::ltc::word::LABEL_MASK;
use crate::ltc::{Direction, Word};

/// The bits that forward code plays first: the units of the frames, and one group of user bits.
const HEAD: u64 = 0xFF;

/// The word of slot `index`, if it can be believed now. `is_over` says that no slot will follow.
pub(super) fn verdict(window: &Window, index: usize, is_over: bool) -> Option<Word> {
    let entry = &window.entries[index];
    let word = entry.slot.word;
    if entry.slot.grade < Grade::Sure
        || entry.breaks_parity
        || word.label().is_none()
        || !is_framed(window, index)
    {
        return None;
    }
    let expected = window.reported_before(index).and_then(|(from, word)| window.carried(word, from, index));
    let Some(expected) = expected else { return Some(word) };
    let jumps = !same_label(word, expected);
    if !jumps && (entry.restless || differences(word, expected) == 0) {
        return Some(word);
    }

    // A word that begins as expected and ends otherwise may have a cut in it. In reverse nearly
    // every word begins as expected, with the sync word and the hours.
    let is_clean = entry.slot.grade == Grade::Clean;
    let is_forward = entry.slot.direction == Direction::Forward;
    if is_clean && is_forward && differences(word, expected) & HEAD != 0 {
        return Some(word);
    }
    let next = window.beside(index, 1);
    let Some(next) = next.filter(|next| next.slot.grade > Grade::Empty) else {
        let stops = entry.slot.open_end && (is_over || next.is_some());
        return (is_clean && stops).then_some(word);
    };

    let implied = window.carried(next.slot.word, index + 1, index)?;
    let (low, high) = if is_forward { (expected, implied) } else { (implied, expected) };
    if differences(word, implied) != 0 && is_splice(word, low, high, if is_clean { 0 } else { 2 }) {
        return None;
    }
    (is_clean || next.slot.grade >= Grade::Sure && is_borne_out(entry, next, expected, implied))
        .then_some(word)
}

/// Whether the next frame shows that a change in noisy code was real, and not damage.
fn is_borne_out(entry: &Entry, next: &Entry, expected: Word, implied: Word) -> bool {
    let word = entry.slot.word;
    if same_label(word, expected) {
        return !same_user_bits(expected, implied);
    }
    let is_far = |other| (differences(word, other) & LABEL_MASK).count_ones() > 3;
    let goes_on =
        same_label(word, implied) && (entry.restless || next.restless || same_user_bits(word, implied));
    !same_label(expected, implied)
        && (goes_on || next.slot.word == word || is_far(expected) && is_far(implied))
}

/// Whether the data end of the word meets another sync word, or the start or end of the code.
fn is_framed(window: &Window, index: usize) -> bool {
    let slot = &window.entries[index].slot;
    let (before, after) = (window.beside(index, -1), window.beside(index, 1));
    let is_quiet = |strength: f32| strength < QUIET * slot.strength;
    match slot.direction {
        Direction::Forward => {
            before.is_some_and(|before| before.slot.has_sync || is_quiet(before.slot.late_strength))
                || window.counts_on(index)
        }
        // The next sync word is a fifth of a frame away, too long to wait where there is no need.
        Direction::Reverse => {
            before.is_some_and(|before| is_quiet(before.slot.first_strength) || window.counts_on(index - 1))
                || slot.open_end
                || after.is_some_and(|after| after.slot.has_sync)
        }
    }
}
