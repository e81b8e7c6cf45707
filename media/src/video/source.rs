//! What every reader of pictures gives.

use std::io::{BufReader, Read};

use anyhow::Result;

use super::picture::{Picture, PictureFormat};

pub type ByteStream = BufReader<Box<dyn Read>>;

pub trait Video {
    fn format(&self) -> PictureFormat;
    /// Fills `picture`, which is empty, with the next stretch. It stays empty at the end.
    fn fill(&mut self, picture: &mut Picture) -> Result<()>;
    /// What was wrong with the stream, once it has been read.
    fn warnings(&self) -> Vec<String>;
}

/// What the pictures are wanted for, which decides whether ffmpeg may decode them, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Each picture is wanted once.
    Reading,
    /// Each picture's number must tell its time.
    Timing,
    /// The bytes must be those of the stream itself.
    Copying,
}
