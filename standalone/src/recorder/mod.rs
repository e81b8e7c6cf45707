//! Records the input to Broadcast Wave files, stamped with the time that the display shows.
//!
//! The audio thread only fills a tap. The tap reader's thread empties it, keeps the pre-roll and
//! decides where takes begin and end. The disk's thread alone touches files, so it alone waits.

mod disk;
mod handle;
mod layout;
mod pre_roll;
mod queue;
mod run_detector;
mod session;
mod splitter;
mod stamper;
mod take_file;
mod tally;
mod tap_reader;
#[cfg(test)]
mod tests;

pub use handle::{Recorder, RecorderHandle};
pub use layout::check;
