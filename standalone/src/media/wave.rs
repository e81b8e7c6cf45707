//! Uncompressed WAV, Broadcast Wave and RF64.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Take};

use anyhow::{Context, Result};

use super::interleaved::Interleaved;
use super::{Info, Sink, Source};
use crate::wav::{Chunk, Chunks, Format, bext};

pub struct Wave {
    info: Info,
    data: Chunk,
    audio: Take<File>,
    samples: Interleaved,
}

/// `None` if the audio is compressed.
pub fn open(mut file: File) -> Result<Option<Wave>> {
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
    let mut info = Info {
        format: format!("{container}, {}", format.encoding),
        sample_rates: Vec::new(),
        time_reference: bext.as_deref().and_then(bext::time_reference),
    };
    info.add_track(format.sample_rate, format.channels.into())?;
    file.seek(SeekFrom::Start(data.offset))?;
    Ok(Some(Wave { info, data, audio: file.take(data.size), samples: Interleaved::new(format, 0) }))
}

impl Source for Wave {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        Ok(self.samples.read(&mut self.audio, sink)? > 0)
    }

    fn progress(&self) -> f64 {
        1.0 - self.audio.limit() as f64 / self.data.size.max(1) as f64
    }

    fn warnings(&self) -> Vec<String> {
        let format = self.samples.format;
        let seconds = |bytes: u64| bytes as f64 / format.block_size() as f64 / f64::from(format.sample_rate);
        let held = seconds(self.data.size);
        match self.data.claimed.map(seconds) {
            Some(claimed) if claimed > held => vec![super::cut_off(held, claimed)],
            Some(claimed) if claimed < held => vec![format!(
                "it was not closed properly: its header speaks of {claimed:.3} s; all {held:.3} s were read"
            )],
            _ => Vec::new(),
        }
    }
}
