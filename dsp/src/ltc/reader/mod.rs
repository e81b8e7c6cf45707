use super::Frame;

/// Reads LTC from one channel. No method but [`new`](Self::new) allocates, locks or panics.
#[derive(Debug)]
pub struct Reader {}

impl Reader {
    /// A reader whose first sample is sample 0.
    pub fn new(_sample_rate: u32) -> Reader {
        Reader {}
    }

    /// Reads the next samples, and calls `on_frame` with each frame that they settle, in order.
    pub fn read(&mut self, samples: &[f32], mut on_frame: impl FnMut(Frame)) {
        self.read_timed(samples, &mut |frame, _| on_frame(frame));
    }

    pub(crate) fn read_timed(&mut self, _samples: &[f32], _on_frame: &mut dyn FnMut(Frame, u64)) {}

    /// Ends the stream, and reports the frames that were waiting for samples after it.
    pub fn finish(self, _on_frame: impl FnMut(Frame)) {}
}
