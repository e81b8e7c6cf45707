//! Keeps the devices that the status calls for open, and opens them again when they come back.
//!
//! Each half of the engine lasts as long as the app, and is handed from stream to stream by itself:
//! to its device while that runs, and otherwise to JACK's cycle or a timer. So nothing that happens
//! to one device touches the other, the clock or the jam.

mod audio;
mod demo;
mod halves;
mod host_midi;
mod levels;
mod side;
mod thread;

pub use thread::Supervisor;
