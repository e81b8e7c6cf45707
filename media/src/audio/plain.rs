//! Uncompressed audio that lies in one piece.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Take};

use anyhow::Result;

use super::interleaved::Interleaved;
use super::source::{Info, Sink, Source, cut_off, samples_in};
use crate::wav::{Chunk, Format};

pub struct PcmSource {
    info: Info,
    data: Chunk,
    audio: Take<File>,
    samples: Interleaved,
}

impl PcmSource {
    pub fn new(
        mut file: File,
        mut info: Info,
        data: Chunk,
        format: Format,
        is_big_endian: bool,
    ) -> Result<PcmSource> {
        info.add_track(format.sample_rate, format.channels.into())?;
        file.seek(SeekFrom::Start(data.offset))?;
        let mut samples = Interleaved::new(format, 0);
        samples.is_big_endian = is_big_endian;
        Ok(PcmSource { info, data, audio: file.take(data.size), samples })
    }
}

impl Source for PcmSource {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        Ok(self.samples.read(&mut self.audio, sink)? > 0)
    }

    fn jump(&mut self, seconds: f64) -> Result<bool> {
        let format = self.samples.format;
        let bytes = samples_in(seconds, format.sample_rate).saturating_mul(format.block_size() as u64);
        let bytes = bytes.min(self.data.size);
        self.audio.get_mut().seek(SeekFrom::Start(self.data.offset + bytes))?;
        self.audio.set_limit(self.data.size - bytes);
        Ok(true)
    }

    fn progress(&self) -> f64 {
        1.0 - self.audio.limit() as f64 / self.data.size.max(1) as f64
    }

    fn warnings(&self) -> Vec<String> {
        let format = self.samples.format;
        let seconds = |bytes: u64| bytes as f64 / format.block_size() as f64 / f64::from(format.sample_rate);
        let held = seconds(self.data.size);
        match self.data.claimed.map(seconds) {
            Some(claimed) if claimed > held => vec![cut_off(held, claimed)],
            Some(claimed) if claimed < held => vec![format!(
                "it was not closed properly: its header speaks of {claimed:.3} s; all {held:.3} s were read"
            )],
            _ => Vec::new(),
        }
    }
}
