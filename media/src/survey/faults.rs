//! The faults in a file's code: those that the live log would have.

use biphase_dsp::chase::{Analyser, Fault};
use biphase_dsp::ltc::Frame;

/// Faults past this many are counted and not kept.
const MAX_LISTED: usize = 1000;

/// The faults of one channel.
#[derive(Default)]
pub struct Faults {
    /// The first faults, up to a limit.
    pub listed: Vec<Fault>,
    /// All faults, listed or not.
    pub count: u64,
    analyser: Option<Analyser>,
}

impl Faults {
    pub(super) fn add(&mut self, frame: &Frame, sample_rate: u32) {
        let analyser = self.analyser.get_or_insert_with(|| Analyser::new(sample_rate));
        analyser.observe(frame, keeper(&mut self.listed, &mut self.count));
    }

    /// Notes code that stops well before the file's end, which is at `samples`.
    pub(super) fn close(&mut self, samples: u64) {
        if let Some(analyser) = &mut self.analyser {
            analyser.advance(samples as f64, keeper(&mut self.listed, &mut self.count));
        }
    }
}

fn keeper(listed: &mut Vec<Fault>, count: &mut u64) -> impl FnMut(Fault) {
    move |fault| {
        *count += 1;
        listed.extend((listed.len() < MAX_LISTED).then_some(fault));
    }
}
