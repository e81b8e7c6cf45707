//! Decides when a live input runs on pooled time, because too few of its frames can be read.

use super::frame::Frame;
use super::pool::Pool;

/// The pool takes over when no frame has been read for this many. By then it has noticed clean code
/// that stopped or jumped, which takes it three.
const SILENT_FRAMES: f64 = 4.5;
/// It hands back after this many frames in a row, so that a marginal signal does not flicker.
const STEADY_FRAMES: u32 = 12;

#[derive(Debug)]
pub(crate) struct Fallback {
    pool: Pool,
    channel: Option<usize>,
    /// The last frame that was read, and how many in a row it ends.
    read: Option<(Frame, u32)>,
    /// While the pool is in charge, the sample after which its next frame is overdue.
    overdue: Option<f64>,
}

impl Fallback {
    pub fn new(sample_rate: u32) -> Fallback {
        Fallback { pool: Pool::new(sample_rate), channel: None, read: None, overdue: None }
    }

    /// Pools `samples` of `channel`, if one is chosen. `on_frame` gets each frame that the pool counts.
    pub(super) fn pool(
        &mut self,
        channel: Option<usize>,
        samples: &[f32],
        on_frame: &mut dyn FnMut(Frame, u64),
    ) {
        if std::mem::replace(&mut self.channel, channel) != channel {
            self.pool.forget();
            (self.read, self.overdue) = (None, None);
        }
        match channel {
            Some(_) => self.pool.count_frames(samples, on_frame),
            None => self.pool.skip(samples.len()),
        }
    }

    /// Whether to pass on a frame that was read.
    pub(super) fn takes_read(&mut self, frame: &Frame, now: u64) -> bool {
        let streak = self
            .read
            .filter(|(last, _)| frame.follows(last))
            .map_or(1, |(_, streak)| streak.saturating_add(1));
        self.read = Some((*frame, streak));
        self.overdue.take_if(|overdue| streak >= STEADY_FRAMES || now as f64 > *overdue);
        self.overdue.is_none()
    }

    /// Whether to pass on a frame that the pool counted.
    pub(super) fn takes_pooled(&mut self, frame: &Frame) -> bool {
        let length = frame.end - frame.start;
        let is_needed = self.overdue.is_some_and(|overdue| frame.end < overdue)
            || self.read.is_none_or(|(last, _)| frame.end - last.end > SILENT_FRAMES * length);
        self.overdue = is_needed.then_some(frame.end + 2.0 * length);
        is_needed
    }
}
