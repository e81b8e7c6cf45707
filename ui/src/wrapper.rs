//! What differs between the app and the plugin.

use std::sync::Arc;

use biphase_control::{Control, MarkEdit, Marks, Notes, RecordStatus, Status, Traces};

/// All that the engine has to show.
#[derive(Clone, Debug, Default)]
pub struct Shown {
    /// What it is doing.
    pub status: Status,
    /// The log, and faults of the links.
    pub notes: Arc<Notes>,
    /// The marks.
    pub marks: Arc<Marks>,
    /// The waveform and the drift.
    pub traces: Traces,
}

impl Shown {
    /// What `control` has now.
    pub fn of(control: &Control) -> Shown {
        Shown {
            status: control.status(),
            notes: control.notes(),
            marks: control.marks(),
            traces: control.traces(),
        }
    }
}

/// What the panel is drawn in.
#[derive(Clone, Copy, Debug)]
pub enum Wrapper<'a> {
    /// The app, which has devices and a start button.
    App(&'a Devices),
    /// The plugin, which follows its host's timeline.
    Plugin {
        /// Channels in the host's layout.
        channels: usize,
    },
}

impl<'a> Wrapper<'a> {
    pub(crate) fn devices(self) -> Option<&'a Devices> {
        match self {
            Wrapper::App(devices) => Some(devices),
            Wrapper::Plugin { .. } => None,
        }
    }

    /// Channels at the input and at the output.
    pub(crate) fn channels(self) -> (usize, usize) {
        match self {
            Wrapper::App(devices) => (devices.input.channels, devices.output.channels),
            Wrapper::Plugin { channels } => (channels, channels),
        }
    }
}

/// The app's devices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Devices {
    /// Where code is read.
    pub input: DeviceMenu,
    /// Where code is sent.
    pub output: DeviceMenu,
    /// Whether the app is reading its own generator in place of a device.
    pub demo: bool,
    /// What has gone wrong with a device, if anything.
    pub fault: Option<String>,
    /// The MIDI ports of the audio host, if it has its own to use in place of the system's.
    pub midi_ports: Option<biphase_control::MidiPorts>,
    /// What the recorder is doing.
    pub recorder: RecordStatus,
}

/// The devices of one direction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceMenu {
    /// The devices to choose from.
    pub names: Vec<String>,
    /// The device that is open.
    pub current: Option<String>,
    /// Its channels.
    pub channels: usize,
}

/// Something that the user asked for, other than a change of settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Start the generator.
    Start(biphase_control::Start),
    /// Stop the generator.
    Stop,
    /// Jam again.
    Jam,
    /// Look for MIDI ports, because a menu has been opened.
    FindMidiPorts,
    /// Read from the device with this name in the menu.
    Input(String),
    /// Send to the device with this name in the menu.
    Output(String),
    /// Look for devices again, because a menu has been opened.
    Rescan,
    /// Change the marks.
    Marks(MarkEdit),
    /// Arm the recorder, or stop it.
    Record(bool),
    /// Close the window, although it is sending or recording.
    Close,
}

impl Request {
    /// Does what both wrappers do alike, without waiting for any device. Returns what is left.
    pub fn serve(self, control: &Control) -> Option<Request> {
        match self {
            Request::Stop => control.stop(),
            Request::Jam => control.jam(),
            Request::FindMidiPorts => control.find_midi_ports(),
            Request::Marks(edit) => control.edit_marks(edit),
            for_the_app => return Some(for_the_app),
        }
        None
    }
}
