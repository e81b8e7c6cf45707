//! What word should stand beside another, and how two words differ.

use super::slot::PREDICTED;
use crate::ltc::Word;
use crate::ltc::word::{LABEL_MASK, USER_MASK};
use crate::time::Rate;

/// Every way of counting. The drop flag is not trusted to say which: some sources get it wrong.
pub(super) const COUNTINGS: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps30, Rate::Fps30Df];

/// User bits that change in no more bits than this are counting, and not random.
pub(super) const COUNTER_STEP: u32 = 8;

/// `word` as it would be `frames` later, or earlier if negative, counting as `rate` does.
pub(super) fn moved(word: Word, frames: i64, rate: Rate) -> Option<Word> {
    let label = word.label().filter(|label| label.frames < rate.count())?;
    Some(word.with_digits((0..frames.abs()).fold(label, |label, _| label.stepped(frames > 0, rate))))
}

/// `word` as it would be `frames` later, by the counting that comes nearest to `heard`.
pub(super) fn moved_towards(word: Word, frames: i64, heard: Word, likely: Rate) -> Option<Word> {
    let likeliest = moved(word, frames, likely);
    if likeliest.is_some_and(|way| differences(way, heard) == 0) {
        return likeliest;
    }
    let ways =
        likeliest.into_iter().chain(COUNTINGS.into_iter().filter_map(|rate| moved(word, frames, rate)));
    ways.min_by_key(|&way| differences(way, heard).count_ones())
}

/// The bits in which two words differ, of those that can be predicted.
pub(super) fn differences(a: Word, b: Word) -> u64 {
    (a.data() ^ b.data()) & PREDICTED
}

/// In how many bits the labels of two words differ.
pub(super) fn label_distance(a: Word, b: Word) -> u32 {
    (differences(a, b) & LABEL_MASK).count_ones()
}

pub(super) fn user_bits_distance(a: Word, b: Word) -> u32 {
    (differences(a, b) & USER_MASK).count_ones()
}

pub(super) fn same_label(a: Word, b: Word) -> bool {
    differences(a, b) & LABEL_MASK == 0
}

pub(super) fn same_user_bits(a: Word, b: Word) -> bool {
    differences(a, b) & USER_MASK == 0
}

/// Whether `word` could be the low bits of `low` joined to the high bits of `high`, with `spoilt`
/// bits at the join that are neither.
pub(super) fn is_splice(word: Word, low: Word, high: Word, spoilt: u32) -> bool {
    let like_low = differences(word, low).trailing_zeros();
    let like_high = differences(word, high).leading_zeros();
    like_low + like_high + spoilt >= u64::BITS
}
