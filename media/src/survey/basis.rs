//! What the time of a file rests on.

use biphase_dsp::time::{Position, Rate};

use super::pooled::PooledRun;
use super::run::Run;

/// A stretch of code that ties time code to the samples of a file.
#[derive(Clone, Copy, Debug)]
pub enum Basis<'a> {
    /// Frames that were read.
    Read(&'a Run),
    /// Code that was pooled.
    Pooled(&'a PooledRun),
}

impl Basis<'_> {
    /// The rate of the code.
    pub fn rate(self) -> Rate {
        match self {
            Basis::Read(run) => run.rate(),
            Basis::Pooled(run) => run.last.rate,
        }
    }

    /// Frames in a second of the file.
    pub fn fps(self) -> f64 {
        match self {
            Basis::Read(run) => run.fps(),
            Basis::Pooled(run) => run.fps(),
        }
    }

    /// Whether its speed is as constant as only a crystal makes it.
    pub fn is_crystal(self) -> bool {
        match self {
            Basis::Read(run) => run.is_crystal(),
            Basis::Pooled(run) => run.is_crystal(),
        }
    }

    /// Where the code is, or would have been, at a `sample` early in the file, with its labels counted at `rate`.
    pub fn position_at(self, sample: f64, rate: Rate) -> Position {
        match self {
            Basis::Read(run) => run.position_near_start(sample, rate),
            Basis::Pooled(run) => run.position_at(sample, rate),
        }
    }
}
