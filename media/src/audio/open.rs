//! Chooses the reader for a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::source::Source;
use super::{caf, decoded, ffmpeg, movie, wave};
use crate::{mp4, wav};

/// Opens a file by its content, whatever its name.
pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    let metadata = path.metadata()?;
    ensure!(!metadata.is_dir(), "it is a folder; name the files in it, as in {}", path.join("*").display());
    ensure!(metadata.is_file(), "it is not a regular file; save the audio to one first");
    ensure!(metadata.len() > 0, "it is empty");
    let source = open_by_content(path)?;
    ensure!(!source.info().sample_rates.is_empty(), "it has no audio track");
    Ok(source)
}

/// Our own readers for uncompressed audio, then symphonia, then ffmpeg.
fn open_by_content(path: &Path) -> Result<Box<dyn Source>> {
    let (mut file, mut head, mut edits) = (File::open(path)?, Vec::new(), Vec::new());
    file.by_ref().take(12).read_to_end(&mut head)?;

    if wav::is_wav(&head) {
        if let Some(source) = wave::open(file.try_clone()?)? {
            return Ok(Box::new(source));
        }
    } else if head.starts_with(b"caff") {
        if let Some(source) = caf::open(file.try_clone()?)? {
            return Ok(Box::new(source));
        }
    } else if mp4::is_movie(&head) {
        let tracks = mp4::audio_tracks(&mp4::Movie::load(&mut file)?);
        edits.extend(tracks.iter().map(|track| (track.id, track.edit)));
        // An index that shows no audio may only be one that we cannot follow.
        if let Some(source) = movie::open(file.try_clone()?, tracks)?.filter(|_| !edits.is_empty()) {
            return Ok(Box::new(source));
        }
    }
    match decoded::open(path, &edits) {
        Ok(source) if source.left_out.is_none() => Ok(Box::new(source)),
        // ffmpeg may know the codec of the other tracks.
        Ok(part) => match ffmpeg::open(path, &anyhow!("an audio codec is not built in")) {
            Ok(whole) if whole.info().sample_rates.len() > part.info().sample_rates.len() => {
                Ok(Box::new(whole))
            }
            _ => Ok(Box::new(part)),
        },
        Err(reason) => Ok(Box::new(ffmpeg::open(path, &reason)?)),
    }
}
