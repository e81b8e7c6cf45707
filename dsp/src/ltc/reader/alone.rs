//! Accepts a frame that no neighbour predicts: the first, a lone one, a jump, or new user bits.
//!
//! Every edge must be sure on its own. Even then the word may never have been sent: a cut can join
//! the head of one word to the tail of another, and other bi-phase data can mimic a sync word.

use super::sequence::{
    COUNTER_STEP, COUNTINGS, differences, is_splice, label_distance, moved, same_label, same_user_bits,
    user_bits_distance,
};
use super::slot::{Grade, QUIET};
use super::window::Window;
use crate::ltc::word::USER_MASK;
use crate::ltc::{Direction, Word};

/// Labels that differ in no more bits than this may be one label and its damaged copy.
const NEAR: u32 = 3;
/// A slot with less than this share of the code's strength holds no sound to speak of.
const SILENT: f32 = 0.05;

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
    let is_clean = entry.slot.grade == Grade::Clean;
    let changed = differences(word, expected).count_ones();
    if !jumps && (changed == 0 || entry.restless && (is_clean || changed > COUNTER_STEP)) {
        return Some(word);
    }
    if !jumps && entry.restless {
        let next = window.beside(index, 1).filter(|next| next.slot.grade >= Grade::Whole)?.slot.word;
        return (!strays(expected, word, next)).then_some(word);
    }

    // Only the next frame can show whether this one has a cut in it.
    let next = window.beside(index, 1)?;
    if next.slot.grade < Grade::Whole {
        let stops = entry.slot.open_end || next.slot.last_strength < QUIET * entry.slot.strength;
        return (is_clean && stops).then_some(word);
    }
    let implied = window.carried(next.slot.word, index + 1, index)?;
    let is_near = |other| label_distance(word, other) <= NEAR;
    if jumps && same_label(expected, implied) && is_near(expected) {
        return None;
    }
    // Restless user bits would hide a cut from the test below.
    if entry.restless && jumps && !same_label(word, implied) && !same_label(word, next.slot.word) {
        return None;
    }
    let before = &window.beside(index, -1)?.slot;
    let is_continued = differences(word, implied) == 0 || before.word == word && next.slot.word == word;
    // A counter in the user bits can look like a cut with a spoilt bit, and is far more common.
    let spoilt = if !is_clean { 2 } else { u32::from(jumps || !same_label(word, implied)) };
    let is_apart = |end: f64, start: f64| (start - end).abs() > 0.25 * entry.slot.bit_length();
    let has_slipped = is_apart(before.end, entry.slot.start)
        && !(entry.restless && same_label(word, implied))
        || is_apart(entry.slot.end, next.slot.start);
    if !is_continued && (has_slipped || could_be_cut(window, index, spoilt)) {
        return None;
    }
    // One wrong edge between two frames that agree may have left no trace.
    if !jumps && changed <= 2 && same_user_bits(expected, implied) {
        return None;
    }
    // In noise, the next frame must also show that the change was real.
    let is_borne_out = if jumps {
        is_continued || same_label(word, implied) && entry.restless
    } else {
        !same_user_bits(expected, implied) && !strays(expected, word, implied)
    };
    (next.slot.grade >= Grade::Sure && (is_clean || is_borne_out)).then_some(word)
}

/// Whether the user bits of `word` go where a counter from `before` to `after` would not. One wrong
/// edge turns two bits, and a counter has only one that goes and comes back.
fn strays(before: Word, word: Word, after: Word) -> bool {
    let counts = user_bits_distance(before, after) <= COUNTER_STEP;
    counts && (differences(word, before) & differences(word, after) & USER_MASK).count_ones() >= 2
}

/// Whether slot `index` could be the word due before it joined to the word due after it. Every
/// counting is tried, since a spliced word may lie nearest to the wrong one.
fn could_be_cut(window: &Window, index: usize, spoilt: u32) -> bool {
    let slot = &window.entries[index].slot;
    let (Some((from, last)), Some(next)) = (window.reported_before(index), window.beside(index, 1)) else {
        return false;
    };
    let sign = slot.direction.sign();
    let ways = |word, frames| COUNTINGS.into_iter().filter_map(move |rate| moved(word, frames, rate));
    ways(last, sign * (index - from) as i64).any(|before| {
        ways(next.slot.word, -sign).any(|after| {
            let (low, high) = if sign > 0 { (before, after) } else { (after, before) };
            is_splice(slot.word, low, high, spoilt)
        })
    })
}

/// Whether a run can begin with this frame, which must not be the one that a cut fell in.
fn can_begin(window: &Window, index: usize) -> bool {
    let entry = &window.entries[index];
    let before = window.beside(index, -1).map(|before| &before.slot);
    let is_new = before.is_none_or(|before| {
        !entry.near_cut && (before.grade < Grade::Whole || before.lead_strength < QUIET * entry.slot.strength)
    });
    let counts = window.counts_on(index) || before.is_some() && window.counts_on(index - 1);
    if entry.slot.grade == Grade::Clean && (counts || is_new && arrives_undisturbed(window, index)) {
        return true;
    }
    // In noise it takes the frame after, too, unless there plainly is none.
    let (word, Some(next)) = (entry.slot.word, window.beside(index, 1)) else { return false };
    if entry.restless {
        return counts;
    }
    let new_user_bits = user_bits_distance(word, next.slot.word);
    let is_alone = next.slot.last_strength.max(next.slot.strength) < QUIET * entry.slot.strength;
    // A neighbour with nearly these user bits would have borne this word out, were it right.
    is_new
        && !window.barely_changes_user_bits(word)
        && (is_alone || window.counts_on(index) && new_user_bits > COUNTER_STEP)
}

/// Whether code has only just arrived, with no other sound that could have spoilt its first edge.
fn arrives_undisturbed(window: &Window, index: usize) -> bool {
    let Some(before) = window.beside(index, -1) else { return true };
    let slot = &window.entries[index].slot;
    let begins_here = slot.lead_strength < QUIET * slot.strength;
    window.entries.range(..index - 1).all(|earlier| earlier.slot.grade < Grade::Whole)
        && (!begins_here || before.slot.strength < SILENT * slot.strength)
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
