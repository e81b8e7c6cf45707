//! Uncompressed WAV, Broadcast Wave and RF64.

use std::fs::File;

use anyhow::{Context, Result};

use super::plain::PcmSource;
use super::source::Info;
use crate::wav::{Chunks, Format, bext};

/// `None` if the audio is compressed.
pub fn open(mut file: File) -> Result<Option<PcmSource>> {
    let chunks = Chunks::walk(&mut file)?;
    let (format, data) = (chunks.find(b"fmt ").zip(chunks.find(b"data")))
        .context("it is cut off or damaged: it has no \"fmt \" chunk to describe the audio")?;
    let Some(format) = Format::parse(&format.read(&mut file, 40)?)? else { return Ok(None) };
    let bext =
        chunks.find(b"bext").map(|chunk| chunk.read(&mut file, bext::FIXED_SIZE as u64)).transpose()?;
    let container = match (chunks.find(b"ds64"), &bext) {
        (Some(_), _) => "RF64",
        (None, Some(_)) => "BWF",
        (None, None) => "WAV",
    };
    let info = Info {
        format: format!("{container}, {}", format.encoding),
        time_reference: bext.as_deref().and_then(bext::time_reference),
        ..Info::default()
    };
    PcmSource::new(file, info, data, format, false).map(Some)
}
