//! One JACK client for audio in, audio out and MIDI.
//!
//! cpal makes a client for each direction and shows neither, so MIDI could not be put on the frame
//! of an edge. Here one callback runs them all on the same count of frames. Ports are added as they
//! are needed, while the others run.

mod client;
mod clock;
mod graph;
mod process;
mod wiring;

pub(crate) use graph::Jack;
