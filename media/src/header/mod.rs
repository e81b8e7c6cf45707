//! What a file says of itself: its tracks, its own stamp, its date and the device that made it.

mod facts;
mod movie;
mod mxf;
mod probed;
mod read;
mod wave;

pub use self::facts::{Header, Origin, OwnStamp, Source, TakeMarks};
pub use self::read::{Container, container, read};
