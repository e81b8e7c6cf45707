//! Running a show: cues, the set list, OSC, the web page and the backup.
//!
//! The rules are tested on a simulated clock. Run with `--nocapture` for the figures.
#![cfg(target_os = "linux")]

mod backup;
mod bench;
mod jack;
mod model;
mod osc;
mod plugin;
mod recordings;
mod rules;
mod transport;
mod web;
