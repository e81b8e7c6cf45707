//! What the scope and the plot of drift show.

use std::collections::VecDeque;
use std::time::Duration;

use biphase_dsp::engine::Trace;

/// The recent past of the input. It changes all the time, so a change wakes no display.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Traces {
    /// The latest picture of the waveform.
    pub wave: Option<Trace>,
    /// The source's drift in ppm for each second, oldest first, or `None` while it was not known.
    pub drift: VecDeque<Option<f32>>,
    next_second: Duration,
}

impl Traces {
    /// The seconds of drift that are kept.
    pub const SECONDS: usize = 300;

    pub(crate) fn is_drift_due(&self, now: Duration) -> bool {
        now >= self.next_second
    }

    pub(crate) fn note_drift(&mut self, drift_ppm: Option<f64>, now: Duration) {
        self.next_second = Duration::from_secs(now.as_secs() + 1);
        if self.drift.len() == Traces::SECONDS {
            self.drift.pop_front();
        }
        self.drift.push_back(drift_ppm.map(|drift| drift as f32));
    }
}
