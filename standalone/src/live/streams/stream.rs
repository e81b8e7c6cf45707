//! One direction of one device, running.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};

use super::callbacks::{Capture, Playback};
use super::portable;
use crate::devices::Opened;

/// Some drivers just fall silent. Looks are counted, not seconds, so that sleep is no loss.
const LOOKS_WITHOUT_AUDIO: u32 = 50;

/// Atomics, because some hosts report errors on the audio thread.
#[derive(Default)]
pub struct Health {
    overruns: AtomicU64,
    lost: AtomicBool,
    has_run: AtomicBool,
}

impl Health {
    pub fn note_callback(&self) {
        self.has_run.store(true, Ordering::Relaxed);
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

    pub fn take_overruns(&self) -> u64 {
        self.overruns.swap(0, Ordering::Relaxed)
    }
}

/// Dropping it stops it.
pub struct Stream {
    health: Arc<Health>,
    silent_looks: u32,
    _running: Box<dyn Any + Send>,
}

impl Stream {
    pub fn input(device: &Opened, capture: Capture, epoch: Instant) -> Result<Stream> {
        Stream::start(device, |health| {
            #[cfg(target_os = "linux")]
            if device.endpoint.host == cpal::HostId::PulseAudio {
                return Ok(Box::new(super::pulse::input(device, capture, epoch, health)?));
            }
            Ok(Box::new(portable::input(device, capture, epoch, health)?))
        })
    }

    pub fn output(device: &Opened, playback: Playback, epoch: Instant) -> Result<Stream> {
        Stream::start(device, |health| {
            #[cfg(target_os = "linux")]
            if device.endpoint.host == cpal::HostId::PulseAudio {
                return Ok(Box::new(super::pulse::output(device, playback, epoch, health)?));
            }
            Ok(Box::new(portable::output(device, playback, epoch, health)?))
        })
    }

    fn start(
        device: &Opened,
        start: impl FnOnce(Arc<Health>) -> Result<Box<dyn Any + Send>>,
    ) -> Result<Stream> {
        let health = Arc::<Health>::default();
        let running = start(health.clone()).with_context(|| format!("cannot start {}", device.endpoint))?;
        Ok(Stream { health, silent_looks: 0, _running: running })
    }

    pub fn take_overruns(&self) -> u64 {
        self.health.take_overruns()
    }

    /// Whether the device has been unplugged, or its server has gone. Ask ten times a second.
    pub fn is_lost(&mut self) -> bool {
        let has_run = self.health.has_run.swap(false, Ordering::Relaxed);
        self.silent_looks = if has_run { 0 } else { self.silent_looks + 1 };
        self.health.is_lost() || self.silent_looks > LOOKS_WITHOUT_AUDIO
    }
}
