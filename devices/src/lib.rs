//! Audio hosts behind one trait: their devices, their streams, and the loss of either.
//!
//! It knows nothing of time code. A [`Stream`] gives its callback blocks of planar samples, each with
//! its time on the caller's [`TimeSource`], and says through [`Stream::condition`] when it has stopped.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod callback;
mod catalogue;
#[cfg(target_os = "linux")]
mod cookie;
mod endpoint;
mod host;
mod hosts;
mod interleaved;
#[cfg(target_os = "linux")]
mod jack;
#[cfg(target_os = "linux")]
mod jack_card;
mod lookup;
mod portable;
mod priority;
#[cfg(target_os = "linux")]
mod pulse;
mod quirks;
mod ring;
mod roster;
mod slot;
mod stream;
mod timer;

pub use callback::{Callback, Capture, MidiSink, MidiSource, Playback, TimeSource, Timestamp};
pub use catalogue::{host_ids, parse_host, probe, why_empty};
pub use cpal::HostId;
pub use endpoint::{Endpoint, Flow, Request, StreamFormat};
pub use host::{Graph, Pace};
pub use hosts::Hosts;
pub use lookup::{find, list, preferred};
pub use slot::Slot;
pub use stream::{Condition, Stream, Volume};
pub use timer::start_timer;
