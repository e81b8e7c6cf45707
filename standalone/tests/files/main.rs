//! `biphase read` and `biphase write`, run as a user runs them.

mod formats;
mod read;
mod recordings;
mod riff;
mod support;
mod write;
