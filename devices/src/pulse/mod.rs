//! Streams that stay on their PulseAudio or PipeWire device.
//!
//! When a sink goes, or the default changes, the server moves cpal's streams to another, and code
//! would come out of the loudspeakers. These are made with `no_move`, so the server ends them instead.

mod server;
mod streams;
mod volume;
mod worker;

pub(crate) use streams::Pulse;
