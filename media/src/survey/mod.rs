//! Reads a file from end to end, and works out what code it holds.

mod faults;
mod file;
mod fit;
mod run;
mod search;

pub use self::faults::Faults;
pub use self::file::{Survey, survey};
pub use self::run::{Run, Runs, Start};
