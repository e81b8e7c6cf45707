//! Writes a WAV file of any length: past 4 GB it becomes RF64.

use std::io::{self, Seek, SeekFrom, Write};

use super::Format;
use super::chunks::UNKNOWN_SIZE;

/// The body of `ds64`. A `JUNK` chunk keeps its place until it is needed.
pub(super) const DS64_SIZE: usize = 28;

/// A WAV file that is being written.
pub struct Writer<W> {
    out: W,
    format: Format,
    /// The chunks between `ds64` and `data`.
    metadata: Vec<u8>,
    data_size: u64,
    bytes: Vec<u8>,
}

/// A chunk, with its pad byte.
pub(super) fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// The `ds64` chunk.
pub(super) fn long_sizes(size: u64, data_size: u64, samples: u64) -> Vec<u8> {
    let mut sizes = [size, data_size, samples].map(u64::to_le_bytes).concat();
    sizes.resize(DS64_SIZE, 0);
    chunk(b"ds64", &sizes)
}

impl<W: Write + Seek> Writer<W> {
    /// Begins a file with these chunks before its audio.
    pub fn new(out: W, format: Format, chunks: &[(&[u8; 4], Vec<u8>)]) -> io::Result<Writer<W>> {
        let mut writer = Writer { out, format, metadata: Vec::new(), data_size: 0, bytes: Vec::new() };
        writer.set_chunks(chunks)?;
        Ok(writer)
    }

    /// Rewrites the header with other chunks, which must take the same room as the first.
    pub fn set_chunks(&mut self, chunks: &[(&[u8; 4], Vec<u8>)]) -> io::Result<()> {
        let mut metadata = chunk(b"fmt ", &self.format.to_bytes());
        metadata.extend(chunks.iter().flat_map(|(id, body)| chunk(id, body)));
        if ![0, metadata.len()].contains(&self.metadata.len()) {
            return Err(io::Error::other("the new metadata does not fit the header"));
        }
        self.metadata = metadata;
        self.update_header()
    }

    /// Puts the sizes so far in the header, so that the file opens even if it is never finished.
    ///
    /// Writing goes on after the last [`Writer::write`] that succeeded.
    pub fn update_header(&mut self) -> io::Result<()> {
        let header = self.header();
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(&header)?;
        self.out.seek(SeekFrom::Start(header.len() as u64 + self.data_size))?;
        self.out.flush()
    }

    /// Appends interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        self.bytes.clear();
        self.format.encoding.encode(samples, &mut self.bytes);
        self.out.write_all(&self.bytes)?;
        self.data_size += self.bytes.len() as u64;
        Ok(())
    }

    /// Passes over `samples` of each channel, which the file must already have room for.
    pub fn skip(&mut self, samples: u64) -> io::Result<()> {
        let bytes = samples * self.format.block_size() as u64;
        self.out.seek_relative(bytes as i64)?;
        self.data_size += bytes;
        Ok(())
    }

    /// The header comes first, as it needs no new room on a full disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.update_header()?;
        self.out.write_all(&[0][..(self.data_size % 2) as usize])?;
        self.out.flush()
    }

    fn header(&self) -> Vec<u8> {
        let before_audio = b"WAVE".len() + 8 + DS64_SIZE + self.metadata.len() + 8;
        let size = before_audio as u64 + self.data_size.next_multiple_of(2);
        let (id, size, data_size, sizes) = if size < UNKNOWN_SIZE.into() {
            (b"RIFF", size as u32, self.data_size as u32, chunk(b"JUNK", &[0; DS64_SIZE]))
        } else {
            let samples = self.data_size / self.format.block_size() as u64;
            (b"RF64", UNKNOWN_SIZE, UNKNOWN_SIZE, long_sizes(size, self.data_size, samples))
        };
        [id, &size.to_le_bytes(), b"WAVE", &sizes[..], &self.metadata, b"data", &data_size.to_le_bytes()]
            .concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pcm::Encoding;
    use crate::wav::Chunks;

    #[test]
    fn the_header_can_be_rewritten_while_recording() {
        let mut file = io::Cursor::new(Vec::new());
        let format = Format { sample_rate: 48_000, channels: 5, encoding: Encoding::I24 };
        let mut writer = Writer::new(&mut file, format, &[(b"note", b"old".to_vec())]).unwrap();
        writer.write(&[0.5; 5]).unwrap();
        writer.set_chunks(&[(b"note", b"new".to_vec())]).unwrap();
        assert!(writer.set_chunks(&[(b"note", b"longer".to_vec())]).is_err());
        writer.write(&[0.5; 5]).unwrap();
        writer.update_header().unwrap();

        let chunks = Chunks::walk(&mut file).unwrap();
        let [note, data] = [b"note", b"data"].map(|id| chunks.find(id).unwrap());
        assert_eq!(note.read(&mut file, 9).unwrap(), b"new");
        assert_eq!((data.claimed, data.read(&mut file, 99).unwrap()), (Some(30), [0, 0, 0x40].repeat(10)));
    }

    #[test]
    fn a_file_past_four_gigabytes_becomes_rf64() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let format = Format { sample_rate: 48_000, channels: 1, encoding: Encoding::I16 };
        let mut writer = Writer::new(&mut file, format, &[(b"note", b"odd".to_vec())]).unwrap();
        // A hole in the file stands in for 16 hours of audio.
        writer.skip(48_000 * 3600 * 16).unwrap();
        writer.write(&[0.5; 48_000]).unwrap();
        writer.finish().unwrap();

        let data = Chunks::walk(&mut file).unwrap().find(b"data").unwrap();
        assert_eq!((data.size, data.claimed), (5_529_696_000, Some(5_529_696_000)));
        let mut probe = std::process::Command::new("ffprobe");
        probe.args(["-v", "error", "-show_entries", "format=duration", "-of", "csv=p=0"]).arg(file.path());
        let printed = probe.output().expect("ffprobe is missing: install ffmpeg").stdout;
        assert_eq!(printed.trim_ascii_end(), b"57601.000000");
    }
}
