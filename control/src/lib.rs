//! The other end of the engine's rings, shared by the app and the plugin.
//!
//! A [`Control`] owns a worker thread that turns the engine's reports into a [`Status`], and
//! orders into commands. It outlives engines, so a change of device or sample rate loses nothing.
//! A second thread sends MIDI and Art-Net. Only a [`Tap`] may be used on an audio thread.

mod advice;
mod board;
mod channels;
mod handle;
mod links;
mod log;
mod marks;
mod offset;
mod setup;
mod status;
mod time_format;
mod time_of_day;
mod traces;
mod tracker;
mod view;
mod worker;

pub use advice::Caution;
pub use biphase_files::{create_numbered, replace_file, shown_path, typed_path, usual_folder};
pub use board::Notes;
pub use channels::{Meters, Side, TypedChannel, check_channels, status_text};
pub use handle::{Control, Start};
pub use links::{ArtNetAddress, Links, MidiPort, MidiPorts, Tap};
pub use log::{Log, LogLine};
pub use marks::{Mark, MarkEdit, MarkFormat, MarkKeeper, Marks};
pub use offset::{MAX_TRIM_MS, offset_text, parse_offset};
pub use setup::{DisplaySetup, RecordSetup, RecordStatus, Setup, Tracks};
pub use status::{JamView, Status};
pub use time_format::TimeFormat;
pub use time_of_day::{time_of_day, today};
pub use traces::Traces;
pub use view::{State, View, rate_name, user_text};
