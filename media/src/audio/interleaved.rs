//! Uncompressed audio, from bytes in a file or a pipe to a sink.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use super::source::Sink;
use crate::wav::Format;

/// Bytes read at a time: few enough to stay in the cache between the copy and the conversion.
const READ_SIZE: usize = 96 * 1024;
/// Samples converted at a time, so that the reader finds them in the first-level cache.
const PIECE: usize = 4096;

pub struct Interleaved {
    pub format: Format,
    pub is_big_endian: bool,
    first_channel: usize,
    bytes: Vec<u8>,
    samples: Vec<f32>,
}

impl Interleaved {
    pub fn new(format: Format, first_channel: usize) -> Interleaved {
        let bytes = vec![0; READ_SIZE.next_multiple_of(format.block_size())];
        Interleaved { format, is_big_endian: false, first_channel, bytes, samples: vec![0.0; PIECE] }
    }

    /// The numbers that the track's channels have in the file.
    pub fn channels(&self) -> Range<usize> {
        self.first_channel..self.first_channel + usize::from(self.format.channels)
    }

    /// Passes on one buffer of `input`, and returns the count of samples in each channel of it.
    pub fn read(&mut self, input: &mut impl Read, sink: &mut dyn Sink) -> io::Result<usize> {
        let mut filled = 0;
        while filled < self.bytes.len() {
            match input.read(&mut self.bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let (encoding, channels, block) =
            (self.format.encoding, usize::from(self.format.channels), self.format.block_size());
        let bytes = &mut self.bytes[..filled - filled % block];
        if self.is_big_endian {
            bytes.chunks_exact_mut(encoding.bytes()).for_each(<[u8]>::reverse);
        }
        for channel in 0..channels {
            if sink.wants(self.first_channel + channel) {
                for piece in bytes.chunks(PIECE * block) {
                    let samples = &mut self.samples[..piece.len() / block];
                    encoding.decode(piece, channels, channel, samples);
                    sink.take(self.first_channel + channel, samples);
                }
            }
        }
        Ok(filled / block)
    }
}
