//! The ring that carries spans from the audio thread to the scheduler.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use biphase_dsp::engine::Span;
use ringbuf::traits::{Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Spans of ten seconds at 48 kHz, or of over half a second in the shortest periods.
const CAPACITY: usize = 2048;

/// Each span, with the time of its first sample.
pub(super) type Spans = HeapCons<(Duration, Span)>;

/// What both ends know.
#[derive(Default)]
pub(super) struct FeedState {
    /// Whether there is any destination.
    pub is_wanted: AtomicBool,
    pub dropped: AtomicU64,
}

/// Takes a sender's spans, for every destination. It belongs to the audio thread.
pub struct SpanFeed {
    ring: HeapProd<(Duration, Span)>,
    state: Arc<FeedState>,
    has_skipped: bool,
}

impl SpanFeed {
    pub(super) fn new(state: Arc<FeedState>) -> (SpanFeed, Spans) {
        let (ring, spans) = HeapRb::new(CAPACITY).split();
        (SpanFeed { ring, state, has_skipped: false }, spans)
    }

    /// Notes a block that is not passed on, so that no receiver joins what came before it to what comes after.
    pub(crate) fn skip(&mut self) {
        self.has_skipped = true;
    }

    /// Passes on the spans of a block whose first sample is heard `at`. It never allocates, locks or panics.
    pub fn pass(&mut self, spans: &[Span], at: Duration) {
        // A feed that has been replaced has no reader, and loses nothing.
        if self.state.is_wanted.load(Ordering::Relaxed) && self.ring.read_is_held() {
            let timed = spans.iter().copied().map(|mut span| {
                span.located |= std::mem::take(&mut self.has_skipped);
                (at.saturating_add(length_of(span.offset, &span)), span)
            });
            self.state
                .dropped
                .fetch_add((spans.len() - self.ring.push_iter(timed)) as u64, Ordering::Relaxed);
        }
    }
}

/// How long so many of the samples of `span` take.
pub(super) fn length_of(samples: usize, span: &Span) -> Duration {
    Duration::from_secs(samples as u64) / span.sample_rate.max(1)
}
