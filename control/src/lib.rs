//! The other end of the engine's rings, shared by the app and the plugin.
//!
//! A [`Control`] owns a worker thread that turns the engine's reports into a [`Status`], and
//! orders into commands. It outlives engines, so a change of device or sample rate loses nothing.
//! Nothing here may be called from an audio thread.

mod handle;
mod status;
mod time_of_day;
mod tracker;
mod view;
mod worker;

pub use handle::{Control, Start};
pub use status::Status;
pub use time_of_day::{time_of_day, today};
pub use view::{State, View, rate_name, user_text};
