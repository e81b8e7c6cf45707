//! Finds the chunks of a RIFF or RF64 file, including files that their writers got wrong.

use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Result, bail, ensure};

pub(super) use crate::bytes::read_at;

pub(super) const HEADER: u64 = 8;
/// The size of a chunk whose real size is in `ds64`, or was never known.
pub(super) const UNKNOWN_SIZE: u32 = u32::MAX;
const MAX_CHUNKS: usize = 10_000;
/// Fewer stray bytes than this after the audio are a tag or padding, not more audio.
const MAX_TRAILER: u64 = 4096;

/// Where a chunk's body lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// Its four-character name.
    pub id: [u8; 4],
    /// Where its body begins.
    pub offset: u64,
    /// The bytes that the file really holds.
    pub size: u64,
    /// The bytes that the header speaks of, if it gives a size.
    pub claimed: Option<u64>,
}

impl Chunk {
    /// The first `limit` bytes of the body, or all of a shorter one.
    pub fn read(&self, file: &mut (impl Read + Seek), limit: u64) -> io::Result<Vec<u8>> {
        read_at(file, self.offset, self.size.min(limit))
    }
}

/// The chunks of a file, in order. One of them is `data`.
#[derive(Debug)]
pub struct Chunks(Vec<Chunk>);

/// Whether a file that begins with `head` is a WAV, BWF, RF64 or BW64 file.
pub fn is_wav(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && head.get(8..12) == Some(b"WAVE")
}

impl Chunks {
    /// Reads only headers, so no size in the file decides an allocation.
    ///
    /// The size of the whole is ignored, as it is the one most often wrong.
    pub fn walk(file: &mut (impl Read + Seek)) -> Result<Chunks> {
        let end = file.seek(SeekFrom::End(0))?;
        ensure!(is_wav(&read_at(file, 0, 12)?), "it is not a WAV file");
        let mut walk = Walk { file, end };
        let (mut chunks, mut at, mut long_data_size) = (Vec::<Chunk>::new(), 12, None);
        let mut has_audio = false;
        while let Some((id, size)) = walk.header(at)?.filter(|_| chunks.len() < MAX_CHUNKS) {
            let (offset, room) = (at + HEADER, end - at - HEADER);
            let mut chunk = Chunk { id, offset, size: room.min(size.into()), claimed: Some(size.into()) };
            if &id == b"data" && !has_audio {
                has_audio = true;
                if size == UNKNOWN_SIZE {
                    chunk.claimed = long_data_size;
                }
                chunk.size = walk.audio_size(offset, chunk.claimed)?;
            } else if u64::from(size) > room && !has_audio {
                bail!(
                    "it is cut off or damaged before its audio: the \"{}\" chunk claims {size} bytes, \
                     and only {room} follow",
                    id.escape_ascii()
                );
            } else if &id == b"ds64" {
                let sizes = chunk.read(walk.file, 16)?;
                long_data_size = sizes.as_chunks().0.get(1).map(|size| u64::from_le_bytes(*size));
                long_data_size = long_data_size.filter(|&size| size < i64::MAX as u64);
            }
            chunks.push(chunk);
            at = walk.after(offset, chunk.size)?;
        }
        ensure!(has_audio, "it is cut off or damaged: it has no \"data\" chunk, where the audio should be");
        Ok(Chunks(chunks))
    }

    /// The first chunk with this id.
    pub fn find(&self, id: &[u8; 4]) -> Option<Chunk> {
        self.iter().find(|chunk| &chunk.id == id)
    }

    /// In the order of the file.
    pub fn iter(&self) -> impl Iterator<Item = Chunk> {
        self.0.iter().copied()
    }
}

struct Walk<'a, F> {
    file: &'a mut F,
    end: u64,
}

impl<F: Read + Seek> Walk<'_, F> {
    /// The id and size at `at`, if the bytes there can be a header.
    fn header(&mut self, at: u64) -> io::Result<Option<([u8; 4], u32)>> {
        let bytes = read_at(self.file, at, HEADER)?;
        let &[id, size] = bytes.as_chunks().0 else { return Ok(None) };
        let is_name = id.iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(is_name.then_some((id, u32::from_le_bytes(size))))
    }

    /// How much the bytes at `at` look like a chunk: 0 not at all, 1 in name only, 2 or more truly.
    fn likeness(&mut self, at: u64) -> io::Result<u8> {
        let Some((id, size)) = self.header(at)? else { return Ok(0) };
        let is_known = matches!(&id, b"data" | b"fmt " | b"bext" | b"iXML" | b"LIST");
        Ok(1 + u8::from(at + HEADER + u64::from(size) <= self.end) + 2 * u8::from(is_known))
    }

    /// Where the next chunk begins. Some writers leave out the byte that pads an odd size.
    fn after(&mut self, offset: u64, size: u64) -> io::Result<u64> {
        let end = offset + size;
        let is_padded = size % 2 == 1 && self.likeness(end + 1)? >= self.likeness(end)?;
        Ok(end + u64::from(is_padded))
    }

    /// A writer that crashed leaves a size that is zero or stale, with audio where a chunk should follow.
    fn audio_size(&mut self, offset: u64, claimed: Option<u64>) -> io::Result<u64> {
        let room = self.end - offset;
        let Some(claimed) = claimed.filter(|&claimed| claimed < room) else { return Ok(room) };
        let next = self.after(offset, claimed)?;
        let is_trailer =
            claimed > 0 && (room - claimed < MAX_TRAILER || read_at(self.file, next, 3)? == b"ID3");
        Ok(if is_trailer || self.likeness(next)? >= 2 { claimed } else { room })
    }
}
