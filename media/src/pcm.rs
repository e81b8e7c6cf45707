//! Uncompressed samples, between bytes and floats.

use std::fmt;

use fearless_simd::{Level, dispatch};

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Unsigned, with silence at 128.
    U8,
    /// Signed, in two bytes.
    I16,
    /// Signed, in three bytes.
    I24,
    /// Signed, in four bytes.
    I32,
    /// Single precision, with full scale at 1.
    F32,
    /// Double precision, with full scale at 1.
    F64,
}

const I32_TO_FLOAT: f32 = 1.0 / (1u32 << 31) as f32;

impl Encoding {
    /// The encoding of this size and kind, if there is one.
    pub fn find(bytes: usize, is_float: bool) -> Option<Encoding> {
        use Encoding::*;
        [U8, I16, I24, I32, F32, F64].into_iter().find(|e| (e.bytes(), e.is_float()) == (bytes, is_float))
    }

    /// The size of one sample.
    pub fn bytes(self) -> usize {
        match self {
            Encoding::U8 => 1,
            Encoding::I16 => 2,
            Encoding::I24 => 3,
            Encoding::I32 | Encoding::F32 => 4,
            Encoding::F64 => 8,
        }
    }

    /// Whether samples are floating point.
    pub fn is_float(self) -> bool {
        matches!(self, Encoding::F32 | Encoding::F64)
    }

    /// Fills `out` with one channel of interleaved little-endian `bytes`. Floats are not clipped.
    pub fn decode(self, bytes: &[u8], channels: usize, channel: usize, out: &mut [f32]) {
        let lane = Lane { bytes, channels, channel };
        dispatch!(Level::new(), _simd => match self {
            Encoding::U8 => lane.copy(out, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Encoding::I16 => lane.copy(out, |bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0),
            Encoding::I24 => lane.copy_24(out),
            Encoding::I32 => lane.copy(out, |bytes| i32::from_le_bytes(bytes) as f32 * I32_TO_FLOAT),
            Encoding::F32 => lane.copy(out, f32::from_le_bytes),
            Encoding::F64 => lane.copy(out, |bytes| f64::from_le_bytes(bytes) as f32),
        });
    }

    /// Appends `samples` to `bytes`, little-endian. Integers are rounded and clipped.
    pub fn encode(self, samples: &[f32], bytes: &mut Vec<u8>) {
        let whole = |sample: f32, bits: u32| {
            let scale = f64::from(1u32 << (bits - 1));
            (f64::from(sample) * scale).round_ties_even().clamp(-scale, scale - 1.0) as i32
        };
        dispatch!(Level::new(), _simd => match self {
            Encoding::U8 => append(samples, bytes, |sample| [(whole(sample, 8) + 128) as u8]),
            Encoding::I16 => append(samples, bytes, |sample| (whole(sample, 16) as i16).to_le_bytes()),
            Encoding::I24 => append(samples, bytes, |sample| {
                let [low, middle, high, _] = whole(sample, 24).to_le_bytes();
                [low, middle, high]
            }),
            Encoding::I32 => append(samples, bytes, |sample| whole(sample, 32).to_le_bytes()),
            Encoding::F32 => append(samples, bytes, f32::to_le_bytes),
            Encoding::F64 => append(samples, bytes, |sample| f64::from(sample).to_le_bytes()),
        });
    }
}

#[inline(always)]
fn append<const N: usize>(samples: &[f32], bytes: &mut Vec<u8>, convert: impl Fn(f32) -> [u8; N]) {
    let start = bytes.len();
    bytes.resize(start + N * samples.len(), 0);
    bytes[start..]
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(samples)
        .for_each(|(out, &sample)| *out = convert(sample));
}

struct Lane<'a> {
    bytes: &'a [u8],
    channels: usize,
    channel: usize,
}

impl Lane<'_> {
    /// Mono goes four samples at a time, as overlapping words, which compiles to one byte shuffle.
    #[inline(always)]
    fn copy_24(&self, out: &mut [f32]) {
        let done = if self.channels == 1 { out.len() / 4 * 4 } else { 0 };
        let (fours, rest) = out.split_at_mut(done);
        for (out, bytes) in fours.as_chunks_mut::<4>().0.iter_mut().zip(self.bytes.as_chunks::<12>().0) {
            let word =
                |at: usize| i32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
            *out = [word(0) << 8, word(2), word(5), word(8)].map(|word| (word & !0xFF) as f32 * I32_TO_FLOAT);
        }
        let lane = Lane { bytes: &self.bytes[3 * done..], ..*self };
        lane.copy(rest, |[low, middle, high]| {
            i32::from_le_bytes([0, low, middle, high]) as f32 * I32_TO_FLOAT
        });
    }

    /// Mono and stereo have loops of their own, as only a constant stride vectorises.
    #[inline(always)]
    fn copy<const N: usize>(&self, out: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
        let samples = self.bytes.as_chunks::<N>().0;
        let (out, pairs) = (out.iter_mut(), samples.as_chunks::<2>().0);
        match (self.channels, self.channel) {
            (1, _) => out.zip(samples).for_each(|(out, sample)| *out = convert(*sample)),
            (2, 0) => out.zip(pairs).for_each(|(out, pair)| *out = convert(pair[0])),
            (2, _) => out.zip(pairs).for_each(|(out, pair)| *out = convert(pair[1])),
            (channels, channel) => {
                out.zip(samples.chunks_exact(channels)).for_each(|(out, all)| *out = convert(all[channel]));
            }
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-bit{}", self.bytes() * 8, if self.is_float() { " float" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;

    #[test]
    fn every_channel_of_every_encoding_comes_back() {
        let audio: Vec<f32> = (0..66).map(|n| (n as f32 * 0.7).sin() * 0.9).collect();
        for encoding in [U8, I16, I24, I32, F32, F64] {
            let mut bytes = Vec::new();
            encoding.encode(&audio, &mut bytes);
            let step = 0.5f32.powi(8 * encoding.bytes().min(3) as i32 - 1);
            for (channels, channel) in [(1, 0), (2, 0), (2, 1), (3, 2)] {
                let mut out = vec![f32::NAN; audio.len() / channels];
                encoding.decode(&bytes, channels, channel, &mut out);
                let sent = audio.iter().skip(channel).step_by(channels);
                assert!(out.iter().zip(sent).all(|(a, b)| (a - b).abs() <= step), "{encoding}, {channels}");
            }
        }
    }
}
