//! A stream with no device: the clock alone calls it back.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use crate::priority::promote_this_thread;
use crate::stream::Health;
use crate::{Callback, Stream, StreamFormat, TimeSource, Timestamp};

const PERIODS_PER_SECOND: u32 = 100;
/// Output is made this far ahead, so that what it times can be sent on time though the thread wakes late.
const LEAD: Duration = Duration::from_millis(20);
/// A timer that is further behind than this has slept. It skips the gap, as a device would.
const LONGEST_CATCH_UP: Duration = Duration::from_secs(1);

struct Ticking {
    health: Arc<Health>,
    thread: Option<JoinHandle<()>>,
}

/// Starts a stream of no channels that counts `sample_rate` samples to each of the clock's seconds.
pub fn start_timer(clock: &TimeSource, sample_rate: u32, mut callback: Callback) -> Stream {
    let (clock, health) = (clock.clone(), Arc::<Health>::default());
    let (period, noted) = ((sample_rate / PERIODS_PER_SECOND).max(1), health.clone());
    let thread = std::thread::spawn(move || {
        promote_this_thread();
        let (mut origin, mut samples) = (clock(), 0);
        let length = |samples: u64| Duration::from_secs(samples) / sample_rate.max(1);
        while !noted.is_lost() {
            let (now, due) = (clock(), origin + length(samples));
            if now < due {
                std::thread::park_timeout(due - now);
            } else if now - due > LONGEST_CATCH_UP {
                (origin, samples) = (now, 0);
            } else {
                let began = due.saturating_sub(length(period.into()));
                match &mut callback {
                    Callback::Capture(capture) => capture.capture(&[], period as usize, Timestamp::at(began)),
                    Callback::Playback(playback) => {
                        playback.play(&mut [], period as usize, Timestamp::at(due + LEAD))
                    }
                }
                noted.note_callback();
                samples += u64::from(period);
            }
        }
    });
    let format = StreamFormat { sample_rate, channels: 0, buffer: Some(period) };
    Stream::new(format, health.clone(), Ticking { health, thread: Some(thread) })
}

impl Drop for Ticking {
    fn drop(&mut self) {
        self.health.note_loss();
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
