//! The packages for Windows, under Wine. `cargo xtask cross windows` builds them, and makes the prefix.
#![cfg(target_os = "linux")]

mod files;
mod live;
mod setup;
mod support;
mod windows;
