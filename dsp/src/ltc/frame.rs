use std::fmt;

use super::Word;
use crate::time::{Label, Position, Rate, UserBits};

/// Which way the code runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Labels count up.
    #[default]
    Forward,
    /// Labels count down.
    Reverse,
}

impl Direction {
    /// 1 forward and -1 in reverse.
    pub const fn sign(self) -> i64 {
        match self {
            Direction::Forward => 1,
            Direction::Reverse => -1,
        }
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Direction::Forward => "forward",
            Direction::Reverse => "reverse",
        })
    }
}

/// A frame that was really present in the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The label, as sent.
    pub label: Label,
    /// The whole word, with its user bits and flags.
    pub word: Word,
    /// The earlier end of the frame, in samples. Sample *n* is at *n*, and an edge is at its
    /// half-amplitude point.
    pub start: f64,
    /// The later end of the frame, in samples.
    pub end: f64,
    /// Which way the code ran.
    pub direction: Direction,
    /// The best estimate so far of the rate. It is never a rate of frame pairs.
    pub rate: Rate,
    /// Whether the labels have shown the count. Until they do, `rate` rests on the speed alone.
    pub rate_confirmed: bool,
    /// Speed as a multiple of play speed at `rate`. It is positive in either direction.
    pub speed: f64,
    /// The code's peak level in dBFS, without noise or DC.
    pub level_db: f32,
    /// Signal-to-noise ratio in dB: that of white noise which would disturb the bits as much.
    pub snr_db: f32,
    /// Whether this one frame has a label that does not belong between the two around it, which count
    /// on as if it did. It was really sent, but it is a fault of the source and says nothing of the time.
    pub out_of_order: bool,
}

impl Frame {
    /// The user bits.
    pub fn user_bits(&self) -> UserBits {
        self.word.user_bits()
    }

    /// Where the code was at sample `start`, if it runs at `rate`.
    pub fn position_at_start(&self, rate: Rate) -> Position {
        let carrier = rate.carrier();
        let played_from_end = i64::from(self.direction == Direction::Reverse);
        Position::from_frames(self.label.frame_count(carrier) + played_from_end, carrier)
    }

    /// Whether this frame comes straight after `previous`, in the audio and in the count.
    pub fn follows(&self, previous: &Frame) -> bool {
        let touches = (self.start - previous.end).abs() < 0.25 * (self.end - self.start);
        let next = previous.label.stepped(self.direction == Direction::Forward, self.rate);
        touches && self.direction == previous.direction && next == self.label
    }
}
