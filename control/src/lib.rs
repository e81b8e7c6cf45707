//! The running product, with no face. The app and the plugin both hold a [`Control`].
//!
//! A client, be it a window, a terminal or the app's supervisor of devices, sends [`Command`]s and
//! subscribes to the [`Status`]. All that the user chooses is one [`Setup`]. Only a [`SpanFeed`] and a
//! [`HostedEngine`] may be used on an audio thread.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod channels;
mod clock;
mod command;
mod fine_timer;
mod handle;
mod hosted;
mod listeners;
mod log;
mod log_file;
mod marks;
mod midi;
mod midi_clients;
pub mod outputs;
mod remote;
mod sending;
pub mod settings;
pub mod show;
mod state;
mod status;
mod subscribers;
mod text;
mod time_of_day;
pub mod typed;

pub use channels::{ChannelNames, Meters, check_channels, status_text};
pub use clock::SteadyClock;
pub use command::Command;
pub use fine_timer::FineTimer;
pub use handle::{Control, Follower};
pub use hosted::{CarriedJam, HostedEngine};
pub use log::{Log, LogLine};
pub use log_file::LogFile;
pub use marks::{Mark, MarkEdit, MarkFormat, MarkKeeper, Marks};
pub use midi::{MidiPort, MidiPorts};
pub use outputs::SpanFeed;
pub use sending::{Face, Permit};
pub use settings::{Setup, TimeFormat, Tracks};
pub use status::{
    AudioStatus, BackupView, Caution, DeviceStatus, EngineStatus, FaultSource, JamView, Listening, NextCue,
    RecordStatus, State, Status, Traces, View, clock_text, rate_name, user_text,
};
pub use subscribers::Subscription;
pub use time_of_day::{time_of_day, today};
