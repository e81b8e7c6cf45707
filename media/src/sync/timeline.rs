//! Clips in their places, as any format can write them.

use std::ops::Range;

use biphase_dsp::time::{Label, Position, Rate};
use jiff::civil::Date;

use super::clip::Clip;

/// A shoot that is laid out.
pub struct Timeline {
    /// The rate of its frames.
    pub rate: Rate,
    /// The time code at its beginning, which is the edge of a frame.
    pub start: Position,
    /// Its width and height in pixels.
    pub size: (u32, u32),
    /// In order of time.
    pub clips: Vec<Placed>,
    /// Those of cameras come first.
    pub lanes: Vec<Lane>,
    /// What the user should know of the whole.
    pub warnings: Vec<String>,
}

/// Clips of one device that do not overlap. It has a track for their picture, and one for each channel.
pub struct Lane {
    /// That of the device, with a number if it has several.
    pub name: String,
    /// Whether its clips have a picture.
    pub has_picture: bool,
    /// The most that any of its clips has.
    pub channels: usize,
    /// Indices into [`Timeline::clips`], in order of time.
    pub clips: Vec<usize>,
}

/// A clip in its place.
pub struct Placed {
    /// The file.
    pub clip: Clip,
    /// From the beginning of the timeline.
    pub at: Position,
    /// An index into [`Timeline::lanes`].
    pub lane: usize,
    /// Clips that overlap have the same. They count from 1.
    pub take: usize,
    /// The day on which it begins, if the shoot has dates.
    pub date: Option<Date>,
    /// Where the next clip of its lane begins. Rounding or drift can make that a little before this one ends.
    pub(super) next: Option<Position>,
}

impl Timeline {
    /// The frame whose beginning is nearest to `at`.
    pub fn frame(&self, at: Position) -> i64 {
        (at + Position::from_seconds(0.5 / self.rate.fps())).frames(self.rate)
    }

    /// The label that the timeline has there.
    pub fn label(&self, at: Position) -> Label {
        self.start.label(self.rate).wrapping_add(self.frame(at), self.rate)
    }

    /// The whole frames that a clip fills.
    pub(super) fn frames(&self, placed: &Placed) -> Range<i64> {
        let first = self.frame(placed.at);
        // A length in pictures may have been rounded down by a tick.
        let end = first + (placed.clip.length + Position::from_seconds(1e-6)).frames(self.rate);
        first..placed.next.map_or(end, |next| end.min(self.frame(next))).max(first + 1)
    }

    /// Frames up to the end of the last clip.
    pub fn length(&self) -> i64 {
        let end = |placed: &Placed| {
            let sound_end =
                placed.at + placed.clip.length - Position::from_samples(1, placed.clip.sample_rate);
            self.frames(placed).end.max(sound_end.frames(self.rate) + 1)
        };
        self.clips.iter().map(end).max().unwrap_or(0)
    }

    /// The name and the first frame of each take.
    pub(super) fn takes(&self) -> impl Iterator<Item = (String, i64)> {
        let takes = self.clips.chunk_by(|a, b| a.take == b.take);
        takes.map(|clips| (format!("Take {}", clips[0].take), self.frame(clips[0].at)))
    }
}

impl Placed {
    /// The samples that its sound fills, at its own sample rate.
    pub(super) fn samples(&self) -> Range<i64> {
        let samples = |position: Position| position.samples(self.clip.sample_rate);
        let (first, length) = (samples(self.at), samples(self.clip.length));
        first..self.next.map_or(first + length, |next| samples(next).min(first + length))
    }
}

impl Lane {
    /// The name of its track for this channel, or with `None` for its picture.
    pub(super) fn track_name(&self, channel: Option<usize>) -> String {
        match channel.filter(|_| self.channels > 1) {
            Some(channel) => format!("{}, channel {}", self.name, channel + 1),
            None => self.name.clone(),
        }
    }
}
