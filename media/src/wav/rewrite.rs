//! A copy of a WAV file in which some chunks differ, and all else is the same byte for byte.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};

use super::chunks::{HEADER, UNKNOWN_SIZE, read_at};
use super::writer::{DS64_SIZE, chunk, long_sizes};
use super::{Chunk, Chunks, Format};

/// Bytes between two reports of progress.
const STEP: u64 = 8 << 20;

#[derive(Default)]
pub struct Changes {
    /// Chunks and their new bodies.
    pub replaced: Vec<(Chunk, Vec<u8>)>,
    /// These go just before the audio, where every reader looks.
    pub added: Vec<([u8; 4], Vec<u8>)>,
}

enum Piece {
    New(Vec<u8>),
    Old(Range<u64>),
}

/// The new file, as pieces.
pub struct Rewrite(Vec<Piece>);

pub fn cut_off(chunk: &Chunk) -> anyhow::Error {
    anyhow!(
        "it is cut off or damaged: the \"{}\" chunk claims {} bytes, and only {} follow; copy it again",
        chunk.id.escape_ascii(),
        chunk.claimed.unwrap_or(0),
        chunk.size
    )
}

impl Rewrite {
    pub fn new(file: &mut (impl Read + Seek), chunks: &Chunks, changes: Changes) -> Result<Rewrite> {
        let (end, head) = (file.seek(SeekFrom::End(0))?, read_at(file, 0, HEADER)?);
        let &[form, old_size] = head.as_chunks().0 else { return Err(anyhow!("it is not a WAV file")) };
        let old_end = HEADER + u64::from(u32::from_le_bytes(old_size));
        let data = chunks.find(b"data").context("it has no audio")?;
        // A size that is wrong stays wrong: what lies past it may not be audio, and a cut should show.
        let data_size = data.claimed.filter(|&size| size > 0).unwrap_or(data.size);

        // The first piece is for the file's header, which needs the size of the rest.
        let (mut copy, mut done) = (Rewrite(vec![Piece::New(Vec::new())]), HEADER + 4);
        let (mut ds64, mut data_header, mut size) = (None, 0, None);
        let mut old = chunks.iter().peekable();
        while let Some(this) = old.next() {
            done = this.offset + this.size;
            let pad = match old.peek() {
                Some(next) => done + HEADER < next.offset,
                None => this.size % 2 == 1 && read_at(file, done, 1)? == [0],
            };
            if let Some((_, body)) = changes.replaced.iter().find(|(chunk, _)| *chunk == this) {
                copy.0.push(Piece::New(chunk(&this.id, body)));
                done += u64::from(pad);
                continue;
            }
            let mut from = this.offset - HEADER;
            if this == data {
                copy.0.extend(changes.added.iter().map(|(id, body)| Piece::New(chunk(id, body))));
                (data_header, from) = (copy.0.len(), this.offset);
                copy.0.push(Piece::New(chunk(b"data", &[])));
                if data_size != this.size {
                    (size, done) = (Some(copy.len() + data_size.next_multiple_of(2)), from);
                    break;
                }
            } else if this.claimed != Some(this.size) || this.claimed == Some(UNKNOWN_SIZE.into()) {
                // A tag at the end of a file can look like a chunk.
                let is_tag = from >= old_end || this.id.starts_with(b"TAG") || &this.id == b"APET";
                ensure!(is_tag, cut_off(&this));
                done = from;
                break;
            } else if &this.id == b"ds64" && data_header == 0 {
                ensure!(this.size >= 16, "its \"ds64\" chunk is too short to hold the sizes");
                copy.0.extend([Piece::Old(from..this.offset), Piece::New(vec![0; 16])]);
                (ds64, from) = (Some(copy.0.len() - 1), this.offset + 16);
            }
            done += u64::from(pad);
            copy.0.push(Piece::Old(from..done));
            if this.size % 2 == 1 && !pad {
                copy.0.push(Piece::New(vec![0]));
            }
        }
        // What follows the last chunk stays inside or outside the RIFF size, as it was.
        let mut size = 4 + size.unwrap_or(copy.len() + old_end.clamp(done, end) - done);
        copy.0.push(Piece::Old(done..end));

        let is_long = size >= UNKNOWN_SIZE.into() || (&form != b"RIFF" && ds64.is_some());
        let mut first = Vec::new();
        if let Some(index) = ds64 {
            copy.0[index] = Piece::New([size, data_size].map(u64::to_le_bytes).concat());
        } else if is_long {
            let format = chunks.find(b"fmt ").map(|chunk| chunk.read(file, 40)).transpose()?;
            let format = format.and_then(|body| Format::parse(&body).ok().flatten());
            size += HEADER + DS64_SIZE as u64;
            first = long_sizes(size, data_size, format.map_or(0, |f| data_size / f.block_size() as u64));
        }
        let short = |size: u64| if is_long { UNKNOWN_SIZE } else { size as u32 }.to_le_bytes();
        let form = if is_long && &form == b"RIFF" { *b"RF64" } else { form };
        copy.0[0] = Piece::New([&form[..], &short(size), b"WAVE", &first].concat());
        copy.0[data_header] = Piece::New([*b"data", short(data_size)].concat());
        Ok(copy)
    }

    fn len(&self) -> u64 {
        let len = |piece: &Piece| match piece {
            Piece::New(bytes) => bytes.len() as u64,
            Piece::Old(range) => range.end - range.start,
        };
        self.0.iter().map(len).sum()
    }

    /// `on_progress` gets the share that is done. An error from it ends the copy.
    pub fn write(
        &self,
        old: &mut (impl Read + Seek),
        out: &mut impl Write,
        mut on_progress: impl FnMut(f64) -> Result<()>,
    ) -> Result<()> {
        let total = self.len() as f64;
        for piece in &self.0 {
            match piece {
                Piece::New(bytes) => out.write_all(bytes)?,
                Piece::Old(range) => {
                    old.seek(SeekFrom::Start(range.start))?;
                    for at in range.clone().step_by(STEP as usize) {
                        on_progress(at as f64 / total)?;
                        let count = STEP.min(range.end - at);
                        let copied = io::copy(&mut old.by_ref().take(count), out)?;
                        ensure!(copied == count, "it became shorter while it was copied");
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_grows_past_four_gigabytes_becomes_rf64() {
        // The audio is a hole in the file, and the copy stops where it begins.
        let (mut file, audio) = (tempfile::tempfile().unwrap(), u32::MAX - 101);
        let format = Format { sample_rate: 48_000, channels: 1, encoding: crate::pcm::Encoding::I16 };
        let format = chunk(b"fmt ", &format.to_bytes());
        let [size, data_size] = [audio + 36, audio].map(u32::to_le_bytes);
        file.write_all(&[b"RIFF", &size[..], b"WAVE", &format, b"data", &data_size].concat()).unwrap();
        file.set_len(44 + u64::from(audio)).unwrap();

        let chunks = Chunks::walk(&mut file).unwrap();
        let changes = Changes { added: vec![(*b"note", vec![0; 100])], ..Changes::default() };
        let (copy, mut head) = (Rewrite::new(&mut file, &chunks, changes).unwrap(), [0; 188]);
        copy.write(&mut file, &mut &mut head[..], |_| Ok(())).unwrap_err();
        let sizes = long_sizes(copy.len() - HEADER, audio.into(), (audio / 2).into());
        let note = chunk(b"note", &[0; 100]);
        let expected = [&b"RF64\xFF\xFF\xFF\xFFWAVE"[..], &sizes, &format, &note, b"data\xFF\xFF\xFF\xFF"];
        assert_eq!(head[..], expected.concat());
    }
}
