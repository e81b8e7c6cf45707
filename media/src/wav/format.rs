//! The `fmt ` chunk.

use anyhow::{Result, ensure};

use crate::pcm::Encoding;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;

/// The shape of uncompressed audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// In hertz.
    pub sample_rate: u32,
    /// Their samples are interleaved.
    pub channels: u16,
    /// How a sample is stored.
    pub encoding: Encoding,
}

impl Format {
    /// The format in a chunk's body, or `None` if the audio is compressed.
    pub fn parse(body: &[u8]) -> Result<Option<Format>> {
        let fields: Vec<u16> = body.as_chunks().0.iter().map(|field| u16::from_le_bytes(*field)).collect();
        ensure!(fields.len() >= 8, "its \"fmt \" chunk is too short to describe the audio");
        let tag = if fields[0] == EXTENSIBLE { fields.get(12).copied().unwrap_or(0) } else { fields[0] };
        let (channels, block, bits) = (fields[1], fields[6], fields[7]);
        ensure!(channels > 0, "its header is damaged: it speaks of no channels");
        // The block size tells 24 bits in three bytes from 24 in four, but some writers get it wrong.
        let packed = bits.div_ceil(8);
        let is_roomy = block.is_multiple_of(channels) && (packed..=8).contains(&(block / channels));
        let bytes = if is_roomy { block / channels } else { packed };
        let encoding = [INTEGER, FLOAT].contains(&tag).then(|| Encoding::find(bytes.into(), tag == FLOAT));
        let sample_rate = u32::from(fields[2]) | u32::from(fields[3]) << 16;
        Ok(encoding.flatten().map(|encoding| Format { sample_rate, channels, encoding }))
    }

    /// The body of the chunk. It is the plain form, which Broadcast Wave asks for.
    pub fn to_bytes(self) -> Vec<u8> {
        let (is_float, block) = (self.encoding.is_float(), self.block_size());
        let mut body = [if is_float { FLOAT } else { INTEGER }, self.channels].map(u16::to_le_bytes).concat();
        body.extend([self.sample_rate, self.sample_rate * block as u32].map(u32::to_le_bytes).concat());
        body.extend([block as u16, 8 * self.encoding.bytes() as u16].map(u16::to_le_bytes).concat());
        if is_float {
            // Every format but integers ends with the size of its extension.
            body.extend([0, 0]);
        }
        body
    }

    /// Bytes in one sample of every channel.
    pub fn block_size(self) -> usize {
        usize::from(self.channels) * self.encoding.bytes()
    }
}
