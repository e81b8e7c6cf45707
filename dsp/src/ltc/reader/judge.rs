//! Decides which slots are frames, and reports each once, in order.

use super::cadence::Cadence;
use super::habits::Habits;
use super::sequence::{moved, same_user_bits};
use super::slot::{Grade, Slot};
use super::window::{Entry, Window};
use super::{alone, in_sequence, near_miss};
use crate::ltc::{Frame, Word};

/// Slots that begin within this many frames of the end of other code are near a cut.
const CUT_FRAMES: f64 = 1.5;

#[derive(Debug)]
pub(super) struct Judge {
    window: Window,
    cadence: Cadence,
    /// The end of the last slot that held a frame. Nothing before it is read again.
    floor: f64,
    /// Other code ended so shortly before this that a slot may hold some of it.
    cut_until: f64,
    habits: Habits,
}

impl Judge {
    pub fn new(sample_rate: u32) -> Judge {
        Judge {
            window: Window::new(),
            cadence: Cadence::new(sample_rate),
            floor: f64::MIN,
            cut_until: f64::MIN,
            habits: Habits::default(),
        }
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// The word that the next slot will hold if nothing changes. There is none until the user bits
    /// are seen to rest: one click can turn a counter back to its last value.
    pub fn expected(&self) -> Option<Word> {
        let mut latest = self.window.entries.iter().rev();
        let (last, before) = (latest.next().filter(|last| !last.restless)?, latest.next()?.reported?);
        let word = last.reported.filter(|&word| same_user_bits(word, before))?;
        moved(word, last.slot.direction.sign(), self.window.rate)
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
            entries.clear();
            self.cut_until = self.floor + CUT_FRAMES * (slot.end - slot.start);
        }
        if slot.grade > Grade::Empty {
            self.floor = slot.end;
        }
        let breaks_parity = self.habits.breaks_parity(slot.word);
        if slot.grade >= Grade::Sure && !breaks_parity {
            self.habits.note_sure(slot.word);
        }
        let (restless, near_cut) = (self.habits.is_restless(), slot.start < self.cut_until);
        let motion = self.habits.motion;
        self.window.push(Entry { slot, reported: None, restless, motion, near_cut, breaks_parity });
        if let Some([before, word]) = self.window.last_sure_pair() {
            self.habits.note_pair(before, word);
        }
        self.settle(report);
    }

    fn verdict(&self, index: usize) -> Option<Word> {
        let window = &self.window;
        if in_sequence::plainly_follows(window, index) {
            return Some(window.entries[index].slot.word);
        }
        // What wiped out the slot before may reach into this one, and nothing predicts its user bits.
        let (entry, before) = (&window.entries[index], window.beside(index, -1));
        let follows_damage = before.is_some_and(|before| before.slot.grade == Grade::Empty);
        if entry.restless && entry.slot.grade < Grade::Clean && follows_damage {
            return None;
        }
        let word = in_sequence::verdict(window, index).or_else(|| alone::verdict(window, index))?;
        let is_suspect = |last| near_miss::is_suspect(window, index, word, last);
        (!self.cadence.last().is_some_and(is_suspect)).then_some(word)
    }

    fn settle(&mut self, report: &mut dyn FnMut(Frame)) {
        let length = self.window.entries.len();
        let first_open = self.window.reported_before(length).map_or(0, |(index, _)| index + 1);
        for index in first_open..length {
            if self.window.entries[index].slot.grade < Grade::Whole {
                continue;
            }
            let verdict = self.verdict(index);
            let entry = &mut self.window.entries[index];
            if let Some(frame) = verdict.and_then(|word| self.cadence.frame(word, &entry.slot)) {
                entry.reported = Some(frame.word);
                self.habits.note_reported(frame.word);
                (self.window.rate, self.window.user_bits) = (frame.rate, Some(frame.user_bits()));
                self.window.rate_confirmed = frame.rate_confirmed;
                report(frame);
            }
        }
    }
}
