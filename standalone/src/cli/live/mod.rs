//! The `live` command: the app, in a window, on a terminal or as JSON.

mod console;
mod notes;
mod run;
mod terminal;

pub use run::{Args, run};
