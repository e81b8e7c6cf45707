//! Gives files the time code that is on one of their audio tracks.

mod batch;
mod code;
mod inputs;
mod movie;
mod options;
mod progress;
mod report;
mod task;
mod track;
mod wave;

pub use self::batch::{Batch, stamp};
pub use self::code::TimeSource;
pub use self::inputs::{Input, gather};
pub use self::options::Options;
pub use self::report::{FileReport, StampTime, Stamped};
