//! The Biphase app: the core on real devices, with a recorder, and the window and the command line that are its clients.
#![cfg_attr(
    not(test),
    deny(clippy::print_stdout, clippy::print_stderr, reason = "they panic on a closed pipe")
)]

mod app;
pub mod cli;
mod recorder;
mod supervisor;
mod system;
mod window;

pub use app::{App, Missing};
