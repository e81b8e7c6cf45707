//! A file whose time is known.

use std::path::PathBuf;

use biphase_dsp::time::{Position, Rate};
use jiff::civil::{Date, DateTime};

use crate::header::{OwnStamp, Source};
use crate::tracks::Picture;

/// What a clip says of its date.
#[derive(Clone, Copy, Debug)]
pub(super) enum Dating {
    /// The day on which it begins, by the user bits.
    Code(Date),
    /// When it was made, by a clock that need not agree with the code.
    File(DateTime),
}

/// A file whose time is known. It begins with its first picture, or else its first sample.
#[derive(Clone, Debug)]
pub struct Clip {
    /// As it was given or found.
    pub path: PathBuf,
    /// Its moving picture.
    pub picture: Option<Picture>,
    /// Audio channels, through all its tracks.
    pub channels: usize,
    /// That of its first channel.
    pub sample_rate: u32,
    /// Its length.
    pub length: Position,
    /// The time code at its beginning.
    pub time: Position,
    /// The rate of that time code. A `bext` stamp alone has none.
    pub rate: Option<Rate>,
    /// Where the time is from.
    pub source: Source,
    /// The track of its take that has the time, if that is another file.
    pub from: Option<PathBuf>,
    /// The channel of the code, counted from 0.
    pub channel: Option<usize>,
    /// The channels that hold nothing but code.
    pub muted: Vec<usize>,
    /// How much faster the code runs than the file's clock, as a share.
    pub drift: Option<f64>,
    /// What the user should know before relying on its place.
    pub warnings: Vec<String>,
    /// The stamp in the file, by which an editor numbers its frames, right or wrong.
    pub(super) stamp: Option<OwnStamp>,
    pub(super) dating: Option<Dating>,
    /// The model or the serial number of what made it.
    pub(super) device: Option<String>,
}

impl Clip {
    /// The name of its file.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The time that an editor gives its beginning.
    pub(super) fn media_start(&self) -> Position {
        self.stamp.as_ref().map_or(Position::ZERO, |stamp| stamp.position)
    }

    /// Whether an editor shows its own time code as drop frame.
    pub(super) fn media_drops(&self) -> bool {
        self.stamp.as_ref().and_then(|stamp| stamp.rate).is_some_and(Rate::is_drop_frame)
    }

    /// Whether its time is only the midnight that a device with no time code writes.
    pub(super) fn is_unset(&self) -> bool {
        !matches!(self.source, Source::Ltc | Source::Vitc)
            && self.stamp.as_ref().is_some_and(OwnStamp::is_unset)
    }

    /// The frames by which its end is out of step with the code.
    pub fn drift_frames(&self) -> Option<f64> {
        Some(
            self.drift?
                * self.length.seconds()
                * self.picture.map_or(self.rate?.fps(), |picture| picture.fps),
        )
    }
}
