use std::fmt;

use crate::ltc::Direction;
use crate::time::{Label, Rate, UserBits};

/// Something wrong with the code, or worth knowing about it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// What happened.
    pub kind: FaultKind,
    /// The label where it happened, or the last before it, if there has been one.
    pub label: Option<Label>,
    /// The input sample where it happened.
    pub sample: f64,
}

/// What a [`Fault`] is. It prints as a phrase for people.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The code stopped.
    Dropout {
        /// For how long, or `None` if it is not back after a second.
        seconds: Option<f64>,
    },
    /// The code is back after a dropout of over a second.
    Resumed {
        /// How long it was away.
        seconds: f64,
    },
    /// A label does not follow from the last one.
    Jump {
        /// The last label before the jump.
        from: Label,
    },
    /// A frame has the label of the one before. A run of them counts once.
    Repeat,
    /// The rate changed.
    Rate {
        /// The old rate.
        from: Rate,
        /// The new rate.
        to: Rate,
    },
    /// The code now runs this way.
    Direction(Direction),
    /// The user bits changed. Changes less than two seconds apart count once.
    UserBits {
        /// The old bits.
        from: UserBits,
        /// The new bits.
        to: UserBits,
    },
    /// The drop frame flag does not agree with how the labels count.
    DropFlag {
        /// Whether the flag is set.
        set: bool,
    },
    /// The code fell to this level in dBFS, which is below -40.
    LowLevel(f32),
    /// The code reached full scale.
    Clipped,
    /// An audio stream lost samples.
    Overrun {
        /// Whether it was the output that did, and not the input.
        output: bool,
        /// How much was lost.
        seconds: f64,
    },
    /// One frame has a label that does not belong between the two around it.
    OutOfOrder {
        /// The label of the frame before it.
        after: Label,
    },
}

impl FaultKind {
    /// A short name that will not change, for logs that programs read.
    pub const fn name(&self) -> &'static str {
        match self {
            FaultKind::Dropout { .. } => "dropout",
            FaultKind::Resumed { .. } => "resumed",
            FaultKind::Jump { .. } => "jump",
            FaultKind::Repeat => "repeat",
            FaultKind::OutOfOrder { .. } => "out-of-order",
            FaultKind::Rate { .. } => "rate",
            FaultKind::Direction(_) => "direction",
            FaultKind::UserBits { .. } => "user-bits",
            FaultKind::DropFlag { .. } => "drop-flag",
            FaultKind::LowLevel(_) => "low-level",
            FaultKind::Clipped => "clipped",
            FaultKind::Overrun { .. } => "overrun",
        }
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            FaultKind::Dropout { seconds: Some(seconds) } => write!(f, "dropout of {seconds:.3} s"),
            FaultKind::Dropout { seconds: None } => write!(f, "code stopped"),
            FaultKind::Resumed { seconds } => write!(f, "code back after {seconds:.3} s"),
            FaultKind::Jump { from } => write!(f, "jump from {from}"),
            FaultKind::Repeat => write!(f, "repeated frame"),
            FaultKind::OutOfOrder { after } => write!(f, "frame out of order, after {after}"),
            FaultKind::Rate { from, to } => write!(f, "rate changed from {from} to {to}"),
            FaultKind::Direction(direction) => write!(f, "direction changed to {direction}"),
            FaultKind::UserBits { from, to } => write!(f, "user bits changed from {from} to {to}"),
            FaultKind::DropFlag { set: true } => write!(f, "drop flag is set, but no numbers are dropped"),
            FaultKind::DropFlag { set: false } => {
                write!(f, "numbers are dropped, but the drop flag is not set")
            }
            FaultKind::LowLevel(level_db) => write!(f, "level is low, at {level_db:.0} dBFS"),
            FaultKind::Clipped => write!(f, "level is at full scale, and may be clipped"),
            FaultKind::Overrun { output, seconds } => {
                write!(
                    f,
                    "the {} lost {:.1} ms of audio",
                    if output { "output" } else { "input" },
                    seconds * 1e3
                )
            }
        }
    }
}
