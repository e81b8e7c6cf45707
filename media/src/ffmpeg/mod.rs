//! The one way to the user's ffmpeg and ffprobe.

mod probe;
mod process;

pub use self::probe::{Probe, StreamInfo};
pub use self::process::{Failure, Process, command};
