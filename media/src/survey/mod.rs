//! Reads a file from end to end, and works out what code it holds.

mod basis;
mod faults;
mod file;
mod pooled;
mod run;
mod search;

pub use self::basis::Basis;
pub use self::faults::Faults;
pub use self::file::{Survey, survey};
pub use self::pooled::PooledRun;

pub(crate) use self::run::counts_alike;
pub use self::run::{FileStart, Hold, Run, Runs};
