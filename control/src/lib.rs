//! The other end of the engine's rings, shared by the app and the plugin.
//!
//! A [`Control`] owns a worker thread that turns the engine's reports into a [`Status`], and
//! orders into commands. It outlives engines, so a change of device or sample rate loses nothing.
//! A second thread sends MIDI and Art-Net. Only a [`Tap`] may be used on an audio thread.

mod board;
mod handle;
mod links;
mod log;
mod offset;
mod status;
mod time_of_day;
mod tracker;
mod view;
mod worker;

pub use board::Notes;
pub use handle::{Control, Start};
pub use links::{ArtNetAddress, Links, MidiPort, MidiPorts, Tap};
pub use log::{Log, LogLine};
pub use offset::{MAX_TRIM_MS, offset_text, parse_offset};
pub use status::{JamView, Status};
pub use time_of_day::{time_of_day, today};
pub use view::{State, View, rate_name, user_text};
