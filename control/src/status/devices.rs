//! What the app or the host tells the core of its audio.

use std::net::SocketAddr;
use std::path::PathBuf;

use crate::MidiPorts;

/// The app's devices, or the host's channels.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AudioStatus {
    /// Where code is read.
    pub input: DeviceStatus,
    /// Where code is sent.
    pub output: DeviceStatus,
    /// Whether the audio has been started in real time. Until then no port or socket is opened.
    pub is_live: bool,
    /// Whether the audio host carries MIDI in, and MIDI out, in place of the system.
    pub carries_midi: [bool; 2],
    /// Its MIDI ports, where it does.
    pub midi_ports: MidiPorts,
    /// How often the hosts have reported lost audio.
    pub overruns: u64,
    /// Sentences on what works, but not as it was asked to.
    pub warnings: Vec<String>,
}

/// The device of one direction.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DeviceStatus {
    /// The devices to choose from.
    pub names: Vec<String>,
    /// The device that is chosen, or was found as the default.
    pub current: Option<String>,
    /// Its channels while it runs, and otherwise none.
    pub channels: usize,
    /// Why no audio passes, though it should.
    pub fault: Option<String>,
    /// What a sound server adds to the level of the code's channel, in dB.
    pub gain_db: f32,
}

/// Where the core is listening.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listening {
    /// For OSC.
    pub osc: Option<SocketAddr>,
    /// For Art-Net time code.
    pub art_net: Option<SocketAddr>,
    /// Each address that the web page can be had at. One that only this computer can reach comes last.
    pub web: Vec<SocketAddr>,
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
