//! Reads a file from end to end, and works out what code it holds.

mod faults;
mod file;
mod run;
mod search;

pub use self::faults::Faults;
pub use self::file::{Survey, survey};

pub(crate) use self::run::counts_alike;
pub use self::run::{FileStart, Run, Runs};
