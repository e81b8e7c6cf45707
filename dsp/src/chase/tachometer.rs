//! Tells from the lengths of the latest frames whether code can be trusted to keep its speed.

use crate::ltc::{Direction, Frame};

/// A third of a second at play speed: long enough to show a hand or a brake at work.
const FRAMES: usize = 8;
/// Lengths that differ by more than this share are a change of speed. Bad wow is a fifth of it.
const STEADY: f64 = 0.05;
/// Within this share of play speed, code is taken to be playing from its first frames.
const NEAR_PLAY: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub(super) struct Tachometer {
    /// In seconds, the newest first, of frames that ran one way.
    lengths: [f64; FRAMES],
    count: usize,
    direction: Direction,
    is_near_play: bool,
}

impl Tachometer {
    pub fn observe(&mut self, frame: &Frame, sample_rate: f64) {
        let has_turned = std::mem::replace(&mut self.direction, frame.direction) != frame.direction;
        self.count = if has_turned { 1 } else { FRAMES.min(self.count + 1) };
        self.lengths.rotate_right(1);
        self.lengths[0] = (frame.end - frame.start) / sample_rate;
        self.is_near_play = (frame.speed - 1.0).abs() < NEAR_PLAY;
    }

    /// Whether the speed is constant, if each end of a frame is measured to `tolerance` seconds.
    pub fn is_steady(&self, tolerance: f64) -> bool {
        let lengths = self.lengths[..self.count].iter();
        let (least, most) = lengths.fold((f64::MAX, 0.0), |(least, most), &it| (it.min(least), it.max(most)));
        (self.is_near_play || self.count == FRAMES) && most - least < STEADY * least + 2.0 * tolerance
    }

    /// Frames that the code will cover after the last, if it goes on slowing down as it is.
    ///
    /// At constant deceleration `a`, the stopping distance from speed `v` is `v² / 2a`.
    pub fn stopping_distance(&self) -> Option<f64> {
        let [last, before, ..] = self.lengths;
        let deceleration = (1.0 / before - 1.0 / last) / ((before + last) / 2.0);
        let speed_at_end = (1.0 / last - deceleration * last / 2.0).max(0.0);
        (self.count > 1 && deceleration > 0.0).then(|| speed_at_end.powi(2) / (2.0 * deceleration))
    }
}
