//! Lays the clips of a shoot out on a timeline by their time code, and changes none of them.

mod clip;
mod days;
mod devices;
mod formats;
mod layout;
mod options;
mod scan;
mod shoot;
mod timeline;

pub use self::clip::Clip;
pub use self::formats::{Format, save};
pub use self::options::{Dates, Options};
pub use self::shoot::{LeftOut, Omission, Shoot, sync};
pub use self::timeline::{Lane, Placed, Timeline};
