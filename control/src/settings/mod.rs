//! The one settings document, and its spelling in flags and in files.

mod file;
mod flags;
mod key;
mod keys;
mod setup;
mod show_keys;
mod spelling;
mod store;
mod time_format;
mod warnings;

pub use flags::Flag;
pub use key::{Form, Key, Retention};
pub use keys::keys;
pub use setup::{AudioSetup, Console, DisplaySetup, RecordSetup, RemoteSetup, Setup, ShowSetup};
pub use spelling::Tracks;
pub use store::{Remembered, load_named, save_named};
pub use time_format::TimeFormat;
