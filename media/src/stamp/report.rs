//! What became of a file.

use std::path::PathBuf;

use anyhow::Result;

use super::code::TimeSource;

/// What became of one input.
pub struct FileReport {
    /// The input.
    pub path: PathBuf,
    /// Its copy, unless it is stamped in place.
    pub output: Option<PathBuf>,
    /// `None` if the file has no code.
    pub result: Result<Option<Stamped>>,
    /// What the user should know before relying on the stamp.
    pub warnings: Vec<String>,
}

/// The stamp that a file got, or in a dry run would get.
pub struct Stamped {
    /// The code that the stamp rests on.
    pub code: TimeSource,
    /// The rate that the stamp counts at, which in a movie is the picture's.
    pub rate: String,
    /// The new stamp.
    pub start: StampTime,
    /// The stamp that the file had.
    pub previous: Option<StampTime>,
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
