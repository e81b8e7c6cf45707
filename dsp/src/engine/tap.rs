//! Hands input audio to a recorder, each block with its place in time.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::hearing::Hearing;
use super::ring::{self, Inbox, Outbox};
use crate::chase::Reading;
use crate::ltc::Frame;
use crate::time::{Position, Rate};

/// Blocks and frames that can wait, for each second of audio that can.
const NOTES_PER_SECOND: usize = 1600;

/// What a [`Tap`] yields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tapped {
    /// Audio, which has been appended to the caller's buffer, interleaved.
    #[non_exhaustive]
    Audio {
        /// Its first sample, counted from the engine's first. A block that found the tap full, or
        /// audio that the device lost, leaves a gap in the count.
        sample: u64,
        /// Samples in each channel.
        length: usize,
        /// The clock at `sample`.
        reading: Reading,
        /// The jammed clock at `sample`, if there is one.
        jammed: Option<(Position, Rate)>,
        /// The samples that the device is known to have lost so far, which `sample` includes.
        lost: u64,
        /// Whether the block came late, and it is not yet known why. If `lost` has grown by the
        /// next block that is not in doubt, the loss came before the first block that was.
        in_doubt: bool,
    },
    /// A frame has been read. Its ends are on the same count of samples.
    Frame(Frame),
}

/// The end of a tap that a recorder's thread holds. See [`Listener::tap`](super::Listener::tap).
pub struct Tap {
    audio: HeapCons<f32>,
    notes: Inbox<Tapped>,
    channels: usize,
}

pub(super) struct Spout {
    audio: HeapProd<f32>,
    notes: Outbox<Tapped>,
    channels: usize,
}

pub(super) fn new(sample_rate: usize, channels: usize, seconds: usize) -> (Spout, Tap) {
    let (producer, consumer) = HeapRb::new((sample_rate * channels * seconds).max(1)).split();
    let (notes_out, notes_in) = ring::new((NOTES_PER_SECOND * seconds).max(1));
    (
        Spout { audio: producer, notes: notes_out, channels },
        Tap { audio: consumer, notes: notes_in, channels },
    )
}

impl Hearing {
    /// Hands over the block that begins at the stream's sample `count`, if there is a tap with room.
    pub fn pour<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, count: u64, settled: u64) {
        let has_room = |spout: &&mut Spout| {
            length > 0 && !spout.notes.is_full() && spout.audio.vacant_len() >= length * spout.channels
        };
        let Some(spout) = self.spout.as_mut().filter(has_room) else { return };
        let (lost, in_doubt) = (self.timebase.lost as u64, self.timebase.is_in_doubt());
        let sample = count + lost;
        let reading = self.clock.reading_as_of(sample as f64, (settled + lost) as f64);
        let course = self.jam.jammed(&self.timebase).map(|jammed| jammed.course);
        let jammed = course.map(|course| (course.position_at(self.timebase.time_of(count)), course.rate));
        spout.audio.push_iter(super::bridge::interleaved(channels, spout.channels, length));
        spout.notes.push(Tapped::Audio { sample, length, reading, jammed, lost, in_doubt });
    }
}

impl Spout {
    pub fn note(&mut self, frame: Frame) {
        self.notes.push(Tapped::Frame(frame));
    }
}

impl Tap {
    /// Channels in the audio: all of the engine's inputs.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The next thing that has come, if any. Audio is appended to `audio`.
    pub fn next(&mut self, audio: &mut Vec<f32>) -> Option<Tapped> {
        let note = self.notes.pop()?;
        if let Tapped::Audio { length, .. } = note {
            audio.extend(self.audio.pop_iter().take(length * self.channels));
        }
        Some(note)
    }

    /// Whether the engine is gone, so that nothing more will come.
    pub fn is_abandoned(&self) -> bool {
        !self.audio.write_is_held()
    }
}
