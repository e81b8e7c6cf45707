//! What runs on the devices' audio threads. After `new`, nothing here allocates, locks or panics.

use std::time::Duration;

use biphase_dsp::engine::{Listener, Timing};
use cpal::{FromSample, Sample};

use super::lent::Lent;

/// Frames given to the engine at a time. A callback of any size is cut into such pieces.
const PIECE: usize = 256;

/// Room for one piece, a channel at a time.
struct Planes {
    channels: Vec<[f32; PIECE]>,
    sample_rate: u32,
}

impl Planes {
    fn new(channels: usize, sample_rate: u32) -> Planes {
        Planes { channels: vec![[0.0; PIECE]; channels.max(1)], sample_rate: sample_rate.max(1) }
    }

    /// When piece `index` begins, if the first does `at`.
    fn time_of(&self, index: usize, at: Duration) -> Duration {
        at.saturating_add(Duration::from_secs((index * PIECE) as u64) / self.sample_rate)
    }
}

/// The input's callback.
pub struct Capture {
    listener: Listener,
    planes: Planes,
}

impl Capture {
    pub fn new(listener: Listener, channels: usize, sample_rate: u32) -> Capture {
        Capture { listener, planes: Planes::new(channels, sample_rate) }
    }

    /// Reads interleaved `samples`, of which the first passed the connector `at`.
    pub fn process<T: Sample>(&mut self, samples: &[T], at: Duration)
    where
        f32: FromSample<T>,
    {
        let width = self.planes.channels.len();
        for (index, piece) in samples.chunks(PIECE * width).enumerate() {
            for (channel, plane) in self.planes.channels.iter_mut().enumerate() {
                for (slot, frame) in plane.iter_mut().zip(piece.chunks_exact(width)) {
                    *slot = frame[channel].to_sample();
                }
            }
            let at = self.planes.time_of(index, at);
            self.listener.process(&self.planes.channels, piece.len() / width, Some(at));
        }
    }
}

/// The output's callback.
pub struct Playback {
    sender: Lent,
    planes: Planes,
}

impl Playback {
    pub fn new(sender: Lent, channels: usize, sample_rate: u32) -> Playback {
        Playback { sender, planes: Planes::new(channels, sample_rate) }
    }

    /// Overwrites interleaved `samples`, of which the first will pass the connector `at`.
    pub fn process<T: Sample + FromSample<f32>>(&mut self, samples: &mut [T], at: Duration) {
        /// Full scale itself wraps round to the other end in the 24-bit formats.
        const CEILING: f32 = 1.0 - 1.0 / (1 << 23) as f32;
        let Some((sender, tap)) = self.sender.half() else { return };
        let width = self.planes.channels.len();
        for (index, piece) in samples.chunks_mut(PIECE * width).enumerate() {
            let at = self.planes.time_of(index, at);
            self.planes.channels.fill([0.0; PIECE]);
            sender.process(&mut self.planes.channels, piece.len() / width, Timing::Device { at });
            tap.pass(sender.signals(), at);
            for (channel, plane) in self.planes.channels.iter().enumerate() {
                for (sample, frame) in plane.iter().zip(piece.chunks_exact_mut(width)) {
                    frame[channel] = sample.clamp(-CEILING, CEILING).to_sample();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use biphase_dsp::chase::State;
    use biphase_dsp::engine::{self, Command, Layout, Mode, Report, Settings};
    use biphase_dsp::time::{Label, Rate};
    use cpal::{I24, U24};

    use super::*;

    /// Sends on the last of five channels, and reads that back, in callbacks of awkward sizes.
    fn loop_back<T: Sample + FromSample<f32>>()
    where
        f32: FromSample<T>,
    {
        let mut settings = Settings::default();
        (settings.mode, settings.output, settings.level_db) = (Mode::Generate, 4, 0.0);
        let (listener, sender, mut remote) = engine::new(Layout::new(48_000, 5), settings);
        let (_, _, tap) = biphase_control::Control::default().attach(Layout::new(48_000, 0), settings);
        let (mut capture, mut playback) =
            (Capture::new(listener, 5, 48_000), Playback::new(Lent::new(sender, tap).0, 5, 48_000));
        let start = Label::parse("10:00:00:00", Rate::Fps25).unwrap();
        remote.send(Command::Start { position: start.position(Rate::Fps25), at: Some(Duration::ZERO) });
        remote.send(Command::Apply(settings));

        let mut buffer = vec![T::EQUILIBRIUM; 5 * 40_000].into_boxed_slice();
        let allocations = allocation_counter::measure(|| {
            let mut done = 0;
            for frames in [1, 0, 255, 257, 8_447, 40_000] {
                let at = Duration::from_secs(done) / 48_000;
                playback.process(&mut buffer[..5 * frames], at);
                capture.process(&buffer[..5 * frames], at);
                done += frames as u64;
            }
        });
        assert_eq!(allocations, allocation_counter::AllocationInfo::default());

        assert!(buffer.chunks(5).all(|frame| frame[..4].iter().all(|&sample| sample == T::EQUILIBRIUM)));
        let inputs = remote.reports().filter_map(|report| match report {
            Report::Input(input) => Some(input),
            _ => None,
        });
        let last = inputs.last().unwrap();
        assert_eq!((last.reading.state, last.channel), (State::Locked, Some(4)));
        assert_eq!(last.reading.label.unwrap().to_string(), "10:00:01:00");
    }

    #[test]
    fn every_sample_format_passes_without_allocating() {
        macro_rules! each {
            ($($format:ty),*) => { $(loop_back::<$format>();)* };
        }
        each!(i8, i16, I24, i32, i64, u8, u16, U24, u32, u64, f32, f64);
    }
}
