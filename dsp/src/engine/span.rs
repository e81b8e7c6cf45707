//! The one stream that every carrier of time code is made from.

use crate::ltc::Flags;
use crate::time::{Position, Rate, UserBits};

/// How the time that goes out stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Motion {
    /// There is no time to give: nothing has been started, or no code has come.
    #[default]
    Idle,
    /// The time stands on the frame that the display holds.
    Parked,
    /// The time runs, with the code that it follows or as the master.
    Locked,
    /// The code has stopped, and the time runs on.
    Freewheel,
}

/// What is known of the source that a time runs with. The time is always ahead of what has been read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// The source's own speed, without the steering that the span's has.
    pub speed: f64,
    /// Whether that is constant, as it is not in a scrub.
    pub is_steady: bool,
    /// A place in the last frame that the source is known to have reached.
    pub heard: Position,
    /// Whether the source has since said something that does not fit, as it does when it parks or jumps.
    /// A dropout says nothing.
    pub is_doubted: bool,
}

/// A stretch of a block in which the time that goes out has one speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// Its first sample in the block.
    pub offset: usize,
    /// Its samples.
    pub length: usize,
    /// Samples in a second.
    pub sample_rate: u32,
    /// Where the time is at its first sample.
    pub position: Position,
    /// A multiple of play speed. Negative is reverse, and it is zero unless the time runs.
    pub speed: f64,
    /// The rate that the time counts at.
    pub rate: Rate,
    /// The user bits, and their flags.
    pub user_bits: (UserBits, Flags),
    /// How the time stands.
    pub motion: Motion,
    /// Whether the time has jumped to `position`, and not played to it.
    pub located: bool,
    /// Where play began, if it has `located`: a little before `position` when a source has just been
    /// locked to, or output was lost. Otherwise it is `position`.
    pub played_from: Position,
    /// What bears the time out, while it runs with a source. A generator or a jam needs nothing.
    pub evidence: Option<Evidence>,
}
