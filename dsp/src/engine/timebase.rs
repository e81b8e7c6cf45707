//! Relates a stream's count of samples to the clock that its timestamps are on.
//!
//! Timestamps jitter, and a stalled callback makes some of them late. If they stay late, samples
//! were lost. Those are added to the count, so that it keeps measuring real time.

use std::time::Duration;

use crate::chase::Trajectory;
use crate::line::Line;

/// Seconds of timestamps that the line rests on.
const MEMORY_SECONDS: f64 = 30.0;
/// The line takes a point this often, so that its memory does not depend on the block size.
const POINT_SECONDS: f64 = 0.02;
/// A sample clock is rarely 100 ppm off, and a point rarely a millisecond: (1e-3 / 1e-4)².
const STIFFNESS: f64 = 100.0;
/// A timestamp is out of line if it misses by this many seconds, and by far more than is usual.
const LEAST_MISS: f64 = 0.001;
const USUAL_MISSES: f64 = 5.0;
/// A stream that is only late catches up within this many seconds of real time.
const CATCH_UP_SECONDS: f64 = 0.15;
/// A stream takes this long to fill its buffers, and until then its timestamps mean little.
const START_SECONDS: f64 = 0.25;
/// No stream catches up from this many seconds late: the computer has slept, or the stream stood.
const HOPELESS_SECONDS: f64 = 1.0;

/// Where a block of output stands in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// In a plugin host, straight after the same block was given to the listener.
    Host {
        /// The block's first sample on the timeline, or `None` if the host is stopped.
        playing_at: Option<i64>,
    },
    /// On a device.
    Device {
        /// When the block's first sample will pass the connector, on the listener's clock.
        at: Duration,
    },
}

/// A stream's troubles so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stumbles {
    /// Times that callbacks came late, and caught up with nothing lost.
    pub late: u64,
    /// Times that audio was lost.
    pub lost: u64,
}

#[derive(Clone, Copy, Debug)]
struct Doubt {
    since: f64,
    callbacks: u32,
    /// The smallest miss, which has the least lateness in it.
    least: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Timebase {
    sample_rate: f64,
    /// The clock less the stream's own time, against the stream's own time, in seconds.
    line: Option<Line>,
    usual_miss: f64,
    /// Misses since the last point, their number, and when the next point is due.
    pending: (f64, u32),
    next_point: f64,
    doubt: Option<Doubt>,
    /// The own time and the clock's at which the stream before this one ended.
    handed_over: Option<(f64, f64)>,
    /// Whether the next timestamp is on a clock that has been set.
    is_clock_set: bool,
    /// Whole samples lost so far, with all that passed before this stream began.
    pub lost: f64,
    pub stumbles: Stumbles,
}

impl Timebase {
    pub fn new(sample_rate: u32) -> Timebase {
        Timebase {
            sample_rate: f64::from(sample_rate.max(1)),
            line: None,
            usual_miss: 0.0,
            pending: (0.0, 0),
            next_point: 0.0,
            doubt: None,
            handed_over: None,
            is_clock_set: false,
            lost: 0.0,
            stumbles: Stumbles::default(),
        }
    }

    /// The timebase of a stream that follows this one, which ended at sample `count`.
    ///
    /// Its own time goes on from this one's, so that what is known of the code still holds.
    pub fn successor(&self, count: u64, sample_rate: u32) -> Timebase {
        let ended = self.line.map(|_| (self.own_time(count), self.time_of(count)));
        Timebase {
            handed_over: ended.or(self.handed_over),
            stumbles: self.stumbles,
            ..Timebase::new(sample_rate)
        }
    }

    /// Says that a step in the next timestamp is the clock's, and no loss of audio.
    pub fn allow_step(&mut self) {
        self.is_clock_set = true;
    }

    /// Takes the timestamp of sample `count`. Returns the seconds that are now known to be lost.
    pub fn observe(&mut self, count: u64, at: f64) -> Option<f64> {
        if let Some((own, time)) = self.handed_over.take() {
            self.lost = ((own + at - time) * self.sample_rate).round().max(0.0);
        }
        let (own, is_starting) = (self.own_time(count), self.is_starting(count));
        let is_clock_set = std::mem::take(&mut self.is_clock_set);
        let Some(line) = &mut self.line else {
            self.next_point = own;
            self.line.insert(Line::new(MEMORY_SECONDS / POINT_SECONDS, STIFFNESS)).add(own, at - own);
            return None;
        };
        let miss = at - own - line.at(own);
        let limit = LEAST_MISS.max(USUAL_MISSES * self.usual_miss);
        self.usual_miss += (miss.abs().min(limit) - self.usual_miss) * if is_starting { 0.1 } else { 0.005 };
        if miss.abs() < limit {
            self.stumbles.late += u64::from(self.doubt.take().is_some());
            self.pending = (self.pending.0 + miss, self.pending.1 + 1);
            if own >= self.next_point {
                let (sum, number) = std::mem::take(&mut self.pending);
                line.add(own, line.at(own) + sum / f64::from(number));
                self.next_point = own + POINT_SECONDS;
            }
            return None;
        }

        if is_starting || is_clock_set {
            self.restart_at(own, at - own);
            return None;
        }
        let doubt = self.doubt.get_or_insert(Doubt { since: at, callbacks: 0, least: miss });
        // A stream that is still gaining on the clock is still catching up.
        if miss.abs() < doubt.least.abs() - limit {
            doubt.since = at;
        }
        doubt.least = if miss.abs() < doubt.least.abs() { miss } else { doubt.least };
        doubt.callbacks += 1;
        if at - doubt.since < CATCH_UP_SECONDS || doubt.callbacks < 3 {
            return None;
        }
        let lost = doubt.least;
        // Samples cannot be gained. Early timestamps mean that the latency reported has changed.
        if lost < 0.0 {
            let level = line.at(own) + lost;
            self.restart_at(own, level);
            return None;
        }
        (self.doubt, self.pending) = (None, (0.0, 0));
        self.lost += (lost * self.sample_rate).round();
        self.stumbles.lost += 1;
        Some(lost)
    }

    fn restart_at(&mut self, own: f64, level: f64) {
        (self.doubt, self.pending) = (None, (0.0, 0));
        if let Some(line) = &mut self.line {
            line.allow_step();
            line.add(own, level);
        }
    }

    /// Whether sample `count` comes so soon after the start of a stream that its time is unsure.
    pub fn is_starting(&self, count: u64) -> bool {
        self.line.is_some() && (count as f64) < START_SECONDS * self.sample_rate
    }

    /// Whether so much time has gone missing that this stream's own is plainly wrong, until it is measured.
    pub fn is_far_out(&self) -> bool {
        self.doubt.is_some_and(|doubt| doubt.least > HOPELESS_SECONDS)
    }

    /// The clock at sample `count`.
    pub fn time_of(&self, count: u64) -> f64 {
        self.clock_time(self.own_time(count))
    }

    /// Whether the latest timestamps are out of line, and it is not yet known why.
    pub fn is_in_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// The stream's own time at sample `count`: seconds of samples, with those that were lost.
    pub fn own_time(&self, count: u64) -> f64 {
        (count as f64 + self.lost) / self.sample_rate
    }

    /// The clock at the stream's own time `own`. With no timestamps, the two are the same.
    pub fn clock_time(&self, own: f64) -> f64 {
        own + self.line.map_or(0.0, |line| line.at(own))
    }

    /// The stream's own time when the clock shows `time`.
    pub fn own_time_at(&self, time: f64) -> f64 {
        (time - self.clock_time(0.0)) / self.pace()
    }

    /// `trajectory`, from the stream's own time to the clock's.
    ///
    /// It is pinned at the latest timestamp, so that an error in the pace has no time to grow.
    pub fn on_clock(&self, trajectory: Trajectory) -> Trajectory {
        let own = if self.line.is_some() { self.next_point } else { trajectory.time };
        let lead = self.clock_time(own) - own;
        Trajectory {
            time: self.clock_time(own),
            position: trajectory.position_at(own),
            speed: trajectory.speed / self.pace(),
            overdue: trajectory.overdue + lead,
            until: trajectory.until + lead,
            rests: trajectory.rests + lead,
            ..trajectory
        }
    }

    /// Seconds on the clock for each of the stream's own.
    pub fn pace(&self) -> f64 {
        1.0 + self.line.map_or(0.0, |line| line.slope())
    }
}
