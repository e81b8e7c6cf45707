//! Tells when code begins to roll, and when it jumps.

use std::collections::VecDeque;

use biphase_dsp::ltc::{Direction, Frame};

/// Frames in a row that it takes to believe in new code.
pub const PROOF_FRAMES: usize = 3;
/// Further than this from play speed, a machine is winding.
const MAX_SPEED_ERROR: f64 = 0.05;
/// Frames whose mean length is taken for the length of the next.
const PACE_FRAMES: usize = 50;

/// The latest stretch of code that played forwards with no jump. It goes on through dropouts.
#[derive(Default)]
pub struct RunDetector {
    /// The sample at which it began.
    pub began: i64,
    /// Its latest frames.
    pub frames: VecDeque<Frame>,
    /// Frames in a row that do not belong to it.
    strangers: Vec<Frame>,
}

pub fn plays(frame: &Frame) -> bool {
    frame.direction == Direction::Forward && (frame.speed - 1.0).abs() < MAX_SPEED_ERROR
}

impl RunDetector {
    /// Takes a frame that plays, and says whether it proves that a new stretch has begun.
    pub fn observe(&mut self, frame: &Frame) -> bool {
        if self.lead(frame).is_some_and(|lead| lead.abs() < (frame.end - frame.start) / 2.0) {
            self.frames.push_back(*frame);
            self.strangers.clear();
            return false;
        }
        if !self.strangers.last().is_some_and(|last| frame.follows(last)) {
            self.strangers.clear();
        }
        self.strangers.push(*frame);
        if self.strangers.len() < PROOF_FRAMES {
            return false;
        }
        self.began = self.strangers[0].start.round() as i64;
        self.frames = self.strangers.drain(..).collect();
        true
    }

    /// How many samples before its time `frame` has come, by the code so far.
    pub fn lead(&self, frame: &Frame) -> Option<f64> {
        let (last, rate) = (self.frames.back()?, frame.rate);
        let latest = self.frames.iter().rev().take(PACE_FRAMES);
        let length = latest.clone().map(|frame| frame.end - frame.start).sum::<f64>() / latest.len() as f64;
        let steps =
            frame.position_at_start(rate).wrapping_sub(last.position_at_start(rate), rate).frames(rate);
        Some(last.start + steps as f64 * length - frame.start)
    }

    /// The end of the last frame.
    pub fn heard_until(&self) -> Option<i64> {
        self.frames.back().map(|frame| frame.end.round() as i64)
    }

    /// Ends the stretch, so that the next code begins another even if it is on time.
    pub fn end(&mut self) {
        self.frames.clear();
    }

    pub fn forget_before(&mut self, sample: i64) {
        while self.frames.len() > PACE_FRAMES && self.frames[0].end < sample as f64 {
            self.frames.pop_front();
        }
    }
}
