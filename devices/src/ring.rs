//! The ring between a stream and WASAPI's mixer, which takes a period of 10 ms from it at a time.

/// The ring that is asked for unless the user sets a buffer: 50 ms.
///
/// WASAPI's own is about two periods, so a callback that is one period late breaks the code. The
/// timestamps allow for the latency.
pub(crate) fn usual_length(sample_rate: u32) -> u32 {
    sample_rate / 20
}

/// Tells when an output's ring has run dry, of which WASAPI says nothing.
#[derive(Default)]
pub(crate) struct Gauge {
    whole: Option<usize>,
}

impl Gauge {
    /// Takes the room that a callback is given. The first is given the whole ring.
    pub fn has_run_dry(&mut self, room: usize) -> bool {
        let has_run_dry = self.whole.is_some_and(|whole| room >= whole);
        self.whole.get_or_insert(room);
        has_run_dry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_callback_is_no_loss_until_the_ring_is_empty() {
        let mut gauge = Gauge::default();
        let losses = [2400, 480, 1920, 480, 2400, 480].map(|room| gauge.has_run_dry(room));
        assert_eq!(losses, [false, false, false, false, true, false]);
    }
}
