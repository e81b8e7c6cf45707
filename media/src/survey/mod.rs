//! Reads a file's audio, and works out what code it holds.

mod basis;
mod faults;
mod file;
mod pooled;
pub(crate) mod pull_down;
mod run;
mod runs;
mod search;
mod skim;
mod wander;

pub use self::basis::Basis;
pub use self::faults::Faults;
pub use self::file::{Survey, survey};
pub use self::pooled::PooledRun;
pub use self::pull_down::Evidence;
pub(crate) use self::run::MAX_SPEED_ERROR;
pub use self::run::{FileStart, Run};
pub use self::runs::{Hold, Runs};
pub(crate) use self::skim::{Depth, skim};
