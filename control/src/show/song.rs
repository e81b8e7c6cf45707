//! The songs of a set list, and which of them a time is in.

use std::ops::Deref;

use biphase_dsp::time::{Label, Position, Rate};

use super::Row;
use super::action::checked;
use crate::typed;

/// A song with no length runs on past midnight for this many seconds from its start.
const OVER_MIDNIGHT: f64 = 3600.0;

/// A named stretch of time code.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Song {
    /// What the display calls it.
    pub name: String,
    /// Where its code begins. It has no rate of its own.
    pub start: Label,
    /// How long it lasts from its own zero. Without one it lasts until the next start.
    pub length: Option<Position>,
    /// How long after the start its own zero is: the pre-roll.
    pub offset: Position,
}

impl Row for Song {
    const WHAT: &str = "songs";
    const MOST: usize = 1000;
    const COLUMNS: &[&[&str]] = &[
        &["start", "timecode", "tc"],
        &["name", "song", "title"],
        &["length", "duration"],
        &["offset", "preroll"],
    ];

    fn set(&mut self, column: usize, text: &str, rate: Option<Rate>) -> Result<(), String> {
        let given = Some(text.trim()).filter(|text| !text.is_empty());
        match column {
            0 => self.start = typed::any_label(text)?,
            1 => self.name = checked(text)?,
            2 => self.length = given.map(|text| typed::song_length(text, rate)).transpose()?,
            _ => self.offset = given.map_or(Ok(Position::ZERO), |text| typed::offset(text, rate))?,
        }
        Ok(())
    }

    fn cells(&self) -> Vec<String> {
        let offset = (self.offset != Position::ZERO).then(|| typed::offset_in_seconds(self.offset));
        let length = self.length.map(typed::song_length_text);
        vec![
            self.start.to_string(),
            self.name.clone(),
            length.unwrap_or_default(),
            offset.unwrap_or_default(),
        ]
    }
}

/// Songs in the order in which they are played.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SetList(pub Vec<Song>);

impl Deref for SetList {
    type Target = [Song];

    fn deref(&self) -> &[Song] {
        &self.0
    }
}

/// A place in a song.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SongTime {
    /// Which song, from 0.
    pub index: usize,
    /// The time since its own zero. It is negative in the pre-roll.
    pub elapsed: Position,
    /// What is left of it, if it has a length.
    pub remaining: Option<Position>,
}

impl SetList {
    /// The song that `label` is in: the one that began last. Of those that share a start, it is the `chosen` one.
    pub fn at(&self, label: Label, rate: Rate, chosen: Option<usize>) -> Option<SongTime> {
        let start = |song: &Song| song.start.nearest(rate).position(rate);
        let since = |song: &Song| (label.position(rate) - start(song)).wrapped(rate);
        let (index, song) =
            self.iter().enumerate().min_by_key(|&(at, song)| (since(song), Some(at) != chosen))?;
        let elapsed = since(song) - song.offset;
        let is_in = match song.length {
            Some(length) => elapsed < length,
            None => label.position(rate) >= start(song) || since(song).seconds() < OVER_MIDNIGHT,
        };
        is_in.then(|| SongTime { index, elapsed, remaining: song.length.map(|length| length - elapsed) })
    }

    /// What the display calls song `index`.
    pub fn title(&self, index: usize) -> String {
        let name = self.get(index).map(|song| song.name.clone()).filter(|name| !name.is_empty());
        name.unwrap_or_else(|| format!("Song {}", index + 1))
    }

    /// The song that has this name in any case, or else this number from 1.
    pub fn find(&self, text: &str) -> Option<usize> {
        let text = text.trim().to_lowercase();
        let numbered = || text.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < self.len());
        self.iter().position(|song| song.name.to_lowercase() == text).or_else(numbered)
    }
}
