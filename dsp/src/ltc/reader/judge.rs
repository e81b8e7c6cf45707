//! Decides which slots are frames, and reports each once, in order.

use super::cadence::Cadence;
use super::sequence::{moved, same_user_bits};
use super::slot::{Grade, Slot};
use super::window::{Entry, Window};
use super::{alone, in_sequence};
use crate::ltc::{Frame, Word};

/// User bits are restless if they change more often than this in 64 frames, or twice running.
const CALM_CHANGES: u32 = 4;
/// Sure frames in a row with the right polarity, after which a source is known to keep it.
const PARITY_PROOF: u32 = 24;

#[derive(Debug)]
pub(super) struct Judge {
    window: Window,
    cadence: Cadence,
    /// The end of the last slot that held a frame. Nothing before it is read again.
    floor: f64,
    last_sure: Option<Word>,
    /// A bit for each sure frame, the latest lowest, set if its user bits were new.
    changes: u64,
    even_run: u32,
}

impl Judge {
    pub fn new(sample_rate: u32) -> Judge {
        Judge {
            window: Window::new(),
            cadence: Cadence::new(sample_rate),
            floor: f64::MIN,
            last_sure: None,
            changes: 0,
            even_run: 0,
        }
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// The word that the next slot will hold if nothing changes.
    pub fn expected(&self) -> Option<Word> {
        let last = self.window.entries.back()?;
        moved(last.reported?, last.slot.direction.sign(), self.window.rate)
    }

    /// Takes the next slot. It may go back over empty ones, where code was picked up anew.
    pub fn consider(&mut self, mut slot: Slot, report: &mut dyn FnMut(Frame)) {
        let entries = &mut self.window.entries;
        while entries
            .back()
            .is_some_and(|last| last.slot.grade == Grade::Empty && last.slot.middle() > slot.start)
        {
            entries.pop_back();
        }
        let last = entries.back().map(|last| &last.slot).filter(|last| last.direction == slot.direction);
        if slot.middle() < self.floor {
            if last.is_some_and(|last| slot.starts_at(last.start)) {
                return;
            }
            slot.grade = Grade::Empty;
        }
        if !last.is_some_and(|last| slot.starts_at(last.end)) {
            self.close(report);
        }
        if slot.grade > Grade::Empty {
            self.floor = slot.end;
        }
        let entry = self.admit(slot);
        self.window.push(entry);
        self.settle(false, report);
    }

    /// Settles what was waiting for a slot that will not come.
    pub fn close(&mut self, report: &mut dyn FnMut(Frame)) {
        self.settle(true, report);
        self.window.entries.clear();
    }

    fn admit(&mut self, slot: Slot) -> Entry {
        let mut breaks_parity = false;
        if slot.grade >= Grade::Sure {
            let changed =
                self.last_sure.replace(slot.word).is_some_and(|last| !same_user_bits(last, slot.word));
            self.changes = self.changes << 1 | u64::from(changed);
            let is_even = slot.word.has_even_zeros();
            breaks_parity = !is_even && self.even_run >= PARITY_PROOF;
            self.even_run = if is_even { self.even_run.saturating_add(1) } else { 0 };
        }
        let restless = self.changes.count_ones() > CALM_CHANGES || self.changes & 0b11 == 0b11;
        Entry { slot, reported: None, restless, breaks_parity }
    }

    fn settle(&mut self, is_over: bool, report: &mut dyn FnMut(Frame)) {
        let length = self.window.entries.len();
        let first_open = self.window.reported_before(length).map_or(0, |(index, _)| index + 1);
        for index in first_open..length {
            if self.window.entries[index].slot.grade < Grade::Whole {
                continue;
            }
            let verdict = in_sequence::verdict(&self.window, index)
                .or_else(|| alone::verdict(&self.window, index, is_over));
            let entry = &mut self.window.entries[index];
            if let Some(frame) = verdict.and_then(|word| self.cadence.frame(word, &entry.slot)) {
                entry.reported = Some(frame.word);
                self.window.rate = frame.rate;
                report(frame);
            }
        }
    }
}
