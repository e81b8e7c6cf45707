//! `biphase read`, `write`, `stamp` and `sync`, run as a user runs them.

mod buried;
mod camera;
mod formats;
mod read;
mod recordings;
mod released;
mod riff;
mod sources;
mod stamp;
mod support;
mod sync;
mod write;
