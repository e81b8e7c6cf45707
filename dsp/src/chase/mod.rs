//! The clock that follows incoming code.

use crate::ltc::Frame;
use crate::time::{Label, Position, Rate};

const FREEWHEEL_SECONDS: f64 = 1.0;
/// A frame is overdue once this many frame lengths have passed since the last one ended.
const OVERDUE_FRAMES: f64 = 2.25;

/// How far the time shown can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum State {
    /// There is no code. A label, if any, is the last that was read.
    #[default]
    NoSignal,
    /// Code has arrived, and is not yet seen to count.
    Locking,
    /// Code is being read.
    Locked,
    /// Code has stopped, and the clock runs on.
    Freewheel,
}

/// What the clock shows at one sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// How far it can be trusted.
    pub state: State,
    /// The frame now passing, or the last one read if the clock has stopped.
    pub label: Option<Label>,
    /// The rate that `label` counts at.
    pub rate: Option<Rate>,
    /// Speed as a multiple of play speed. Negative is reverse, and zero is stopped.
    pub speed: f64,
    /// The last frame really read.
    pub frame: Option<Frame>,
}

/// Follows frames from a reader. No method allocates, locks or panics.
#[derive(Clone, Debug)]
pub struct Clock {
    sample_rate: f64,
    wanted_rate: Option<Rate>,
    last: Option<Frame>,
    counting: bool,
}

impl Clock {
    /// A clock that has seen no code.
    pub fn new(sample_rate: u32) -> Clock {
        Clock { sample_rate: f64::from(sample_rate.max(1)), wanted_rate: None, last: None, counting: false }
    }

    /// Shows code as frame pairs, if `rate` is one of those and the code is on its carrier.
    pub fn set_rate(&mut self, rate: Option<Rate>) {
        self.wanted_rate = rate;
    }

    /// Takes the next frame.
    pub fn observe(&mut self, frame: &Frame) {
        self.counting = self.last.is_some_and(|last| frame.follows(&last));
        self.last = Some(*frame);
    }

    /// What the clock shows at `sample`.
    pub fn reading(&self, sample: f64) -> Reading {
        let Some(frame) = self.last else { return Reading::default() };
        let rate = self.wanted_rate.filter(|rate| rate.carrier() == frame.rate).unwrap_or(frame.rate);
        let overdue = sample - frame.end - OVERDUE_FRAMES * (frame.end - frame.start);
        let state = match (self.counting, overdue / self.sample_rate) {
            (true, ..0.0) => State::Locked,
            (false, ..0.0) => State::Locking,
            (true, ..FREEWHEEL_SECONDS) => State::Freewheel,
            _ => State::NoSignal,
        };
        let runs = matches!(state, State::Locked | State::Freewheel);
        let speed = if runs { frame.speed * frame.direction.sign() as f64 } else { 0.0 };
        let travelled = Position::from_seconds((sample - frame.start) / self.sample_rate * speed);
        let position =
            if runs { frame.position_at_start(rate) + travelled } else { frame.label.position(frame.rate) };
        Reading { state, label: Some(position.label(rate)), rate: Some(rate), speed, frame: Some(frame) }
    }
}
