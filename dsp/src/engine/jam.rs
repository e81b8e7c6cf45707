//! Takes time, rate, user bits and drift from the incoming code once, and keeps them.

use super::timebase::Timebase;
use crate::chase::{Clock, Reading, State, Trajectory};
use crate::time::Position;

/// The drift is measured for this many seconds, if the code that was jammed to lasts so long.
const MEASURING_SECONDS: f64 = 60.0;
/// The least code that a jam is taken from: enough to show the count and the pull-down.
const LEAST_SECONDS: f64 = 1.1;

/// A jam as it stands on the streams' clock, which can carry it over to a new engine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jammed {
    pub(super) trajectory: Trajectory,
    /// When it was last taken from the code.
    taken_at: f64,
    /// Its speed by the sample clock that it was taken on.
    speed: f64,
}

/// How a jam is holding.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct JamStatus {
    /// Whether the drift is still being measured from the code.
    pub measuring: bool,
    /// Seconds since the clock began to run free.
    pub age_seconds: f64,
    /// How far the jammed clock is ahead of the code, while there is code.
    pub error: Option<Position>,
    /// The drift that was taken, in parts per million.
    pub drift_ppm: f64,
    /// What to give a new engine in [`Command::Resume`](super::Command::Resume).
    pub jammed: Jammed,
}

impl Jammed {
    /// The same jam for a clock that shows `seconds` more than its own at the same instant.
    pub fn on_clock_ahead_by(mut self, seconds: f64) -> Jammed {
        self.trajectory.time += seconds;
        self.taken_at += seconds;
        self
    }
}

#[derive(Clone, Copy, Debug)]
enum Held {
    /// On the input's sample clock, which the drift was measured by.
    Here { trajectory: Trajectory, measuring: bool },
    /// From an earlier stream, whose sample clock is gone.
    Carried(Jammed),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Jam {
    held: Option<Held>,
    /// Whether the next good code is to be taken. The old jam runs on until then.
    armed: bool,
    jams: u32,
}

impl Jam {
    pub fn arm(&mut self) {
        self.armed = true;
    }

    pub fn clear(&mut self) {
        (self.held, self.armed) = (None, false);
    }

    /// Keeps the drift as it is, because the code now comes from another source.
    pub fn stop_measuring(&mut self) {
        if let Some(Held::Here { measuring, .. }) = &mut self.held {
            *measuring = false;
        }
    }

    pub fn resume(&mut self, jammed: Jammed) {
        // A new engine is armed only for want of a jam. One that has a jam was armed by the user.
        self.armed &= self.held.replace(Held::Carried(jammed)).is_some();
        self.jams = jammed.trajectory.run;
    }

    /// Moves the jam to the streams' clock, because the sample clock of `timebase` is going.
    pub fn carry(&mut self, timebase: &Timebase) {
        self.held = self.jammed(timebase).map(Held::Carried);
    }

    /// Looks at the clock, which has just taken a frame.
    pub fn observe(&mut self, clock: &Clock) {
        let heard = clock.long_trajectory().filter(|&(_, seconds)| seconds >= LEAST_SECONDS);
        match (&mut self.held, heard) {
            (_, Some((trajectory, seconds))) if self.armed => {
                (self.armed, self.jams) = (false, self.jams.wrapping_add(1));
                self.held = Some(Held::Here { trajectory, measuring: seconds < MEASURING_SECONDS });
            }
            (Some(Held::Here { trajectory, measuring: measuring @ true }), heard) => {
                let same_code = heard.filter(|(heard, _)| heard.run == trajectory.run);
                *measuring = same_code.is_some_and(|(_, seconds)| seconds < MEASURING_SECONDS);
                if let Some((heard, _)) = same_code {
                    *trajectory =
                        Trajectory { user_bits: trajectory.user_bits, flags: trajectory.flags, ..heard };
                }
            }
            _ => {}
        }
    }

    pub fn jammed(&self, timebase: &Timebase) -> Option<Jammed> {
        self.held.map(|held| match held {
            Held::Carried(jammed) => jammed,
            Held::Here { trajectory, .. } => {
                let trajectory = Trajectory { run: self.jams, ..trajectory };
                Jammed {
                    trajectory: timebase.on_clock(trajectory),
                    taken_at: timebase.clock_time(trajectory.time),
                    speed: trajectory.speed,
                }
            }
        })
    }

    /// `reading` is that of the incoming code now, at the input's own time `own`.
    pub fn status(&self, timebase: &Timebase, own: f64, reading: &Reading) -> Option<JamStatus> {
        let (jammed, now) = (self.jammed(timebase)?, timebase.clock_time(own));
        let code = reading.position.filter(|_| reading.state == State::Locked);
        Some(JamStatus {
            measuring: code.is_some() && matches!(self.held, Some(Held::Here { measuring: true, .. })),
            age_seconds: (now - jammed.taken_at).max(0.0),
            error: code
                .map(|code| jammed.trajectory.position_at(now).wrapping_sub(code, jammed.trajectory.rate)),
            drift_ppm: (jammed.speed - 1.0) * 1e6,
            jammed,
        })
    }
}
