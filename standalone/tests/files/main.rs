//! `biphase read`, `write` and `stamp`, run as a user runs them.

mod buried;
mod formats;
mod read;
mod recordings;
mod released;
mod riff;
mod stamp;
mod support;
mod write;
