//! Joins pooled times into runs, for code that is too deeply buried to give frames.

use biphase_dsp::line::Line;
use biphase_dsp::ltc::{BITS, PooledTime};
use biphase_dsp::time::{Position, Rate};

/// Past this many frames, a line through the times gives the speed better than the pool's own clock,
/// which remembers about a hundred.
const LONG: f64 = 250.0;
/// Pooled times from a crystal lie within this many bits of their line, and this share of their length.
const MAX_SCATTER: f64 = 0.15;
const MAX_CREEP: f64 = 1e-7;

/// Pooled times that agree with each other.
#[derive(Clone, Copy, Debug)]
pub struct PooledRun {
    /// The earliest in the file.
    pub first: PooledTime,
    /// The latest in the file.
    pub last: PooledTime,
    /// The best odds that any of them has for its least sure bit, as a power of ten.
    pub odds: f32,
    sample_rate: u32,
    /// Frames from the first to the last, and the start of each against that number.
    frames: f64,
    fit: Line,
}

impl PooledRun {
    fn new(time: PooledTime, sample_rate: u32) -> PooledRun {
        let mut fit = Line::through_all();
        fit.add(0.0, time.start);
        PooledRun { first: time, last: time, odds: time.odds, sample_rate, frames: 0.0, fit }
    }

    /// Takes `time` if it counts on from the last and is on time to within a bit, and says whether it did.
    fn extend(&mut self, time: PooledTime) -> bool {
        let frames = (time.start - self.last.start) / time.length;
        let belongs = time.rate == self.last.rate
            && (frames - frames.round()).abs() * (BITS as f64) < 1.0
            && self.last.label.wrapping_add(frames.round() as i64, time.rate) == time.label;
        if belongs {
            (self.last, self.odds, self.frames) =
                (time, self.odds.max(time.odds), self.frames + frames.round());
            self.fit.add(self.frames, time.start);
        }
        belongs
    }

    /// The first and the last sample of the code that was pooled.
    pub fn span(&self) -> [f64; 2] {
        [self.first.span[0], self.last.span[1]]
    }

    /// The length of that code in samples.
    pub fn length(&self) -> f64 {
        self.last.span[1] - self.first.span[0]
    }

    fn frame_length(&self) -> f64 {
        if self.frames > LONG { self.fit.slope() } else { self.last.length }
    }

    /// Whether its speed is as constant as only a crystal makes it.
    pub fn is_crystal(&self) -> bool {
        self.fit.residual() < MAX_SCATTER * self.frame_length() / BITS as f64 + MAX_CREEP * self.length()
    }

    /// Frames in a second of the file.
    pub fn fps(&self) -> f64 {
        f64::from(self.sample_rate) / self.frame_length()
    }

    /// Where the code is, or would have been, at `sample`, with its labels counted at `rate`.
    pub fn position_at(&self, sample: f64, rate: Rate) -> Position {
        let middle = self.frames / 2.0;
        let frames = middle + (sample - self.fit.at(middle)) / self.frame_length();
        self.first.label.position(rate) + Position::from_seconds(frames / rate.fps())
    }
}

/// The pooled runs of one channel.
#[derive(Debug, Default)]
pub(super) struct PooledRuns {
    longest: Option<PooledRun>,
    open: Option<PooledRun>,
    pub count: u64,
}

impl PooledRuns {
    pub fn add(&mut self, time: PooledTime, sample_rate: u32) {
        if !self.open.as_mut().is_some_and(|run| run.extend(time)) {
            self.longest = self.longest();
            (self.open, self.count) = (Some(PooledRun::new(time, sample_rate)), self.count + 1);
        }
    }

    pub fn longest(&self) -> Option<PooledRun> {
        self.open.into_iter().chain(self.longest).max_by(|a, b| a.length().total_cmp(&b.length()))
    }
}
