//! What crosses the rings.

use std::time::Duration;

use super::{JamStatus, Jammed, Motion, Settings, Stumbles, Trace};
use crate::chase::{Fault, Reading, State, Trajectory};
use crate::ltc::Flags;
use crate::mtc::Message;
use crate::time::{Label, Position, Rate, UserBits};

/// Input channels that have a meter.
pub const METERED_CHANNELS: usize = 64;
/// Statuses that each half reports in a second.
pub(super) const REPORTS_PER_SECOND: u32 = 100;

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
    /// As `Start`, but keep in step with the streams' clock, and not with the output's samples.
    /// That is for the time of day, which a sample clock would drift from.
    Follow {
        /// Where the code is to be at `at`.
        position: Position,
        /// A time on the streams' clock.
        at: Duration,
    },
    /// Stop what `Start` or `Follow` started. LTC finishes the word that is passing.
    Stop,
    /// Have what `Start` or `Follow` started stand still.
    Pause {
        /// Where, or `None` for where it is.
        position: Option<Position>,
        /// Whether LTC repeats the frame. Otherwise it finishes the word that is passing, and falls silent.
        repeats: bool,
    },
    /// Run on from the frame that `Pause` stands on.
    Continue,
    /// Move the time by this much, whether it runs or is paused.
    Jog(Position),
    /// In [`Mode::Jam`](super::Mode::Jam), jam again. The old jam runs on until there is code.
    Jam,
    /// Go on with the jam of an earlier engine on the same streams' clock.
    Resume(Jammed),
    /// Take MIDI Time Code, if that is the [`Source`](super::Source).
    Midi {
        /// The message.
        message: Message,
        /// When it arrived, on the streams' clock.
        at: Duration,
    },
    /// Take an ArtTimeCode packet, if that is the [`Source`](super::Source) or the [`Backup`](super::Backup).
    ArtNet {
        /// The frame that it says has begun.
        label: Label,
        /// The rate that it names.
        rate: Rate,
        /// When it arrived, on the streams' clock.
        at: Duration,
    },
    /// Take the time from the [`Backup`](super::Backup), or from the main source again.
    UseBackup(bool),
}

/// News from an audio thread.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Report {
    /// The state of the input, a hundred times a second.
    Input(InputStatus),
    /// The state of the output, a hundred times a second.
    Output(OutputStatus),
    /// A picture of the channel being read, or else of the loudest, ten times a second.
    Scope(Trace),
    /// Something for the log.
    Fault {
        /// What it is.
        fault: Fault,
        /// How long before this report it happened.
        age: Duration,
    },
}

/// What the [`Listener`](super::Listener) hears.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputStatus {
    /// The incoming code.
    pub reading: Reading,
    /// The input sample that `reading` is for, counted from the engine's first.
    pub sample: u64,
    /// When that sample passed the connector, on the streams' clock, if the wrapper has one.
    pub at: Option<Duration>,
    /// The jam, once one is taken.
    pub jam: Option<JamStatus>,
    /// Late and lost callbacks.
    pub stumbles: Stumbles,
    /// The channel being read, from 0, if one is set or code has been found.
    pub channel: Option<usize>,
    /// How the two sources stand, if there is a backup. All else here is of the one in use.
    pub backup: Option<BackupStatus>,
    /// A bit for each channel that carries code now, the first channel lowest.
    pub code_channels: u64,
    /// Each channel's largest magnitude since the last status. Full scale is 1.
    pub peaks: [f32; METERED_CHANNELS],
    /// Reports lost so far to a full ring.
    pub dropped_reports: u64,
}

/// How the main source and its backup stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackupStatus {
    /// Whether the time comes from the backup.
    pub is_in_use: bool,
    /// The main source.
    pub main: State,
    /// The backup.
    pub backup: State,
    /// How far the backup is ahead of the main source, while both are locked.
    pub lead: Option<Position>,
    /// Whether both are locked, and have been too far apart for a while to go over without a jump.
    pub disagrees: bool,
}

/// What the [`Sender`](super::Sender) sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputStatus {
    /// Whether the output's time is running, which is all that MIDI Time Code needs.
    pub running: bool,
    /// How that time stands.
    pub motion: Motion,
    /// Whether LTC is going out.
    pub sending: bool,
    /// Where the code is, or where it stopped.
    pub position: Position,
    /// When `position` reaches the connector, on the streams' clock, if the wrapper has one.
    pub at: Option<Duration>,
    /// The rate being sent.
    pub rate: Rate,
    /// The user bits being sent, and their flags.
    pub user_bits: (UserBits, Flags),
    /// The incoming time less the host's timeline, while both run.
    pub timeline_offset: Option<Position>,
    /// Late and lost callbacks.
    pub stumbles: Stumbles,
    /// Reports lost so far to a full ring.
    pub dropped_reports: u64,
}

/// What the listening half tells the sending half. Times are on the streams' clock.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    /// The sample from which this holds, where both halves count the same samples. Otherwise 0.
    pub from: u64,
    /// How far the input has been read.
    pub read_to: f64,
    pub channel: Option<usize>,
    pub rate: Option<Rate>,
    /// Where the incoming code and the jam are going.
    pub chased: Option<Trajectory>,
    pub jammed: Option<Trajectory>,
    pub heard: Option<Heard>,
    /// The frame that the display holds once `chased` has ended.
    pub held: Option<Trajectory>,
}

/// What has been heard of the run that is being chased.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    /// A place in its first frame, and one in the last that the source is known to have reached.
    pub began: Position,
    pub last: Position,
    /// Whether the source has since said something that does not fit.
    pub is_doubted: bool,
}
