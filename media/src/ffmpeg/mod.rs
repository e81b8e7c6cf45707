//! The one way to the user's ffmpeg and ffprobe.

mod frame_sync;
mod probe;
mod process;

pub use self::frame_sync::frame_sync_option;
pub use self::probe::{Probe, StreamInfo};
pub use self::process::{Failure, Process, command};
