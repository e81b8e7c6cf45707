//! A mark, the list of them, and the changes to it.

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_files::wall_text;

use crate::{State, View};

/// One stamped time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The time that was showing.
    pub label: Label,
    /// Its rate.
    pub rate: Rate,
    /// Its user bits.
    pub user_bits: UserBits,
    /// The clock on the wall, as in `2026-12-31T23:59:59.000+01:00`.
    pub wall: String,
    /// Whether the time was being read, generated or jammed, and not estimated or held.
    pub locked: bool,
    /// What the operator wrote.
    pub note: String,
}

impl Mark {
    /// A mark at the time that `view` shows, if it shows one.
    pub fn now(view: &View) -> Option<Mark> {
        let rate = view.rate?;
        Some(Mark {
            label: view.label?.nearest(rate),
            rate,
            user_bits: view.user_bits.unwrap_or_default().0,
            wall: wall_text(&jiff::Zoned::now()),
            locked: matches!(view.state, State::Locked | State::Pooled | State::Generating | State::Jammed),
            note: String::new(),
        })
    }
}

/// The marks, in the order in which they were made. It is saved as versioned JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks(pub Vec<Mark>);

/// A change to the marks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MarkEdit {
    /// Add a mark at the end.
    Add(Mark),
    /// Replace the note of the mark at this index.
    Note(usize, String),
    /// Remove the mark at this index.
    Remove(usize),
    /// Replace them all.
    Replace(Marks),
}

impl Marks {
    /// Makes a change. An index that there is no mark at changes nothing.
    pub fn edit(&mut self, edit: MarkEdit) {
        match edit {
            MarkEdit::Add(mark) => self.0.push(mark),
            MarkEdit::Note(index, note) if index < self.0.len() => self.0[index].note = note,
            MarkEdit::Remove(index) if index < self.0.len() => _ = self.0.remove(index),
            MarkEdit::Replace(marks) => *self = marks,
            MarkEdit::Note(..) | MarkEdit::Remove(_) => {}
        }
    }
}
