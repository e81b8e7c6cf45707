//! Between a host's interleaved samples and a callback's planes. After `new`, nothing here allocates.

use std::time::Duration;

use cpal::{FromSample, Sample};

use crate::{Capture, Playback, StreamFormat, Timestamp};

/// Samples of each channel that a callback gets at a time. A host's block is cut into such pieces.
const PIECE: usize = 256;
/// Channels beyond these are not captured, and play silence. The widest network cards have as many.
const MOST_CHANNELS: usize = 256;

/// Room for one piece, a channel at a time.
pub(crate) struct Planes {
    channels: Vec<[f32; PIECE]>,
    sample_rate: u32,
}

impl Planes {
    pub fn new(format: StreamFormat) -> Planes {
        Planes {
            channels: vec![[0.0; PIECE]; format.channels.max(1)],
            sample_rate: format.sample_rate.max(1),
        }
    }

    /// When piece `index` begins, if the first does `at`.
    fn timing(&self, index: usize, at: Duration) -> Timestamp {
        Timestamp::at(at.saturating_add(Duration::from_secs((index * PIECE) as u64) / self.sample_rate))
    }

    /// Hands over `samples`, of which the first passed the connector `at`.
    pub fn capture<T: Sample>(&mut self, capture: &mut dyn Capture, samples: &[T], at: Duration)
    where
        f32: FromSample<T>,
    {
        let width = self.channels.len();
        for (index, piece) in samples.chunks(PIECE * width).enumerate() {
            for (channel, plane) in self.channels.iter_mut().enumerate() {
                for (slot, frame) in plane.iter_mut().zip(piece.chunks_exact(width)) {
                    *slot = frame[channel].to_sample();
                }
            }
            let mut planes = self.channels.iter().map(|plane| &plane[..]);
            let planes: [&[f32]; MOST_CHANNELS] = std::array::from_fn(|_| planes.next().unwrap_or_default());
            capture.capture(&planes[..width.min(MOST_CHANNELS)], piece.len() / width, self.timing(index, at));
        }
    }

    /// Overwrites `samples`, of which the first will pass the connector `at`.
    pub fn play<T: Sample + FromSample<f32>>(
        &mut self,
        playback: &mut dyn Playback,
        samples: &mut [T],
        at: Duration,
    ) {
        /// Full scale itself wraps round to the other end in the 24-bit formats.
        const CEILING: f32 = 1.0 - 1.0 / (1 << 23) as f32;
        let width = self.channels.len();
        for (index, piece) in samples.chunks_mut(PIECE * width).enumerate() {
            let timing = self.timing(index, at);
            self.channels.fill([0.0; PIECE]);
            let mut planes = self.channels.iter_mut().map(|plane| &mut plane[..]);
            let mut planes: [&mut [f32]; MOST_CHANNELS] =
                std::array::from_fn(|_| planes.next().unwrap_or_default());
            playback.play(&mut planes[..width.min(MOST_CHANNELS)], piece.len() / width, timing);
            for (channel, plane) in self.channels.iter().enumerate() {
                for (sample, frame) in plane.iter().zip(piece.chunks_exact_mut(width)) {
                    frame[channel] = sample.clamp(-CEILING, CEILING).to_sample();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cpal::{I24, U24};

    use super::*;

    /// A square wave at full scale on the last of five channels, which shows each sample's place in time.
    #[derive(Default)]
    struct Square {
        checked: usize,
    }

    fn level(timing: Timestamp, offset: usize) -> f32 {
        [1.0, -1.0][((timing.at.as_secs_f64() * 48_000.0).round() as usize + offset) / 7 % 2]
    }

    impl Playback for Square {
        fn play(&mut self, channels: &mut [&mut [f32]], length: usize, timing: Timestamp) {
            (0..length).for_each(|at| channels[4][at] = level(timing, at));
        }
    }

    impl Capture for Square {
        fn capture(&mut self, channels: &[&[f32]], length: usize, timing: Timestamp) {
            assert!(
                channels.len() == 5
                    && channels[..4].iter().all(|channel| channel[..length].iter().all(|&x| x == 0.0))
            );
            assert!((0..length).all(|at| (channels[4][at] - level(timing, at)).abs() < 0.01));
            self.checked += length;
        }
    }

    fn loop_back<T: Sample + FromSample<f32>>()
    where
        f32: FromSample<T>,
    {
        let (mut square, mut done) = (Square::default(), 0);
        let mut planes = Planes::new(StreamFormat { sample_rate: 48_000, channels: 5, buffer: None });
        let mut buffer = vec![T::EQUILIBRIUM; 5 * 8_447].into_boxed_slice();
        let allocations = allocation_counter::measure(|| {
            for frames in [1, 0, 255, 257, 8_447] {
                let at = Duration::from_secs(done as u64) / 48_000;
                planes.play(&mut square, &mut buffer[..5 * frames], at);
                planes.capture(&mut square, &buffer[..5 * frames], at);
                done += frames;
            }
        });
        assert_eq!((allocations, square.checked), (Default::default(), done));
    }

    #[test]
    fn every_sample_format_passes_in_blocks_of_any_size_without_allocating() {
        macro_rules! each {
            ($($format:ty),*) => { $(loop_back::<$format>();)* };
        }
        each!(i8, i16, I24, i32, i64, u8, u16, U24, u32, u64, f32, f64);
    }
}
