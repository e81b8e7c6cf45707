//! What became of a file.

use std::path::PathBuf;

use anyhow::Result;

use crate::timing::TimeSource;

/// What became of one input.
pub struct FileReport {
    /// The input.
    pub path: PathBuf,
    /// Its copy, unless it is stamped in place.
    pub output: Option<PathBuf>,
    /// What was done with it.
    pub result: Result<Fate>,
    /// What the user should know before relying on the stamp.
    pub warnings: Vec<String>,
}

/// What was done with a file that gave no error.
pub enum Fate {
    /// It has its stamp.
    Stamped(Box<Stamped>),
    /// It has no code, and no other track of its take has.
    NoCode,
    /// It was left alone for this reason, and nothing is wrong.
    Skipped(&'static str),
}

/// The stamp that a file got, or in a dry run would get.
pub struct Stamped {
    /// The time that the stamp rests on.
    pub time: TimeSource,
    /// The file that has that time, if it is another.
    pub from: Option<PathBuf>,
    /// The rate that the stamp counts at, which in a movie is the picture's.
    pub rate: String,
    /// The new stamp.
    pub start: StampTime,
    /// The stamp that the file had.
    pub previous: Option<StampTime>,
    /// The channels that are silent or gone in the copy, counted from 0.
    pub muted: Vec<usize>,
    /// False if the file had the stamp already, and was left alone.
    pub is_written: bool,
}

/// A stamp. That of a movie has no samples.
pub struct StampTime {
    /// The frame that the file begins in.
    pub timecode: String,
    /// Samples from the beginning of that frame.
    pub offset: Option<i64>,
    /// Samples since midnight.
    pub time_reference: Option<u64>,
}
