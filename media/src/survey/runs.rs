//! Sorts the frames of a channel into runs and holds.

use biphase_dsp::ltc::{Direction, Frame};

use super::run::{Run, length};

/// Runs after this many are counted but not kept, so that memory does not grow with the file.
const MAX_RUNS: usize = 1000;
/// A hold goes on across few unreadable frames, since a short loop also comes back to its label.
const MAX_MISSING_IN_HOLD: f64 = 4.5;
/// A steady run at play speed wins over another that is up to this many times as long.
const STEADY_WEIGHT: u64 = 4;

/// One label that is sent again and again, as by a machine that is parked.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    /// The earliest in the file.
    pub first: Frame,
    /// The latest in the file.
    pub last: Frame,
    /// Frames read.
    pub frames: u64,
}

/// Whether `frame` is `last` over again, with no more than a few unreadable frames between.
fn repeats(last: &Frame, frame: &Frame) -> bool {
    (last.label, last.direction) == (frame.label, frame.direction)
        && !frame.out_of_order
        && frame.start - last.end < MAX_MISSING_IN_HOLD * length(frame)
}

/// The runs and the holds of one channel.
#[derive(Debug, Default)]
pub struct Runs {
    /// The first runs, up to a limit.
    pub listed: Vec<Run>,
    /// The run with the most frames, listed or not, and its number from 0.
    pub longest: Option<(u64, Run)>,
    /// All runs, listed or not.
    pub count: u64,
    /// The frames of all runs and holds.
    pub frames: u64,
    /// The first holds, up to a limit.
    pub holds: Vec<Hold>,
    /// All holds, listed or not.
    pub hold_count: u64,
    /// The first and the last frame of all.
    ends: Option<(Frame, Frame)>,
    has_reverse: bool,
    pub(super) open: Option<Run>,
    open_hold: Option<Hold>,
}

impl Runs {
    /// The run that a stamp should rest on: the longest that plays.
    pub fn best_playing(&self) -> Option<&Run> {
        let merit = |run: &&Run| {
            run.frames * if run.is_steady() && run.is_at_play_speed() { STEADY_WEIGHT } else { 1 }
        };
        let all = self.listed.iter().chain(self.longest.as_ref().map(|(_, run)| run));
        // Of equals, the earliest has the least way to be carried back.
        all.rev().filter(|run| run.plays()).max_by_key(merit)
    }

    /// Words a second, if the labels keep up with the clock although far more words come than they
    /// count. Some generators send 50 or 60 a second in a way of their own, with each label twice.
    pub fn surplus_rate(&self, sample_rate: u32) -> Option<f64> {
        let (first, last) = self.ends.filter(|_| !self.has_reverse && self.count + self.hold_count > 1)?;
        let (rate, elapsed) = (last.rate, (last.start - first.start) / f64::from(sample_rate));
        let labelled = last.label.position(rate).wrapping_sub(first.label.position(rate), rate).seconds();
        let words = self.frames as f64 / rate.fps();
        // The labels are out by up to half a second at either end.
        let keeps_up = (labelled - elapsed).abs() < 0.6 + 0.05 * elapsed;
        (keeps_up && words > 1.5 * elapsed && words > labelled + 0.5)
            .then(|| (self.frames - 1) as f64 / elapsed)
    }

    pub(super) fn add(&mut self, frame: &Frame, sample_rate: u32) {
        self.frames += 1;
        self.ends = Some((self.ends.map_or(*frame, |(first, _)| first), *frame));
        self.has_reverse |= frame.direction == Direction::Reverse;
        if self.open.as_mut().is_some_and(|run| run.extend(frame, 1.0)) {
            return;
        }
        if let Some(hold) = self.open_hold.as_mut().filter(|hold| repeats(&hold.last, frame)) {
            (hold.last, hold.frames) = (*frame, hold.frames + 1);
            return;
        }
        let is_held = self.open.is_some_and(|run| repeats(&run.last, frame));
        // A lone frame before it was no run, but the first of the hold.
        let lone = self.open.take_if(|run| is_held && run.frames == 1);
        self.close();
        if is_held {
            let first = lone.map_or(*frame, |run| run.first);
            self.open_hold = Some(Hold { first, last: *frame, frames: 1 + u64::from(lone.is_some()) });
        } else {
            self.open = Some(Run::new(frame, sample_rate));
        }
    }

    pub(super) fn close(&mut self) {
        if let Some(hold) = self.open_hold.take() {
            self.holds.extend((self.holds.len() < MAX_RUNS).then_some(hold));
            self.hold_count += 1;
        }
        let Some(run) = self.open.take() else { return };
        if self.longest.is_none_or(|(_, longest)| run.frames > longest.frames) {
            self.longest = Some((self.count, run));
        }
        if self.listed.len() < MAX_RUNS {
            self.listed.push(run);
        }
        self.count += 1;
    }
}
