//! Chooses the reader for a file's header.

use std::fs::File;
use std::path::Path;

use anyhow::{Result, ensure};

use super::facts::Header;
use super::{movie, probed, wave};
use crate::bytes::read_at;
use crate::{mp4, wav};

/// The kinds of file whose headers are read, and written, without ffmpeg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// WAV, BWF or RF64.
    Wave,
    /// MOV or MP4.
    Movie,
}

/// What kind a file is by its content, whatever its name. `None` is any other kind.
pub fn container(path: &Path) -> Result<Option<Container>> {
    ensure!(path.metadata()?.is_file(), "it is not a regular file");
    let head = read_at(&mut File::open(path)?, 0, 12)?;
    ensure!(!head.is_empty(), "it is empty");
    Ok(wav::is_wav(&head).then_some(Container::Wave).or(mp4::is_movie(&head).then_some(Container::Movie)))
}

/// Reads the header of a file of any kind.
pub fn read(path: &Path) -> Result<Header> {
    match container(path)? {
        Some(Container::Wave) => wave::read(&mut File::open(path)?),
        Some(Container::Movie) => movie::read(&mut File::open(path)?),
        None => Ok(probed::read(path)),
    }
}
