//! How files are to be stamped.

use std::path::PathBuf;

use biphase_dsp::time::Rate;

use crate::wav::Muting;

/// What holds for every file of a batch.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Whether an input that has no output is replaced.
    pub in_place: bool,
    /// The file to take the time from, which began together with the others.
    pub from: Option<PathBuf>,
    /// The channel with the code, counted from 0. With `None` it is searched for.
    pub channel: Option<usize>,
    /// The rate, where the code cannot show it.
    pub rate: Option<Rate>,
    /// What is done with the code's channel in a copy of a WAV file. With `None` it is kept.
    pub muting: Option<Muting>,
    /// Whether a copy may replace a file in the output folder.
    pub force: bool,
    /// Whether to write nothing, and only report what would be done.
    pub dry_run: bool,
}
