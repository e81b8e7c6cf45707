//! The time of a file, from whatever has it: LTC, the file's own stamp, VITC, or another track of its take.

mod ltc;
mod reading;
mod source;
mod split_tracks;
mod vitc;

pub use self::ltc::Ltc;
pub use self::reading::{Reading, read};
pub use self::source::TimeSource;
pub(crate) use self::source::own_time;
pub(crate) use self::split_tracks::{Loan, TrackFile, loans};
