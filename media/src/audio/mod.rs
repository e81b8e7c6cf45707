//! The audio of a file of any kind, as a stream of floats for each channel.

mod caf;
mod decoded;
mod endless;
mod ffmpeg;
mod gap_filler;
mod interleaved;
mod movie;
mod mpeg;
mod ogg;
mod open;
mod plain;
mod seek;
mod source;
mod wave;

pub use self::open::open;
pub use self::seek::open_at;
pub use self::source::{Info, Sink, Source};
