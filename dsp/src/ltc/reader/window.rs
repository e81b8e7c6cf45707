//! The last few slots of one unbroken stretch of signal.

use std::collections::VecDeque;

use super::habits::Motion;
use super::sequence::{moved, moved_towards, same_label};
use super::slot::{Grade, Slot};
use crate::ltc::Word;
use crate::time::{Rate, UserBits};

const SLOTS: usize = 8;
/// A word that differs from the expected in more bits than this is another word, not a damaged one.
pub(super) const NEAR: u32 = 6;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub slot: Slot,
    /// The word that was reported for this slot.
    pub reported: Option<Word>,
    /// Whether the user bits were seen to change often, when this slot arrived.
    pub restless: bool,
    /// How they had been changing until then.
    pub motion: Motion,
    /// Whether other code, on another clock, ended just before this slot.
    pub near_cut: bool,
    /// Whether this word has the wrong polarity, from a source that had always had it right.
    pub breaks_parity: bool,
}

impl Entry {
    /// The best that is known of this slot's word, if it holds a frame.
    pub fn word(&self) -> Option<Word> {
        self.reported.or((self.slot.grade > Grade::Empty).then_some(self.slot.word))
    }
}

#[derive(Debug)]
pub(super) struct Window {
    pub entries: VecDeque<Entry>,
    /// The counting to prefer where the signal does not say.
    pub rate: Rate,
    /// Whether the labels have shown that counting.
    pub rate_confirmed: bool,
    /// The user bits last reported, however long ago.
    pub user_bits: Option<UserBits>,
}

impl Window {
    pub fn new() -> Window {
        Window {
            entries: VecDeque::with_capacity(SLOTS),
            rate: Rate::Fps25,
            rate_confirmed: false,
            user_bits: None,
        }
    }

    pub fn push(&mut self, entry: Entry) {
        if self.entries.len() == SLOTS {
            self.entries.pop_front();
        }
        self.entries.push_back(entry);
    }

    /// The entry `slots` later than `index`.
    pub fn beside(&self, index: usize, slots: isize) -> Option<&Entry> {
        self.entries.get(index.checked_add_signed(slots)?)
    }

    /// The latest entry before `index` that was reported, and its word.
    pub fn reported_before(&self, index: usize) -> Option<(usize, Word)> {
        (0..index).rev().find_map(|earlier| Some((earlier, self.entries[earlier].reported?)))
    }

    /// Whether `word` has nearly the user bits last reported, as damage would make it.
    pub fn barely_changes_user_bits(&self, word: Word) -> bool {
        self.user_bits.is_some_and(|usual| (1..=NEAR).contains(&(usual.0 ^ word.user_bits().0).count_ones()))
    }

    /// What slot `to` should hold, if slot `from` holds `word`.
    pub fn carried(&self, word: Word, from: usize, to: usize) -> Option<Word> {
        let target = self.entries.get(to)?;
        let frames = (to as i64 - from as i64) * target.slot.direction.sign();
        // Across a gap, another counting leads to a label that is only one wrong edge away.
        match target.word().filter(|_| frames.abs() == 1 || !self.rate_confirmed) {
            Some(heard) => moved_towards(word, frames, heard, self.rate),
            None => moved(word, frames, self.rate),
        }
    }

    /// The words of the last two slots, if both are sure and their labels count on.
    pub fn last_sure_pair(&self) -> Option<[Word; 2]> {
        let first = self.entries.len().checked_sub(2)?;
        let pair = [&self.entries[first].slot, &self.entries[first + 1].slot];
        (pair.iter().all(|slot| slot.grade >= Grade::Sure) && self.counts_on(first))
            .then(|| pair.map(|slot| slot.word))
    }

    /// Whether the labels of slots `index` and `index + 1` count on from one to the other.
    pub fn counts_on(&self, index: usize) -> bool {
        let next = self.beside(index, 1).and_then(Entry::word);
        let due = self.entries[index].word().and_then(|word| self.carried(word, index, index + 1));
        next.zip(due).is_some_and(|(next, due)| same_label(next, due))
    }
}
