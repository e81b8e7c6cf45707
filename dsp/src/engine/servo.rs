//! Steers the generator onto a trajectory.

use crate::chase::Trajectory;
use crate::ltc::Generator;

/// An error is closed with this time constant, in seconds...
const SLEW_SECONDS: f64 = 0.1;
/// ...and by no more than this share of the speed, which any reader follows.
const LARGEST_SLEW: f64 = 0.02;
/// While the source's speed changes, each frame's is out of date, and errors would add up at that share.
const LARGEST_UNSTEADY_SLEW: f64 = 0.3;
/// Code that is further out than this many frames would be wrong for too long, and is cut instead.
const LARGEST_ERROR: f64 = 1.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Servo {
    /// The run of code that the generator is on.
    run: Option<u32>,
}

impl Servo {
    pub fn release(&mut self) {
        self.run = None;
    }

    pub fn is_engaged(&self) -> bool {
        self.run.is_some()
    }

    /// Steers towards `trajectory`. The next sample leaves at `time`, and the samples
    /// take `pace` seconds for each of their own. Returns the speed, and whether there was a cut.
    pub fn steer(
        &mut self,
        generator: &mut Generator,
        trajectory: &Trajectory,
        time: f64,
        pace: f64,
    ) -> (f64, bool) {
        let (target, rate) = (trajectory.position_at(time), generator.rate().carrier());
        let error = target.wrapping_sub(generator.position(), rate).seconds();
        let is_far = error.abs() * rate.fps() > LARGEST_ERROR * trajectory.speed.abs().max(1.0);
        let cuts = self.run.replace(trajectory.run) != Some(trajectory.run) || is_far;
        let mut speed = trajectory.speed * pace;
        if cuts {
            generator.locate(target);
        } else {
            let limit = if trajectory.is_steady { LARGEST_SLEW } else { LARGEST_UNSTEADY_SLEW } * speed.abs();
            speed += (error / SLEW_SECONDS).max(-limit).min(limit);
        }
        (speed, cuts)
    }
}
