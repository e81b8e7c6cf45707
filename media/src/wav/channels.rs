//! A view of a WAV file in which some channels are silent or gone. It is read as the file would be.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result};

use super::chunks::{Chunks, HEADER, UNKNOWN_SIZE};
use super::format::Format;
use super::ixml;
use crate::bytes::read_at;
use crate::pcm::Encoding;

/// Samples of each channel that are converted at a time.
const PIECE: u64 = 8192;
const MAX_IXML: u64 = 16 << 20;
/// Checksums and overviews of the audio as it was.
const STALE: [&[u8; 4]; 4] = [b"MD5 ", b"levl", b"PEAK", b"ovwf"];

/// What is done with a channel that nobody wants to hear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Muting {
    /// It keeps its place, and holds silence.
    Silence,
    /// It is left out, and those after it move down.
    Drop,
}

pub struct Muted<F> {
    file: F,
    format: Format,
    channels: Vec<usize>,
    muting: Muting,
    /// Where the whole samples lie in the file.
    audio: Range<u64>,
    /// Where the file carries on after them, their remainder and their pad byte.
    rest: Range<u64>,
    /// Bytes that take the place of the file's own, by their place in the file.
    patches: Vec<(u64, Vec<u8>)>,
    position: u64,
    /// The piece of audio that was last converted, and its place in the view.
    piece: (u64, Vec<u8>),
}

impl<F: Read + Seek> Muted<F> {
    /// `channels` count from 0. At least one must be left.
    pub fn new(mut file: F, channels: &[usize], muting: Muting) -> Result<Muted<F>> {
        let (chunks, end) = (Chunks::walk(&mut file)?, file.seek(SeekFrom::End(0))?);
        let (described, data) = chunks.find(b"fmt ").zip(chunks.find(b"data")).context("it has no audio")?;
        let body = described.read(&mut file, 40)?;
        let format =
            Format::parse(&body)?.context("its audio is compressed, so no channel can be changed")?;
        let audio = data.offset..data.offset + data.size - data.size % format.block_size() as u64;
        let next = chunks.iter().find(|chunk| chunk.offset > data.offset).map(|next| next.offset - HEADER);
        let is_padded = data.size % 2 == 1 && read_at(&mut file, data.offset + data.size, 1)? == [0];
        let rest = next.unwrap_or(data.offset + data.size + u64::from(is_padded))..end;

        let stale = chunks.iter().filter(|chunk| STALE.contains(&&chunk.id));
        let patches = stale.map(|chunk| (chunk.offset - HEADER, b"JUNK".to_vec())).collect();
        let (channels, piece) = (channels.to_vec(), (0, Vec::new()));
        let mut view = Muted { file, format, channels, muting, audio, rest, patches, position: 0, piece };
        view.patch_sizes(&chunks)?;
        if muting == Muting::Drop {
            view.patches.push((described.offset, view.description(body)));
            for chunk in chunks.iter().filter(|chunk| &chunk.id == b"iXML") {
                let body = chunk.read(&mut view.file, MAX_IXML)?;
                view.patches.push((chunk.offset, ixml::without_tracks(&body, &view.channels)));
            }
        }
        Ok(view)
    }

    /// The bytes in one sample of every channel of the view.
    fn block_size(&self) -> u64 {
        let gone = if self.muting == Muting::Drop { self.channels.len() } else { 0 };
        ((usize::from(self.format.channels) - gone) * self.format.encoding.bytes()) as u64
    }

    fn audio_size(&self) -> u64 {
        (self.audio.end - self.audio.start) / self.format.block_size() as u64 * self.block_size()
    }

    /// Where in the view the rest of the file begins.
    fn rest_start(&self) -> u64 {
        self.audio.start + self.audio_size().next_multiple_of(2)
    }

    fn len(&self) -> u64 {
        self.rest_start() + (self.rest.end - self.rest.start)
    }

    fn patch_sizes(&mut self, chunks: &Chunks) -> io::Result<()> {
        let (whole, audio) = (self.len() - HEADER, self.audio_size());
        let long = chunks.find(b"ds64").filter(|chunk| chunk.size >= 16);
        self.patches.extend(long.map(|chunk| (chunk.offset, [whole, audio].map(u64::to_le_bytes).concat())));
        for (at, size) in [(4, whole), (self.audio.start - 4, audio)] {
            if read_at(&mut self.file, at, 4)? != UNKNOWN_SIZE.to_le_bytes() {
                self.patches.push((at, u32::try_from(size).unwrap_or(UNKNOWN_SIZE).to_le_bytes().to_vec()));
            }
        }
        Ok(())
    }

    /// The body of `fmt ` for the channels that are left.
    fn description(&self, mut body: Vec<u8>) -> Vec<u8> {
        let (count, block) = (self.format.channels - self.channels.len() as u16, self.block_size() as u32);
        body[2..4].copy_from_slice(&count.to_le_bytes());
        body[8..12].copy_from_slice(&self.format.sample_rate.saturating_mul(block).to_le_bytes());
        body[12..14].copy_from_slice(&(block as u16).to_le_bytes());
        // The extensible form names a loudspeaker for each channel, by a bit each.
        if let Some(mask) = body.get_mut(20..24).and_then(|mask| mask.first_chunk_mut()) {
            let speakers = (0..32).map(|bit| 1 << bit).filter(|bit| u32::from_le_bytes(*mask) & bit != 0);
            let kept = speakers.enumerate().filter(|(channel, _)| !self.channels.contains(channel));
            *mask = kept.map(|(_, bit)| bit).sum::<u32>().to_le_bytes();
        }
        body
    }

    /// Converts the audio from the sample that holds the position.
    fn load_piece(&mut self) -> io::Result<()> {
        let (first, old_block) =
            ((self.position - self.audio.start) / self.block_size(), self.format.block_size());
        let from = self.audio.start + first * old_block as u64;
        let mut bytes = read_at(&mut self.file, from, (PIECE * old_block as u64).min(self.audio.end - from))?;
        let (width, silence) =
            (self.format.encoding.bytes(), if self.format.encoding == Encoding::U8 { 128 } else { 0 });
        let is_muted = Vec::from_iter((0..self.format.channels.into()).map(|it| self.channels.contains(&it)));
        let mut new = Vec::with_capacity(bytes.len());
        for (sample, &is_muted) in bytes.chunks_exact_mut(width).zip(is_muted.iter().cycle()) {
            match self.muting {
                Muting::Drop if is_muted => continue,
                Muting::Silence if is_muted => sample.fill(silence),
                _ => {}
            }
            new.extend_from_slice(sample);
        }
        self.piece = (self.audio.start + first * self.block_size(), new);
        Ok(())
    }

    /// Reads the file's own bytes from `at`, with the patches.
    fn read_patched(&mut self, at: u64, out: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(at))?;
        let count = self.file.read(out)?;
        for (start, bytes) in &self.patches {
            let (from, to) = (at.max(*start), (at + count as u64).min(start + bytes.len() as u64));
            if from < to {
                let patch = &bytes[(from - start) as usize..(to - start) as usize];
                out[(from - at) as usize..][..patch.len()].copy_from_slice(patch);
            }
        }
        Ok(count)
    }
}

impl<F: Read + Seek> Read for Muted<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let at = self.position;
        let count = if at < self.audio.start {
            let room = (out.len() as u64).min(self.audio.start - at) as usize;
            self.read_patched(at, &mut out[..room])?
        } else if at < self.audio.start + self.audio_size() {
            if !(self.piece.0..self.piece.0 + self.piece.1.len() as u64).contains(&at) {
                self.load_piece()?;
            }
            self.piece.1.get((at - self.piece.0) as usize..).unwrap_or_default().read(out)?
        } else if at < self.rest_start() {
            [0u8].as_slice().read(out)?
        } else {
            self.read_patched(self.rest.start + (at - self.rest_start()), out)?
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl<F: Read + Seek> Seek for Muted<F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(at) => at,
            SeekFrom::End(by) => self.len().saturating_add_signed(by),
            SeekFrom::Current(by) => self.position.saturating_add_signed(by),
        };
        Ok(self.position)
    }
}
