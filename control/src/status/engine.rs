//! What the engine is doing, as the tracker makes it out.

use std::fmt;

use biphase_dsp::engine::{BackupStatus, JamStatus, Motion};
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Label, Position, Rate, UserBits};

use super::view::{State, View, rounded};
use crate::Meters;

/// What the engine is doing. It is rounded as it is shown, so it changes only when a display would.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EngineStatus {
    /// The code at the input, which is read in every mode.
    pub incoming: View,
    /// Whether code has ever been locked to.
    pub has_locked: bool,
    /// The jam, once one is taken.
    pub jam: Option<JamView>,
    /// The main source and the backup, if there is one.
    pub backup: Option<BackupView>,
    /// In a plugin, the incoming time less the host's timeline, while both run.
    pub timeline_offset: Option<Position>,
    /// Times that callbacks came late, and caught up.
    pub late: u64,
    /// Times that audio was lost.
    pub lost: u64,
    /// Reports from the audio threads that found their ring full.
    pub dropped: u64,
    /// What is on each input channel.
    pub meters: Meters,
    pub(crate) outgoing: Option<Outgoing>,
}

/// How the main source and its backup stand, as it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BackupView {
    /// Whether the time comes from the backup.
    pub is_in_use: bool,
    /// The main source.
    pub main: State,
    /// The backup.
    pub backup: State,
    /// How far the backup is ahead, in milliseconds, while both are locked.
    pub lead_ms: Option<i64>,
    /// Whether going over would be a jump.
    pub disagrees: bool,
    /// Whether the main source has been locked for a second with nothing from the backup.
    pub is_missing: bool,
}

impl BackupView {
    pub(crate) fn of(status: BackupStatus, is_missing: bool) -> BackupView {
        BackupView {
            is_in_use: status.is_in_use,
            main: status.main.into(),
            backup: status.backup.into(),
            lead_ms: status.lead.map(|lead| (lead.seconds() * 1e3).round() as i64),
            disagrees: status.disagrees,
            is_missing,
        }
    }
}

/// How a jam is holding, as it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct JamView {
    /// Whether the drift is still being measured from the code.
    pub measuring: bool,
    /// Seconds since the clock began to run free.
    pub age_seconds: u64,
    /// How far the jammed clock is ahead of the code, in milliseconds, while there is code.
    pub error_ms: Option<f64>,
    /// The drift that was taken, in parts per million.
    pub drift_ppm: f64,
}

impl JamView {
    pub(crate) fn of(jam: JamStatus) -> JamView {
        JamView {
            measuring: jam.measuring,
            age_seconds: jam.age_seconds as u64,
            error_ms: jam.error.map(|error| rounded(error.seconds() * 1e3, 100.0)),
            drift_ppm: rounded(jam.drift_ppm, 10.0),
        }
    }
}

impl fmt::Display for JamView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.age_seconds {
            _ if self.measuring => write!(f, "measuring drift")?,
            age => write!(f, "free for {}:{:02}:{:02}", age / 3600, age / 60 % 60, age % 60)?,
        }
        self.error_ms.map_or(Ok(()), |error| write!(f, ", error {error:+.2} ms"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outgoing {
    pub motion: Motion,
    /// Whether its stream has stopped while the time was running.
    pub stalled: bool,
    pub sending: bool,
    pub user_bits: (UserBits, UserFormat),
    pub label: Label,
    pub rate: Rate,
}

impl Outgoing {
    pub fn is_running(&self) -> bool {
        matches!(self.motion, Motion::Locked | Motion::Freewheel)
    }
}
