//! The files in which editors take a timeline.

mod fcp7;
mod fcpxml;
mod otio;
mod save;
mod text;

pub use self::save::{Format, save};
