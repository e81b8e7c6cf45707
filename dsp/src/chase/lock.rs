//! One unbroken run of code, and the lines that are fitted through it.

use super::Trajectory;
use crate::line::Line;
use crate::ltc::Frame;
use crate::time::{Position, Rate};

/// Frame ends that the phase rests on: two seconds' worth, to follow a wandering source.
const PHASE_MEMORY: f64 = 100.0;
/// And that the drift rests on: ten minutes' worth.
const DRIFT_MEMORY: f64 = 30_000.0;
/// A change of speed, as a share of it, that one frame can show and noise cannot.
const SAME_SPEED: f64 = 0.001;
/// How far a steady source may wander unseen, for each second of a dropout.
const WANDER: f64 = 20e-6;

/// How exactly a kind of input times its frames, in seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    /// A frame further from the clock than this does not belong to it.
    pub tolerance: f64,
    /// The error of a single measurement, where it is too large to give a speed from one frame.
    pub jitter: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lock {
    /// A first guess. The lines hold the difference from it, which stays small and so exact.
    guess: Trajectory,
    phase: Line,
    drift: Line,
    precision: Precision,
    /// The usual size of a frame's miss.
    scatter: f64,
    sample_rate: f64,
    /// The last frame taken, and the seconds of code that the drift rests on.
    pub frame: Frame,
    pub steady_seconds: f64,
}

impl Lock {
    /// A run through `frame`, which has begun at `position`.
    pub fn new(frame: &Frame, position: Position, run: u32, precision: Precision, sample_rate: f64) -> Lock {
        // Jittery input is taken to run at play speed until enough of it says otherwise.
        let is_at_play = (frame.speed - 1.0).abs() < 3.0 * precision.jitter * frame.rate.fps();
        let stiffness = if is_at_play { (precision.jitter / 0.002).powi(2) } else { 0.0 };
        let speed = if is_at_play { 1.0 } else { frame.speed } * frame.direction.sign() as f64;
        let guess =
            Trajectory { run, ..Trajectory::endless(frame.start / sample_rate, position, speed, frame.rate) };
        let mut lock = Lock {
            guess,
            phase: Line::new(PHASE_MEMORY, stiffness),
            drift: Line::new(DRIFT_MEMORY, stiffness),
            precision,
            scatter: 0.0,
            sample_rate,
            frame: *frame,
            steady_seconds: 0.0,
        };
        lock.take(frame);
        lock
    }

    /// How much later in the code `frame` is than the clock would have it, in seconds.
    pub fn miss(&self, frame: &Frame) -> f64 {
        let misses = self.points(frame).map(|(time, ahead)| ahead - self.phase.at(time));
        (misses[0] + misses[1]) / 2.0
    }

    /// Whether `frame` is where the clock expects one.
    pub fn fits(&self, frame: &Frame) -> bool {
        let unseen = (frame.start - self.frame.end).max(0.0) / self.sample_rate;
        let tolerance = self.precision.tolerance.max(5.0 * self.scatter) + WANDER * unseen;
        self.is_like(frame) && self.miss(frame).abs() < tolerance * frame.speed
    }

    /// Whether `frame` is from this source at this speed, whatever its phase.
    pub fn keeps_pace(&self, frame: &Frame) -> bool {
        let change = frame.speed / self.trajectory().speed.abs() - 1.0;
        self.is_like(frame) && change.abs() < SAME_SPEED.max(3.0 * self.precision.jitter * frame.rate.fps())
    }

    fn is_like(&self, frame: &Frame) -> bool {
        (frame.rate, frame.direction) == (self.frame.rate, self.frame.direction)
    }

    pub fn take(&mut self, frame: &Frame) {
        if self.steady_seconds > 0.0 {
            let miss = (self.miss(frame).abs() / frame.speed).min(self.precision.tolerance);
            self.scatter += (miss - self.scatter) * 0.1;
        }
        for (time, ahead) in self.points(frame) {
            self.phase.add(time, ahead);
            self.drift.add(time, ahead);
        }
        self.steady_seconds += (frame.end - frame.start) / self.sample_rate;
        self.frame = *frame;
    }

    /// Takes a frame after a small step of phase, such as lost samples make.
    pub fn step_to(&mut self, frame: &Frame) {
        self.phase.allow_step();
        self.drift.allow_step();
        self.take(frame);
    }

    /// Counts samples at `sample_rate` from now on.
    pub fn resample(&mut self, sample_rate: f64) {
        self.frame = scaled(self.frame, sample_rate / self.sample_rate);
        self.sample_rate = sample_rate;
    }

    /// The trajectory that follows the source closely.
    pub fn trajectory(&self) -> Trajectory {
        self.trajectory_along(&self.phase)
    }

    /// The trajectory that will hold longest.
    pub fn long_trajectory(&self) -> Trajectory {
        self.trajectory_along(&self.drift)
    }

    pub fn rate(&self) -> Rate {
        self.guess.rate
    }

    fn trajectory_along(&self, line: &Line) -> Trajectory {
        let time = self.frame.end / self.sample_rate;
        Trajectory {
            time,
            position: self.guess.position_at(time) + Position::from_seconds(line.at(time)),
            speed: self.guess.speed + line.slope(),
            user_bits: self.frame.user_bits(),
            flags: self.frame.word.flags(self.rate()),
            ..self.guess
        }
    }

    /// The time of each end of `frame`, and how far the code then was ahead of the guess.
    fn points(&self, frame: &Frame) -> [(f64, f64); 2] {
        let rate = self.rate();
        let start = frame.position_at_start(rate);
        let end = start + Position::from_frames(frame.direction.sign(), rate);
        [(frame.start, start), (frame.end, end)].map(|(sample, position)| {
            let time = sample / self.sample_rate;
            (time, position.wrapping_sub(self.guess.position_at(time), rate).seconds())
        })
    }
}

/// `frame` on a count of samples that runs `ratio` times as fast.
pub(super) fn scaled(frame: Frame, ratio: f64) -> Frame {
    Frame { start: frame.start * ratio, end: frame.end * ratio, ..frame }
}
