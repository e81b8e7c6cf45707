//! One direction of one device, running, and the watchdog that says when it no longer is.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use crate::StreamFormat;
use crate::priority::AudioThread;

/// Callbacks that stop for this long, and for two periods more, have stalled.
const STALL: Duration = Duration::from_secs(1);
/// A stream is given up after this long. A sound server can take two seconds to start one.
const GIVE_UP: Duration = Duration::from_secs(4);
/// A longer time between looks counts as this, since in a sleep the stream stood still with us.
const LONGEST_LOOK: Duration = Duration::from_millis(200);
/// A driver that has hung must not hang whoever closes it.
const CLOSING: Duration = Duration::from_secs(1);

/// How a stream is faring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// It has not yet called back.
    Starting,
    /// It is calling back.
    Running,
    /// Its callbacks have stopped, and may yet go on.
    Stalled,
    /// The device was unplugged, its server stopped, or its callbacks have not gone on.
    Lost,
}

/// What a sound server does to the level of one channel, in dB. Muted is minus infinity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Volume {
    /// That of our own stream, which the server remembers from one run to the next.
    pub stream_db: f32,
    /// That of the device.
    pub device_db: f32,
}

/// What a host tells of a stream. The counts are atomics, because audio threads write them.
#[derive(Default)]
pub(crate) struct Health {
    callbacks: AtomicU64,
    overruns: AtomicU64,
    lost: AtomicBool,
    pub audio_thread: AudioThread,
    /// For each channel, where the host has volumes. No audio thread takes this.
    pub volumes: Mutex<Vec<Volume>>,
}

impl Health {
    pub fn note_callback(&self) {
        self.callbacks.fetch_add(1, Ordering::Relaxed);
    }

    pub fn note_overrun(&self) {
        self.overruns.fetch_add(1, Ordering::Relaxed);
    }

    pub fn note_loss(&self) {
        self.lost.store(true, Ordering::Relaxed);
    }

    pub fn is_lost(&self) -> bool {
        self.lost.load(Ordering::Relaxed)
    }
}

/// A running stream. Dropping it stops it.
pub struct Stream {
    format: StreamFormat,
    health: Arc<Health>,
    /// The count of callbacks when the stream began, and at the last look.
    callbacks: [u64; 2],
    looked_at: Instant,
    silence: Duration,
    running: Option<Box<dyn Any + Send>>,
}

impl Stream {
    /// `running` is whatever stops the stream when it is dropped.
    pub(crate) fn new(format: StreamFormat, health: Arc<Health>, running: impl Any + Send) -> Stream {
        let (callbacks, running) =
            ([health.callbacks.load(Ordering::Relaxed); 2], Some(Box::new(running) as _));
        Stream { format, health, callbacks, looked_at: Instant::now(), silence: Duration::ZERO, running }
    }

    /// What the stream is.
    pub fn format(&self) -> StreamFormat {
        self.format
    }

    /// How often the host has reported lost audio since this was last called.
    pub fn take_overruns(&self) -> u64 {
        self.health.overruns.swap(0, Ordering::Relaxed)
    }

    /// What the sound server does to `channel`, where it can be asked.
    pub fn volume(&self, channel: usize) -> Option<Volume> {
        self.health.volumes.lock().unwrap_or_else(PoisonError::into_inner).get(channel).copied()
    }

    /// Looks at the stream. Some hosts just fall silent, so call this at least five times a second.
    pub fn condition(&mut self) -> Condition {
        self.health.audio_thread.promote();
        let since = std::mem::replace(&mut self.looked_at, Instant::now()).elapsed();
        self.condition_after(since)
    }

    fn condition_after(&mut self, since: Duration) -> Condition {
        let count = self.health.callbacks.load(Ordering::Relaxed);
        let has_run = std::mem::replace(&mut self.callbacks[1], count) != count;
        self.silence = if has_run { Duration::ZERO } else { self.silence + since.min(LONGEST_LOOK) };
        let period =
            Duration::from_secs(self.format.buffer.unwrap_or(0).into()) / self.format.sample_rate.max(1);
        if self.silence > GIVE_UP + 2 * period {
            self.health.note_loss();
        }
        match self.silence {
            _ if self.health.is_lost() => Condition::Lost,
            _ if count == self.callbacks[0] => Condition::Starting,
            silence if silence > STALL + 2 * period => Condition::Stalled,
            _ => Condition::Running,
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let (running, (closed, is_closed)) = (self.running.take(), mpsc::channel::<()>());
        std::thread::spawn(move || drop((running, closed)));
        let _ = is_closed.recv_timeout(CLOSING);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_whose_callbacks_stop_stalls_and_is_then_lost_but_a_sleep_is_neither() {
        let health = Arc::<Health>::default();
        let mut stream =
            Stream::new(StreamFormat { sample_rate: 48_000, channels: 2, buffer: None }, health.clone(), ());
        let mut after =
            |looks: u32, interval| (0..looks).map(|_| stream.condition_after(interval)).last().unwrap();
        let look = Duration::from_millis(50);
        assert_eq!(after(60, look), Condition::Starting);
        health.note_callback();
        assert_eq!([after(1, look), after(1, Duration::from_secs(3600))], [Condition::Running; 2]);
        assert_eq!(after(25, look), Condition::Stalled);
        health.note_callback();
        assert_eq!([after(1, look), after(100, look)], [Condition::Running, Condition::Lost]);
    }
}
