//! The steady clock that streams and outputs give their times on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// Never steps when the date is set, and runs on while the computer sleeps. Safe on an audio thread.
#[derive(Clone, Debug)]
pub struct SteadyClock {
    origin: system::Origin,
    skipped_micros: Arc<AtomicU64>,
}

impl Default for SteadyClock {
    fn default() -> SteadyClock {
        SteadyClock { origin: system::origin(), skipped_micros: Arc::default() }
    }
}

impl SteadyClock {
    /// A stream's first samples are older than its start, and their time must not be negative.
    const HEAD_START: Duration = Duration::from_secs(10);

    /// The time now.
    pub fn now(&self) -> Duration {
        let skipped = Duration::from_micros(self.skipped_micros.load(Ordering::Relaxed));
        SteadyClock::HEAD_START + system::since(self.origin) + skipped
    }

    /// Moves this clock and its clones on as a sleep would, for tests, which cannot make one.
    pub fn skip(&self, time: Duration) {
        self.skipped_micros.fetch_add(time.as_micros() as u64, Ordering::Relaxed);
    }
}

/// `Instant` stands still in a sleep on Linux and on macOS.
#[cfg(unix)]
mod system {
    use std::time::Duration;

    use nix::time::ClockId;

    #[cfg(target_os = "linux")]
    const COUNTS_SLEEP: ClockId = ClockId::CLOCK_BOOTTIME;
    #[cfg(not(target_os = "linux"))]
    const COUNTS_SLEEP: ClockId = ClockId::CLOCK_MONOTONIC;

    pub type Origin = Duration;

    pub fn origin() -> Origin {
        COUNTS_SLEEP.now().map(Duration::from).unwrap_or_default()
    }

    pub fn since(then: Origin) -> Duration {
        origin().saturating_sub(then)
    }
}

/// Windows' performance counter counts sleep.
#[cfg(not(unix))]
mod system {
    pub type Origin = std::time::Instant;

    pub fn origin() -> Origin {
        Origin::now()
    }

    pub fn since(then: Origin) -> std::time::Duration {
        then.elapsed()
    }
}
