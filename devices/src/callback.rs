//! What a stream calls. It does so on an audio thread, where nothing may allocate, lock or block.

use std::sync::Arc;
use std::time::Duration;

use crate::Flow;

/// The steady clock that every stream gives its times on. Audio threads read it.
pub type TimeSource = Arc<dyn Fn() -> Duration + Send + Sync>;

/// When a block's first sample passes the connector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timestamp {
    /// The time to keep the audio by. It differs from `measured` only at a [`Pace`](crate::Pace) of frames.
    pub at: Duration,
    /// The time as the clock has it, for whatever else is timed by that clock.
    pub measured: Duration,
    /// Whether `at` has stepped because the pace has changed, and not because audio was lost.
    pub has_stepped: bool,
}

impl Timestamp {
    pub(crate) fn at(at: Duration) -> Timestamp {
        Timestamp { at, measured: at, has_stepped: false }
    }
}

/// Takes an input's audio.
pub trait Capture: Send {
    /// Takes the first `length` samples of each channel.
    fn capture(&mut self, channels: &[&[f32]], length: usize, timing: Timestamp);
}

/// Makes an output's audio.
pub trait Playback: Send {
    /// Fills the first `length` samples of each channel, which come silent.
    fn play(&mut self, channels: &mut [&mut [f32]], length: usize, timing: Timestamp);
}

/// What a stream is to call.
pub enum Callback {
    /// For an input.
    Capture(Box<dyn Capture>),
    /// For an output.
    Playback(Box<dyn Playback>),
}

impl Callback {
    /// Which way its audio goes.
    pub fn flow(&self) -> Flow {
        if let Callback::Capture(_) = self { Flow::Input } else { Flow::Output }
    }
}

/// Takes each MIDI message of a cycle with its time, before that cycle's audio is captured.
pub type MidiSink = Box<dyn FnMut(&[u8], Duration) + Send>;

/// Gives each MIDI message of a cycle with its sample, after that cycle's audio has been played.
pub type MidiSource = Box<dyn FnMut(&mut dyn FnMut(usize, &[u8])) + Send>;
