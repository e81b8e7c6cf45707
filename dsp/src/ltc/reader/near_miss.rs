//! Holds back a label that just misses the one that is due.
//!
//! One or two wrong edges make such a label, and after a gap no neighbour may be there to say so.
//! A real jump is seldom so small, and the frames after it show that it is real.

use super::sequence::{differences, moved, moved_towards, same_label};
use super::slot::Grade;
use super::window::Window;
use crate::ltc::word::LABEL_MASK;
use crate::ltc::{Frame, Word};

/// Two wrong edges turn this many bits.
const NEAR: u32 = 4;
/// After more frames than this, wow makes it unsure how many have passed.
const LONGEST_GAP: f64 = 16.0;

/// Whether `word` in slot `index` is a near miss of what should follow `last`, and not yet borne out.
pub(super) fn is_suspect(window: &Window, index: usize, word: Word, last: &Frame) -> bool {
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
    let is_near = |due| (1..=NEAR).contains(&(differences(word, due) & LABEL_MASK).count_ones());
    due.is_some_and(is_near) && !is_borne_out(window, index, word, last.word)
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
