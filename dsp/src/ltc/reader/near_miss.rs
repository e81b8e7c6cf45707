//! Holds back a word that just misses the one that is due.
//!
//! One or two wrong edges make such a word, and after a gap no neighbour may be there to say so.
//! A real jump is seldom so small, and the frames after it show that it is real.

use super::sequence::{
    COUNTER_STEP, COUNTINGS, differences, label_distance, moved, moved_towards, same_label,
};
use super::slot::Grade;
use super::window::Window;
use crate::ltc::word::USER_MASK;
use crate::ltc::{Frame, Word};

/// Two wrong edges turn this many bits.
const NEAR: u32 = 4;
/// After more frames than this, wow makes it unsure how many have passed.
const LONGEST_GAP: f64 = 16.0;

/// Whether `word` in slot `index` is a near miss of what should follow `last`, and not yet borne out.
pub(super) fn is_suspect(window: &Window, index: usize, word: Word, last: &Frame) -> bool {
    if ends_second_oddly(window, index, word) {
        return true;
    }
    let slot = &window.entries[index].slot;
    let gap = (2.0 * (slot.start - last.start) / (slot.end - slot.start + last.end - last.start)).round();
    if last.direction != slot.direction || !(1.0..=LONGEST_GAP).contains(&gap) {
        return false;
    }
    let frames = gap as i64 * slot.direction.sign();
    // Only two frames in a row can show that the counting is another.
    let due = match frames {
        -1 | 1 => moved_towards(last.word, frames, word, window.rate),
        _ => moved(last.word, frames, window.rate),
    };
    match due.map(|due| label_distance(word, due)) {
        Some(0) => has_odd_user_bits(window, index, word, last.word, gap as u32),
        Some(1..=NEAR) => !is_borne_out(window, index, word, last.word),
        _ => false,
    }
}

/// Whether `word` ends its second where the known counting does not, and the frame that precedes it in
/// that second is not there to agree. Frame 0 follows 23, 24 and 29 alike, so it bears out none of them.
fn ends_second_oddly(window: &Window, index: usize, word: Word) -> bool {
    let entry = &window.entries[index];
    let sign = entry.slot.direction.sign() as isize;
    let frames = |side| Some(window.beside(index, side)?.word()?.label()?.frames);
    let Some(own) = word.label().map(|label| label.frames) else { return false };
    (window.rate_confirmed || entry.near_cut)
        && own + 1 != window.rate.count()
        && COUNTINGS.iter().any(|rate| own + 1 == rate.count())
        && frames(sign).is_some_and(|next| next <= 2)
        && frames(-sign) != Some(own - 1)
}

/// Whether restless user bits have changed a little in a way that they never did, since `last` was
/// heard `gap` frames ago, and the next frame does not carry on from there.
fn has_odd_user_bits(window: &Window, index: usize, word: Word, last: Word, gap: u32) -> bool {
    let entry = &window.entries[index];
    let changed = differences(word, last) & USER_MASK;
    if !entry.restless || changed.count_ones() > COUNTER_STEP {
        return false;
    }
    let is_counted = |from: Word, to: Word, frames: u32| {
        let added = to.user_bits().0.wrapping_sub(from.user_bits().0);
        entry.motion.step.map(|step| added == step.wrapping_mul(frames))
    };
    let (new_bits, is_clean) = (changed & !entry.motion.bits, entry.slot.grade == Grade::Clean);
    let counts = is_counted(last, word, gap);
    if counts == Some(true) || new_bits == 0 && (is_clean || counts.is_none()) {
        return false;
    }
    let Some(next) = window.beside(index, 1).map(|next| &next.slot) else { return true };
    if is_clean && next.grade >= Grade::Sure {
        return !window.counts_on(index);
    }
    let carries_on = is_counted(word, next.word, 1).unwrap_or(differences(word, next.word) & new_bits == 0);
    !(is_clean && entry.slot.open_end || window.counts_on(index) && carries_on)
}

/// By a sure frame that counts on, by two others that do, or by three in a row that stand still.
fn is_borne_out(window: &Window, index: usize, word: Word, last: Word) -> bool {
    let Some(next) = window.beside(index, 1).map(|next| &next.slot) else { return false };
    let counts_on = window.carried(word, index, index + 1).is_some_and(|due| same_label(due, next.word));
    let third = window.beside(index, 2).map(|entry| entry.slot.word);
    let stands =
        same_label(word, next.word) && third.into_iter().chain([last]).any(|other| same_label(word, other));
    match next.grade {
        Grade::Sure | Grade::Clean => counts_on || stands,
        _ => counts_on && window.counts_on(index + 1),
    }
}
