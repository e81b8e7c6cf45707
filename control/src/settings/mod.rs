//! The one settings document, and its spelling in flags and in files.

mod file;
mod flags;
mod key;
mod setup;
mod spelling;
mod store;
mod text;
mod time_format;

pub use flags::Flag;
pub use key::{Form, Key, Retention};
pub use setup::{AudioSetup, Console, DisplaySetup, RecordSetup, Setup, keys};
pub use spelling::Tracks;
pub use store::{Remembered, load_named, save_named};
pub use time_format::TimeFormat;
