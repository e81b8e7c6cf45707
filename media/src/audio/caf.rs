//! Uncompressed Core Audio Format files. symphonia refuses one that is cut off.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

use super::plain::PcmSource;
use super::source::Info;
use crate::pcm::Encoding;
use crate::wav::{Chunk, Format};

const HEADER: u64 = 12;
/// The audio follows a count of edits.
const BEFORE_AUDIO: u64 = 4;
const MAX_CHUNKS: usize = 10_000;

/// `None` if the audio is compressed, or the file is beyond us.
pub fn open(mut file: File) -> Result<Option<PcmSource>> {
    let (end, mut at, mut shape) = (file.metadata()?.len(), 8u64, None);
    for _ in 0..MAX_CHUNKS {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(at.min(end)))?;
        (&file).take(HEADER + 32).read_to_end(&mut bytes)?;
        let Some((id, rest)) = bytes.split_first_chunk::<4>() else { break };
        let Some((size, body)) = rest.split_first_chunk() else { break };
        let size = u64::from_be_bytes(*size);
        match (id, shape) {
            (b"desc", _) => shape = description(body),
            (b"data", Some((format, is_big_endian))) => {
                // The size is -1 until the recording has ended.
                let claimed = (size != u64::MAX).then(|| size.saturating_sub(BEFORE_AUDIO));
                let offset = end.min(at + HEADER + BEFORE_AUDIO);
                let data = Chunk { id: *id, offset, size: claimed.unwrap_or(end).min(end - offset), claimed };
                let info = Info { format: format!("CAF, {}", format.encoding), ..Info::default() };
                return PcmSource::new(file, info, data, format, is_big_endian).map(Some);
            }
            _ => {}
        }
        at = (at + HEADER).saturating_add(size);
    }
    Ok(None)
}

/// The format, and whether it is big-endian.
fn description(body: &[u8]) -> Option<(Format, bool)> {
    let (sample_rate, rest) = body.split_first_chunk()?;
    let &[codec, flags, block, _, channels, bits] = rest.as_chunks().0 else { return None };
    let [flags, block, channels, bits] = [flags, block, channels, bits].map(u32::from_be_bytes);
    let format = Format {
        sample_rate: f64::from_be_bytes(*sample_rate).round() as u32,
        channels: channels.try_into().ok()?,
        encoding: Encoding::find(bits as usize / 8, flags & 1 != 0)?,
    };
    // Eight bits are signed here, unlike in WAV.
    (&codec == b"lpcm" && bits > 8 && block as usize == format.block_size())
        .then_some((format, flags & 2 == 0))
}
