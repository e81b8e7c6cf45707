//! The audio thread's end of the ring that carries signals to the courier.

use std::time::{Duration, Instant};

use biphase_dsp::engine::Signal;
use ringbuf::traits::{Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Signals of over six seconds, which is more than any device's latency.
const CAPACITY: usize = 1024;
/// A host that is further ahead of the clock than this is rendering, whatever it says.
const LARGEST_LEAD: Duration = Duration::from_millis(500);
/// Blocks are taken to be this much shorter than they are, so that a fast clock gains no lead.
const HASTE: f64 = 0.999;

pub(crate) type Signals = HeapCons<(Duration, Signal)>;

/// Takes a sender's signals, to go out as MIDI and Art-Net. It belongs to the audio thread.
///
/// No method allocates, locks, blocks or panics.
pub struct Tap {
    ring: HeapProd<(Duration, Signal)>,
    sample_rate: u32,
    epoch: Instant,
    /// When the next block is due, where a host gives no times.
    next_block: Duration,
    quiet_until: Duration,
}

impl Tap {
    pub(crate) fn new(sample_rate: u32, epoch: Instant) -> (Tap, Signals) {
        let (ring, signals) = HeapRb::new(CAPACITY).split();
        let (next_block, quiet_until) = Default::default();
        (Tap { ring, sample_rate: sample_rate.max(1), epoch, next_block, quiet_until }, signals)
    }

    /// Passes on the signals of a block whose first sample is heard `at`, on the control's clock.
    pub fn pass(&mut self, signals: &[(usize, Signal)], at: Duration) {
        for &(offset, signal) in signals {
            // The ring is full only while no one is sending them.
            let _ = self.ring.try_push((at.saturating_add(self.length_of(offset)), signal));
        }
    }

    /// Passes on the signals of a host's block, spaced evenly though the blocks come in bursts.
    pub fn pass_block(&mut self, signals: &[(usize, Signal)], length: usize) {
        let now = self.epoch.elapsed();
        let at = self.next_block.max(now);
        if at < now + LARGEST_LEAD && now >= self.quiet_until {
            self.pass(signals, at);
        }
        self.next_block = at + self.length_of(length).mul_f64(HASTE);
        if at >= now + LARGEST_LEAD {
            (self.next_block, self.quiet_until) = (now, now + LARGEST_LEAD);
        }
    }

    fn length_of(&self, samples: usize) -> Duration {
        Duration::from_secs(samples as u64) / self.sample_rate
    }
}
