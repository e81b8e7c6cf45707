//! All that the user chooses, other than devices.

use std::path::PathBuf;

use biphase_dsp::engine::Settings;
use serde::{Deserialize, Serialize};

use crate::{Links, TimeFormat};

/// What the panel edits.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    /// For the engine.
    pub settings: Settings,
    /// MIDI and Art-Net.
    pub links: Links,
    /// For the app's recorder.
    pub record: RecordSetup,
    /// For the display.
    pub display: DisplaySetup,
    /// Whether the app's generator starts from the time of day, and not from the preset.
    pub from_time_of_day: bool,
}

/// How the time is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct DisplaySetup {
    /// What the digits count.
    pub format: TimeFormat,
    /// Whether the app's window stays above others.
    pub on_top: bool,
}

/// What is recorded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Tracks {
    /// Every input channel.
    #[default]
    All,
    /// The four AES programme channels, with their names.
    Programme,
    /// These input channels, from 0.
    Channels(Vec<usize>),
}

/// How the app records.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordSetup {
    /// Where takes go. `None` is [`usual_folder`](crate::usual_folder).
    pub folder: Option<PathBuf>,
    /// What is recorded.
    pub tracks: Tracks,
    /// Whether samples are 32-bit float, and not 24-bit.
    pub float: bool,
    /// Whether an armed recorder records only while code rolls, with a new file at each jump.
    pub follow_code: bool,
    /// Seconds from before the start of a take that go into it.
    pub pre_roll: f64,
}

impl RecordSetup {
    /// The longest pre-roll, in seconds.
    pub const MAX_PRE_ROLL: f64 = 30.0;
}

impl Default for RecordSetup {
    fn default() -> RecordSetup {
        RecordSetup { folder: None, tracks: Tracks::All, float: false, follow_code: false, pre_roll: 2.0 }
    }
}

/// What the app's recorder is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RecordStatus {
    /// Whether the user has pressed Record, and not stopped it.
    pub armed: bool,
    /// The file being written, and the whole seconds in it.
    pub take: Option<(PathBuf, u64)>,
    /// The last file that was finished.
    pub last_file: Option<PathBuf>,
    /// What has gone wrong with the disk.
    pub fault: Option<String>,
}

impl RecordStatus {
    /// `REC 1:05` or `ARMED`, if the recorder is armed.
    pub fn tally(&self) -> Option<String> {
        self.armed.then(|| match self.take {
            Some((_, seconds)) => format!("REC {}:{:02}", seconds / 60, seconds % 60),
            None => "ARMED".to_owned(),
        })
    }
}
