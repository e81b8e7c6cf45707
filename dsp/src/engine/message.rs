//! What crosses the rings.

use std::time::Duration;

use super::Settings;
use crate::chase::Reading;
use crate::time::{Position, Rate};

/// Input channels that have a meter.
pub const METERED_CHANNELS: usize = 64;

/// An order from the [`Remote`](super::Remote).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Replace the settings.
    Apply(Settings),
    /// Start sending in [`Mode::Generate`](super::Mode::Generate), where there is no host.
    Start {
        /// Where to start.
        position: Position,
        /// When the code is to be at `position`, on the streams' clock. `None` is the next sample.
        at: Option<Duration>,
    },
    /// Stop what `Start` started.
    Stop,
}

/// News from an audio thread.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "an audio thread cannot box")]
pub enum Report {
    /// The state of the input, a hundred times a second.
    Input(InputStatus),
    /// The state of the output, a hundred times a second.
    Output(OutputStatus),
}

/// What the [`Listener`](super::Listener) hears.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputStatus {
    /// The incoming code.
    pub reading: Reading,
    /// The channel being read, from 0, if one is set or code has been found.
    pub channel: Option<usize>,
    /// Each channel's largest magnitude since the last status. Full scale is 1.
    pub peaks: [f32; METERED_CHANNELS],
    /// Reports lost so far to a full ring.
    pub dropped_reports: u64,
}

/// What the [`Sender`](super::Sender) sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputStatus {
    /// Whether code is going out.
    pub sending: bool,
    /// Where the code is, or where it stopped.
    pub position: Position,
    /// When `position` reaches the connector, on the streams' clock, if the wrapper has one.
    pub at: Option<Duration>,
    /// The rate being sent.
    pub rate: Rate,
    /// Reports lost so far to a full ring.
    pub dropped_reports: u64,
}

/// What the listening half tells the sending half.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Heard {
    pub channel: Option<usize>,
    pub rate: Option<Rate>,
}
