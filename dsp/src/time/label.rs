use std::fmt;

use super::{Rate, typed};

/// The name of a frame: hours, minutes, seconds and frames.
///
/// It prints as `01:02:03:04`, or `01:02:03;04` in drop frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub(crate) hours: u8,
    pub(crate) minutes: u8,
    pub(crate) seconds: u8,
    pub(crate) frames: u8,
    pub(crate) drop_frame: bool,
}

/// Why there is no such label.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LabelError {
    /// The text does not have the shape of a label.
    #[error("\"{0}\" is not a time code; type hours, minutes, seconds and frames, as in 01:00:00:00")]
    Unreadable(String),
    /// The label is well formed, but no frame has it at this rate.
    #[error("{asked} does not exist at {rate}: {}; the nearest label is {nearest}", reason(.asked, .rate))]
    #[non_exhaustive]
    Missing {
        /// What was asked for.
        asked: Label,
        /// The rate that lacks it.
        rate: Rate,
        /// The nearest label that exists.
        nearest: Label,
    },
}

fn reason(asked: &Label, rate: &Rate) -> String {
    if asked.hours > 23 {
        "hours end at 23".to_owned()
    } else if asked.minutes > 59 || asked.seconds > 59 {
        "minutes and seconds end at 59".to_owned()
    } else if asked.frames >= rate.count() {
        format!("frames end at {}", rate.count() - 1)
    } else {
        format!("drop frame starts this minute at frame {:02}", rate.dropped())
    }
}

impl Label {
    /// The label with these fields.
    ///
    /// # Errors
    /// If no frame has it at `rate`. The error holds the nearest label that exists.
    pub fn new(hours: u8, minutes: u8, seconds: u8, frames: u8, rate: Rate) -> Result<Label, LabelError> {
        let asked = Label { hours, minutes, seconds, frames, drop_frame: rate.is_drop_frame() };
        match asked.nearest(rate) {
            nearest if nearest == asked => Ok(asked),
            nearest => Err(LabelError::Missing { asked, rate, nearest }),
        }
    }

    /// Reads a label as people type it: `1:00:00:00`, `01.00.00.00`, `01 00 00 00`, `01000000`.
    ///
    /// Three fields are hours, minutes and seconds. Bare digits fill from the right, as on a
    /// keypad. The rate, not the separator, decides whether the label is drop frame.
    ///
    /// # Errors
    /// If the text is no label, or no frame has it at `rate`.
    pub fn parse(text: &str, rate: Rate) -> Result<Label, LabelError> {
        let [hours, minutes, seconds, frames] =
            typed::fields(text).ok_or_else(|| LabelError::Unreadable(text.trim().to_owned()))?;
        Label::new(hours, minutes, seconds, frames, rate)
    }

    /// The label of the frame that is `count` frames after midnight. It wraps both ways.
    pub fn from_frame_count(count: i64, rate: Rate) -> Label {
        let (per_second, dropped) = (u32::from(rate.count()), u32::from(rate.dropped()));
        let mut number = count.rem_euclid(rate.frames_per_day()) as u32;
        if dropped > 0 {
            let per_ten = rate.frames_per_ten_minutes() as u32;
            let short_minutes = (number % per_ten).saturating_sub(dropped) / (per_second * 60 - dropped);
            number += dropped * (9 * (number / per_ten) + short_minutes);
        }
        let seconds = number / per_second;
        Label {
            hours: (seconds / 3600) as u8,
            minutes: (seconds / 60 % 60) as u8,
            seconds: (seconds % 60) as u8,
            frames: (number % per_second) as u8,
            drop_frame: rate.is_drop_frame(),
        }
    }

    /// Frames from midnight to this label, counted at `rate`.
    pub fn frame_count(self, rate: Rate) -> i64 {
        let minutes = i64::from(self.hours) * 60 + i64::from(self.minutes);
        let numbered = (minutes * 60 + i64::from(self.seconds)) * i64::from(rate.count());
        numbered + i64::from(self.frames) - i64::from(rate.dropped()) * (minutes - minutes / 10)
    }

    /// The label `frames` later, or earlier if negative, wrapping at midnight.
    #[must_use]
    pub fn wrapping_add(self, frames: i64, rate: Rate) -> Label {
        Label::from_frame_count(self.frame_count(rate) + frames % rate.frames_per_day(), rate)
    }

    /// The next or the previous label, counting as `rate` does even from a label that it lacks.
    /// The drop frame mark stays as it is.
    pub(crate) fn stepped(self, forward: bool, rate: Rate) -> Label {
        let lowest = if self.seconds == 0 && !self.minutes.is_multiple_of(10) { rate.dropped() } else { 0 };
        if forward && self.frames + 1 < rate.count() {
            Label { frames: self.frames + 1, ..self }
        } else if !forward && self.frames > lowest {
            Label { frames: self.frames - 1, ..self }
        } else {
            let stepped = self.nearest(rate).wrapping_add(if forward { 1 } else { -1 }, rate);
            Label { drop_frame: self.drop_frame, ..stepped }
        }
    }

    /// This label if it exists at `rate`, and otherwise the nearest that does.
    #[must_use]
    pub fn nearest(self, rate: Rate) -> Label {
        let last = rate.count() - 1;
        let (hours, minutes, seconds, mut frames) = match self {
            Label { hours: 24.., .. } => (23, 59, 59, last),
            Label { hours, minutes: 60.., .. } => (hours, 59, 59, last),
            Label { hours, minutes, seconds: 60.., .. } => (hours, minutes, 59, last),
            Label { hours, minutes, seconds, frames, .. } => (hours, minutes, seconds, frames.min(last)),
        };
        if seconds == 0 && minutes % 10 != 0 {
            frames = frames.max(rate.dropped());
        }
        Label { hours, minutes, seconds, frames, drop_frame: rate.is_drop_frame() }
    }

    /// Hours, 0 to 23.
    pub const fn hours(self) -> u8 {
        self.hours
    }

    /// Minutes, 0 to 59.
    pub const fn minutes(self) -> u8 {
        self.minutes
    }

    /// Seconds, 0 to 59.
    pub const fn seconds(self) -> u8 {
        self.seconds
    }

    /// Frames, from 0.
    pub const fn frames(self) -> u8 {
        self.frames
    }

    /// Whether the label is marked as drop frame.
    pub const fn is_drop_frame(self) -> bool {
        self.drop_frame
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = *b"00:00:00:00";
        for (digits, field) in text.chunks_mut(3).zip([self.hours, self.minutes, self.seconds, self.frames]) {
            digits[0] += field.min(99) / 10;
            digits[1] += field.min(99) % 10;
        }
        if self.drop_frame {
            text[8] = b';';
        }
        f.pad(str::from_utf8(&text).map_err(|_| fmt::Error)?)
    }
}
