//! What is known of a file before any of its media is read.

use biphase_dsp::time::{Position, Rate};
use jiff::civil::DateTime;

use crate::tracks::{Picture, Span};

/// Where the time of a file comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The code on an audio track.
    Ltc,
    /// The code in the pictures.
    Vitc,
    /// The time reference of a Broadcast Wave file.
    Bext,
    /// The time code track of a MOV or MP4 file.
    Track,
    /// Sony's XML or `rtmd` track.
    Sony,
    /// The time code of an MXF file.
    Mxf,
    /// A tag of another format.
    Tag,
}

impl Source {
    /// Its name for programs.
    pub fn key(self) -> &'static str {
        match self {
            Source::Ltc => "ltc",
            Source::Vitc => "vitc",
            Source::Bext => "bext",
            Source::Track => "tmcd",
            Source::Sony => "sony",
            Source::Mxf => "mxf",
            Source::Tag => "tag",
        }
    }

    /// Its name for people, as it follows "its".
    pub fn name(self) -> &'static str {
        match self {
            Source::Ltc => "LTC",
            Source::Vitc => "VITC",
            Source::Bext => "bext stamp",
            Source::Track => "time code track",
            Source::Sony => "Sony metadata",
            Source::Mxf => "MXF time code",
            Source::Tag => "time code tag",
        }
    }
}

/// The time that a file gives for its first picture, or with no picture for its first sample.
#[derive(Clone, Debug)]
pub struct OwnStamp {
    /// Where it says so.
    pub source: Source,
    /// The time.
    pub position: Position,
    /// The rate that it counts at. `bext` alone has none.
    pub rate: Option<Rate>,
    /// As a label, or with no rate as a time of day.
    pub text: String,
}

/// What the files of one take have in common, where a recorder writes a file for each track.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TakeMarks {
    /// The length of the audio.
    pub samples: u64,
    /// The rate of those samples.
    pub sample_rate: u32,
    /// iXML's `FAMILY_UID`.
    pub family: Option<String>,
    /// What `bext` said before any stamp of ours.
    pub origin: Option<Origin>,
}

/// What a recorder writes in `bext`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// Its name.
    pub originator: Option<String>,
    /// The date and time by its clock.
    pub made: Option<DateTime>,
    /// Samples since midnight.
    pub time_reference: u64,
}

/// What a file says of itself.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// Its moving picture.
    pub picture: Option<Picture>,
    /// Each of its audio tracks.
    pub sounds: Vec<Span>,
    /// Its own stamp.
    pub stamp: Option<OwnStamp>,
    /// When it was recorded, by the device's clock, in an unknown zone.
    pub made: Option<DateTime>,
    /// The model or the serial number of the device.
    pub device: Option<String>,
    /// Only a WAV file has these.
    pub take: Option<TakeMarks>,
    /// Why nothing is known, for a format that only ffprobe can describe.
    pub unknown: Option<String>,
}

impl OwnStamp {
    pub(super) fn new(source: Source, position: Position, rate: Option<Rate>) -> OwnStamp {
        let clock = || {
            let thousandths = position.samples(1000).rem_euclid(86_400_000);
            let seconds = thousandths / 1000;
            format!(
                "{:02}:{:02}:{:02}.{:03}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60,
                thousandths % 1000
            )
        };
        // A recorder rounds a frame's edge to a sample, which may be the one before.
        let label = |rate| (position + Position::from_samples(1, 48_000)).label(rate).to_string();
        OwnStamp { source, position, rate, text: rate.map_or_else(clock, label) }
    }

    /// Whether it is what a device with no time code writes: midnight exactly.
    pub fn is_unset(&self) -> bool {
        self.position == Position::ZERO
    }
}

impl Header {
    /// The seconds by which the first picture follows the first sample of the first audio track.
    pub fn picture_delay(&self) -> f64 {
        self.picture.zip(self.sounds.first()).map_or(0.0, |(picture, sound)| picture.span.start - sound.start)
    }

    /// The length of the first audio track, or else of the picture.
    pub fn seconds(&self) -> Option<f64> {
        let span = self.sounds.first().copied().or(self.picture.map(|picture| picture.span));
        span.map(|span| span.seconds).filter(|&seconds| seconds > 0.0)
    }
}
