//! Starts cpal streams in whatever sample format the device has.
//!
//! cpal's instants share no origin between streams: ALSA and PulseAudio count from each stream's
//! own start. So only the latency is taken from them, and it is laid on the control's clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use biphase_dsp::engine::{Listener, Sender};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{ErrorKind, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat, U24};

use super::callbacks::{Capture, Playback};
use crate::devices::{Endpoint, Opened};

const TIMEOUT: Option<Duration> = Some(Duration::from_secs(5));

/// A running stream. Dropping it stops it.
pub struct Stream {
    pub endpoint: Endpoint,
    pub channels: usize,
    health: Arc<Health>,
    _stream: cpal::Stream,
}

/// Atomics, because some hosts report errors on the audio thread.
#[derive(Default)]
struct Health {
    overruns: AtomicU64,
    lost: AtomicBool,
}

impl Health {
    fn recorder(self: &Arc<Health>) -> impl FnMut(cpal::Error) + Send + 'static {
        let health = Arc::clone(self);
        move |error| match error.kind() {
            ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
                health.lost.store(true, Ordering::Relaxed);
            }
            ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            _ => _ = health.overruns.fetch_add(1, Ordering::Relaxed),
        }
    }
}

/// Evaluates `$build` with `$sample` as the type of the device's samples.
macro_rules! in_format_of {
    ($opened:expr, $sample:ident => $build:expr) => {
        in_format_of!($opened, $sample => $build;
            I8 i8, I16 i16, I24 I24, I32 i32, I64 i64, U8 u8, U16 u16, U24 U24, U32 u32, U64 u64, F32 f32, F64 f64)
    };
    ($opened:expr, $sample:ident => $build:expr; $($format:ident $type:ty),*) => {
        match $opened.config.sample_format() {
            $(SampleFormat::$format => {
                type $sample = $type;
                $build
            })*
            other => bail!("{} has only {other} samples, which are not PCM", $opened.endpoint),
        }
    };
}

impl Stream {
    pub fn input(opened: Opened, listener: Listener, epoch: Instant) -> anyhow::Result<Stream> {
        let (config, health) = (opened.stream_config(), Arc::<Health>::default());
        let mut capture = Capture::new(listener, opened.channels(), config.sample_rate);
        let stream = in_format_of!(opened, T => {
            let callback = move |samples: &[T], info: &InputCallbackInfo| {
                let latency = info.timestamp().callback.saturating_duration_since(info.timestamp().capture);
                capture.process::<T>(samples, epoch.elapsed().saturating_sub(latency));
            };
            opened.device.build_input_stream(config, callback, health.recorder(), TIMEOUT)
        });
        Stream::play(opened, stream, health)
    }

    pub fn output(opened: Opened, sender: Sender, epoch: Instant) -> anyhow::Result<Stream> {
        let (config, health) = (opened.stream_config(), Arc::<Health>::default());
        let mut playback = Playback::new(sender, opened.channels(), config.sample_rate);
        let stream = in_format_of!(opened, T => {
            let callback = move |samples: &mut [T], info: &OutputCallbackInfo| {
                let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
                playback.process::<T>(samples, epoch.elapsed().saturating_add(latency));
            };
            opened.device.build_output_stream(config, callback, health.recorder(), TIMEOUT)
        });
        Stream::play(opened, stream, health)
    }

    fn play(
        opened: Opened,
        built: Result<cpal::Stream, cpal::Error>,
        health: Arc<Health>,
    ) -> anyhow::Result<Stream> {
        let playing = built.and_then(|stream| stream.play().map(|()| stream));
        let stream = playing.with_context(|| format!("cannot start {}", opened.endpoint))?;
        Ok(Stream { channels: opened.channels(), endpoint: opened.endpoint, health, _stream: stream })
    }

    /// How often the host has reported that audio was lost.
    pub fn overruns(&self) -> u64 {
        self.health.overruns.load(Ordering::Relaxed)
    }

    /// Whether the device has been unplugged, or its server has gone.
    pub fn is_lost(&self) -> bool {
        self.health.lost.load(Ordering::Relaxed)
    }
}
