//! Relates a stream's count of samples to the clock that its timestamps are on.
//!
//! Timestamps jitter, and a stalled callback makes some of them late. If they stay late, samples
//! were lost. Those are added to the count, so that it keeps measuring real time.

use crate::chase::Course;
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
    /// Whole samples lost so far.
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
            lost: 0.0,
            stumbles: Stumbles::default(),
        }
    }

    /// Takes the timestamp of sample `count`. Returns the seconds that are now known to be lost.
    pub fn observe(&mut self, count: u64, at: f64) -> Option<f64> {
        let own = self.own_time(count);
        let Some(line) = &mut self.line else {
            self.line.insert(Line::new(MEMORY_SECONDS / POINT_SECONDS, STIFFNESS)).add(own, at - own);
            return None;
        };
        let miss = at - own - line.at(own);
        let limit = LEAST_MISS.max(USUAL_MISSES * self.usual_miss);
        self.usual_miss +=
            (miss.abs().min(limit) - self.usual_miss) * if own < START_SECONDS { 0.1 } else { 0.005 };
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

        if own < START_SECONDS {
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
        self.line.is_some() && self.own_time(count) < START_SECONDS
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

    /// `course`, from the stream's own time to the clock's.
    ///
    /// It is pinned at the latest timestamp, so that an error in the pace has no time to grow.
    pub fn on_clock(&self, course: Course) -> Course {
        let own = if self.line.is_some() { self.next_point } else { course.time };
        Course {
            time: self.clock_time(own),
            position: course.position_at(own),
            speed: course.speed / self.pace(),
            until: course.until + (self.clock_time(own) - own),
            ..course
        }
    }

    /// Seconds on the clock for each of the stream's own.
    pub fn pace(&self) -> f64 {
        1.0 + self.line.map_or(0.0, |line| line.slope())
    }
}
