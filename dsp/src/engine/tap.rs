//! Hands input audio to a recorder, each block with its place in time.

use std::ops::Range;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::fifo::interleaved;
use super::ring::{self, Inbox, Outbox};
use crate::chase::{Reading, Trajectory};
use crate::ltc::{Direction, Frame, Generator, Word};
use crate::time::{Label, Position, Rate};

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
    /// A frame of the generator or the jam has passed, as if it had been read from this input.
    Shown(Frame),
}

/// The end of a tap that a recorder's thread holds. See [`Listener::tap`](super::Listener::tap).
pub struct Tap {
    audio: HeapCons<f32>,
    notes: Inbox<Tapped>,
    channels: usize,
}

pub(super) struct TapWriter {
    audio: HeapProd<f32>,
    notes: Outbox<Tapped>,
    channels: usize,
    sample_rate: usize,
    /// The next frame of the engine's own time to note, counted from midnight.
    next_shown: Option<i64>,
}

pub(super) fn new(sample_rate: usize, channels: usize, seconds: usize) -> (TapWriter, Tap) {
    let (producer, consumer) = HeapRb::new((sample_rate * channels * seconds).max(1)).split();
    let (notes_out, notes_in) = ring::new((NOTES_PER_SECOND * seconds).max(1));
    (
        TapWriter { audio: producer, notes: notes_out, channels, sample_rate, next_shown: None },
        Tap { audio: consumer, notes: notes_in, channels },
    )
}

impl TapWriter {
    /// Hands over the audio of `block`, which is a [`Tapped::Audio`], if there is room for all of it.
    pub fn write<C: AsRef<[f32]>>(&mut self, channels: &[C], block: Tapped) {
        if let Tapped::Audio { length: length @ 1.., .. } = block
            && !self.notes.is_full()
            && self.audio.vacant_len() >= length * self.channels
        {
            self.audio.push_iter(interleaved(channels, self.channels, length));
            self.notes.push(block);
        }
    }

    pub fn note_frame(&mut self, frame: Frame) {
        self.notes.push(Tapped::Frame(frame));
    }

    /// Notes the frames of the engine's own time that end within `samples`.
    ///
    /// The time of `shown` is that of the first of them, and its speed is by the input's sample clock.
    pub fn note_shown(&mut self, shown: Option<Trajectory>, samples: Range<u64>) {
        let Some(shown) = shown.filter(|shown| shown.speed > 0.0) else { return self.next_shown = None };
        let rate = shown.rate.carrier();
        let samples_a_second = self.sample_rate as f64 / shown.speed;
        let sample_of = |frame: i64| {
            samples.start as f64
                + (Position::from_frames(frame, rate) - shown.position).seconds() * samples_a_second
        };
        // Jitter must not repeat or skip a frame, so the count goes on from the last block.
        let under_way = shown.position.frames(rate);
        let mut frame = self.next_shown.filter(|next| next.abs_diff(under_way) <= 1).unwrap_or(under_way);
        while sample_of(frame + 1) <= samples.end as f64 && !self.notes.is_full() {
            let label = Label::from_frame_count(frame, rate);
            self.notes.push(Tapped::Shown(Frame {
                label,
                word: Word::new(label, rate, shown.user_bits, shown.flags),
                start: sample_of(frame),
                end: sample_of(frame + 1),
                direction: Direction::Forward,
                rate,
                rate_confirmed: true,
                speed: shown.speed,
                level_db: Generator::DEFAULT_LEVEL_DB,
                snr_db: f32::INFINITY,
                out_of_order: false,
            }));
            frame += 1;
        }
        self.next_shown = Some(frame);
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

    /// Whether the engine is gone or has been reopened, so that nothing more will come.
    pub fn is_abandoned(&self) -> bool {
        !self.audio.write_is_held()
    }
}
