//! The settings document: each setting's field and default. Its key is in `keys.rs`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use biphase_dsp::engine::{Backup, Mode, Settings, Source};

use super::{TimeFormat, Tracks};
use crate::MidiPort;
use crate::outputs::Destination;
use crate::show::{CueList, SetList};
use crate::typed::Network;

/// All that the user chooses.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// What the engine is set to. Here `send_ltc` says only whether LTC is wanted at all: whether it
    /// goes out now is in the [`Permit`](crate::Permit). For the source, see [`source`](Self::source).
    pub engine: Settings,
    /// Whether the app starts to send as soon as it has opened.
    pub send: bool,
    /// Whether the app's generator starts from the time of day, and not from the preset.
    pub from_time_of_day: bool,
    /// Whether the app reads its own generator in place of any device.
    pub demo: bool,
    /// The app's devices.
    pub audio: AudioSetup,
    /// Where MIDI Time Code is read, in place of LTC or as its backup.
    pub mtc_in: Option<MidiPort>,
    /// Where Art-Net time code is read, likewise.
    pub art_net_in: Option<SocketAddr>,
    /// Where the time is sent, other than as LTC.
    pub destinations: Vec<Destination>,
    /// The set list and the cues.
    pub show: ShowSetup,
    /// OSC and the web page.
    pub remote: RemoteSetup,
    /// The app's recorder.
    pub record: RecordSetup,
    /// The display.
    pub display: DisplaySetup,
    /// A file that gets each line of the log.
    pub log: Option<PathBuf>,
    /// How long the app runs for.
    pub run_for: Option<Duration>,
}

/// The app's devices, by the names that the user gave. `None` is the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AudioSetup {
    /// The audio host.
    pub host: Option<String>,
    /// The device to read.
    pub input: Option<String>,
    /// The device to send to.
    pub output: Option<String>,
    /// Samples in a second.
    pub sample_rate: Option<u32>,
    /// Samples of each channel in a period.
    pub buffer: Option<u32>,
}

/// The set list and the cues. The lists are shared, since a set-up is copied for each edit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ShowSetup {
    /// The songs.
    pub songs: Arc<SetList>,
    /// Whether LTC repeats its frame in a pause, and does not fall silent.
    pub holds_frame: bool,
    /// The cues.
    pub cues: Arc<CueList>,
    /// Whether they fire.
    pub armed: bool,
    /// Whether the last cue passed is sent when play begins after a locate.
    pub sends_last: bool,
    /// Whether a cue waits until its own frame has been read.
    pub waits: bool,
}

/// What other machines are told, and may ask.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RemoteSetup {
    /// How many times a second OSC destinations get the status. At none they get only cues.
    pub osc_rate: u32,
    /// Where OSC is listened for.
    pub osc_in: Option<SocketAddr>,
    /// The senders that are obeyed. With none listed, all are.
    pub osc_allowed: Vec<Network>,
    /// Where the web page is served.
    pub web: Option<SocketAddr>,
}

impl Default for RemoteSetup {
    fn default() -> RemoteSetup {
        RemoteSetup { osc_rate: 10, osc_in: None, osc_allowed: Vec::new(), web: None }
    }
}

/// How the app records.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordSetup {
    /// Whether the recorder is armed.
    pub armed: bool,
    /// Where takes go. `None` is the usual folder.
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

/// How the time is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DisplaySetup {
    /// What the digits count.
    pub format: TimeFormat,
    /// Whether the app's window stays above others.
    pub on_top: bool,
    /// What the app prints in place of opening a window.
    pub console: Option<Console>,
}

/// A view with no window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Console {
    /// One line for people.
    Terminal,
    /// An object a line, for scripts.
    Json,
}

impl Default for Setup {
    fn default() -> Setup {
        let (engine, audio, mtc_in, destinations, display, log, run_for) = Default::default();
        let (send, demo, from_time_of_day, record) = (false, false, true, RecordSetup::default());
        Setup {
            engine,
            send,
            from_time_of_day,
            demo,
            audio,
            mtc_in,
            art_net_in: None,
            show: ShowSetup::default(),
            remote: RemoteSetup::default(),
            destinations,
            record,
            display,
            log,
            run_for,
        }
    }
}

impl Default for RecordSetup {
    fn default() -> RecordSetup {
        RecordSetup {
            armed: false,
            folder: None,
            tracks: Tracks::All,
            float: false,
            follow_code: false,
            pre_roll: 2.0,
        }
    }
}

impl Setup {
    /// The main source: the first of MIDI Time Code and Art-Net that has a port and is not the backup, or else LTC.
    pub fn source(&self) -> Source {
        match self.engine.backup {
            _ if self.demo => Source::Ltc,
            backup if self.mtc_in.is_some() && backup != Some(Backup::Mtc) => Source::Mtc,
            backup if self.art_net_in.is_some() && backup != Some(Backup::ArtNet) => Source::ArtNet,
            _ => Source::Ltc,
        }
    }

    /// The channel of the backup, if that is LTC.
    pub fn backup_channel(&self) -> Option<usize> {
        if let Some(Backup::Channel(channel)) = self.engine.backup { Some(channel) } else { None }
    }

    /// Whether the time comes from LTC, or may come to.
    pub fn follows_ltc(&self) -> bool {
        self.engine.mode != Mode::Generate
            && (self.source() == Source::Ltc || self.backup_channel().is_some())
    }
}
