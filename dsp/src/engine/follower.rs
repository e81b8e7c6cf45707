//! Steers the generator onto a course.

use crate::chase::Course;
use crate::ltc::Generator;
use crate::time::Position;

/// An error is closed with this time constant, in seconds...
const SLEW_SECONDS: f64 = 0.1;
/// ...and by no more than this share of the speed, which any reader follows.
const LARGEST_SLEW: f64 = 0.02;
/// Code that is further out than this many frames would be wrong for too long, and is cut instead.
const LARGEST_ERROR: f64 = 1.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Follower {
    /// The run of code that the generator is on.
    run: Option<u32>,
}

impl Follower {
    pub fn let_go(&mut self) {
        self.run = None;
    }

    pub fn has_hold(&self) -> bool {
        self.run.is_some()
    }

    /// Steers towards `course` plus `offset`. The next sample leaves at `time`, and the samples
    /// take `pace` seconds for each of their own. Returns the speed, and whether there was a cut.
    pub fn steer(
        &mut self,
        generator: &mut Generator,
        course: &Course,
        offset: Position,
        time: f64,
        pace: f64,
    ) -> (f64, bool) {
        let (target, rate) = (course.position_at(time) + offset, generator.rate().carrier());
        let error = target.wrapping_sub(generator.position(), rate).seconds();
        let is_far = error.abs() * rate.fps() > LARGEST_ERROR * course.speed.abs().max(1.0);
        let cuts = self.run.replace(course.run) != Some(course.run) || is_far;
        let mut speed = course.speed * pace;
        if cuts {
            generator.locate(target);
        } else {
            let limit = LARGEST_SLEW * speed.abs();
            speed += (error / SLEW_SECONDS).max(-limit).min(limit);
        }
        (speed, cuts)
    }
}
