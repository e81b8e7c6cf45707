//! Uncompressed samples, between bytes and floats.

use std::fmt;

use fearless_simd::{Level, dispatch};

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

const I32_TO_FLOAT: f32 = 1.0 / (1u32 << 31) as f32;

impl Encoding {
    /// The encoding of this size and kind, if there is one.
    pub fn find(bytes: usize, is_float: bool) -> Option<Encoding> {
        use Encoding::*;
        [U8, I16, I24, I32, F32, F64].into_iter().find(|e| (e.bytes(), e.is_float()) == (bytes, is_float))
    }

    pub fn bytes(self) -> usize {
        match self {
            Encoding::U8 => 1,
            Encoding::I16 => 2,
            Encoding::I24 => 3,
            Encoding::I32 | Encoding::F32 => 4,
            Encoding::F64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Encoding::F32 | Encoding::F64)
    }

    /// Fills `out` with one channel of interleaved little-endian `bytes`. Floats are not clipped.
    pub fn decode(self, bytes: &[u8], channels: usize, channel: usize, out: &mut [f32]) {
        let lane = Lane { bytes, channels, channel };
        dispatch!(Level::new(), _simd => match self {
            Encoding::U8 => lane.copy(out, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Encoding::I16 => lane.copy(out, |bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0),
            Encoding::I24 => lane.copy(out, |[low, middle, high]| {
                (i32::from(low) << 8 | i32::from(middle) << 16 | i32::from(high) << 24) as f32 * I32_TO_FLOAT
            }),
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
