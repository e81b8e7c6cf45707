//! Gives files the time code that is on one of their audio tracks, or that another file has.

mod batch;
mod inputs;
mod movie;
mod options;
mod report;
mod task;
mod wave;

pub use self::batch::{Batch, stamp};
pub use self::inputs::{Input, gather};
pub use self::options::Options;
pub use self::report::{Fate, FileReport, StampTime, Stamped};
pub use crate::wav::Muting;
