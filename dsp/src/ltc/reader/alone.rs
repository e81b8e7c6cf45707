//! Accepts a frame that no neighbour predicts: the first, a lone one, a jump, or new user bits.
//!
//! Every edge must be sure on its own. Even then the word may never have been sent: a cut can join
//! the head of one word to the tail of another, and other bi-phase data can mimic a sync word.

use super::sequence::{differences, is_splice, same_label, same_user_bits};
use super::slot::{Grade, QUIET};
use super::window::Window;
use crate::ltc::word::LABEL_MASK;
use crate::ltc::{Direction, Word};

/// Labels that differ in no more bits than this may be one label and its damaged copy.
const NEAR: u32 = 3;

/// The word of slot `index`, if it can be believed now.
pub(super) fn verdict(window: &Window, index: usize) -> Option<Word> {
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
    let Some(expected) = expected else { return can_begin(window, index).then_some(word) };
    let jumps = !same_label(word, expected);
    if !jumps && (entry.restless || differences(word, expected) == 0) {
        return Some(word);
    }

    // Only the next frame can show whether this one has a cut in it.
    let is_clean = entry.slot.grade == Grade::Clean;
    let next = window.beside(index, 1)?;
    if next.slot.grade < Grade::Whole {
        let stops = entry.slot.open_end || next.slot.last_strength < QUIET * entry.slot.strength;
        return (is_clean && stops).then_some(word);
    }
    let implied = window.carried(next.slot.word, index + 1, index)?;
    let is_near = |other| (differences(word, other) & LABEL_MASK).count_ones() <= NEAR;
    if jumps && same_label(expected, implied) && is_near(expected) {
        return None;
    }
    let is_forward = entry.slot.direction == Direction::Forward;
    let (low, high) = if is_forward { (expected, implied) } else { (implied, expected) };
    let is_continued = differences(word, implied) == 0 || next.slot.word == word;
    // A counter in the user bits can look like a cut with a spoilt bit, and is far more common.
    let spoilt = if !is_clean { 2 } else { u32::from(jumps || !same_label(word, implied)) };
    let is_apart = |end: f64, start: f64| (start - end).abs() > 0.25 * entry.slot.bit_length();
    let has_slipped = is_apart(window.beside(index, -1)?.slot.end, entry.slot.start)
        && !same_label(word, implied)
        || is_apart(entry.slot.end, next.slot.start);
    if !is_continued && (has_slipped || is_splice(word, low, high, spoilt)) {
        return None;
    }
    // In noise, the next frame must also show that the change was real.
    let is_borne_out = if jumps {
        let keeps_user_bits = entry.restless || next.restless || same_user_bits(word, implied);
        is_continued
            || same_label(word, implied) && keeps_user_bits
            || !is_near(expected) && !is_near(implied)
    } else {
        !same_user_bits(expected, implied)
    };
    (next.slot.grade >= Grade::Sure && (is_clean || is_borne_out)).then_some(word)
}

/// Whether a run can begin with this frame, which must not be the one that a cut fell in.
fn can_begin(window: &Window, index: usize) -> bool {
    let entry = &window.entries[index];
    let before = window.beside(index, -1).map(|before| &before.slot);
    let is_new = before.is_none_or(|before| {
        before.grade < Grade::Whole && !entry.near_cut || before.lead_strength < QUIET * entry.slot.strength
    });
    is_new || window.counts_on(index) || before.is_some() && window.counts_on(index - 1)
}

/// Whether the data end of the word meets another sync word, or the start or end of the code.
fn is_framed(window: &Window, index: usize) -> bool {
    let slot = &window.entries[index].slot;
    let (before, after) = (window.beside(index, -1), window.beside(index, 1));
    let is_quiet = |strength: f32| strength < QUIET * slot.strength;
    match slot.direction {
        Direction::Forward => {
            before.is_some_and(|before| before.slot.has_sync || is_quiet(before.slot.late_strength))
        }
        // The next sync word is a fifth of a frame away, too long to wait where there is no need.
        Direction::Reverse => {
            before.is_some_and(|before| is_quiet(before.slot.lead_strength) || window.counts_on(index - 1))
                || slot.open_end
                || after.is_some_and(|after| after.slot.has_sync)
        }
    }
}
