//! Starts cpal streams in whatever sample format the device has.
//!
//! cpal's instants share no origin between streams: ALSA counts from each stream's own start.
//! So only the latency is taken from them, and it is laid on the caller's clock.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat, U24};

use crate::host::Host;
use crate::interleaved::Planes;
use crate::quirks::Quirks;
use crate::stream::Health;
use crate::{Callback, Endpoint, Request, Stream, StreamFormat, TimeSource, catalogue, ring};

const TIMEOUT: Option<Duration> = Some(Duration::from_secs(5));

fn error_handler(health: Arc<Health>) -> impl FnMut(cpal::Error) + Send + 'static {
    move |error| match error.kind() {
        ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
            health.note_loss()
        }
        // The system has moved the stream to its new default. It is opened again where it was.
        ErrorKind::DeviceChanged => health.note_loss(),
        ErrorKind::RealtimeDenied => {}
        _ => health.note_overrun(),
    }
}

/// Evaluates `$build` with `$sample` as the type of the device's samples.
macro_rules! in_format {
    ($format:expr, $sample:ident => $build:expr) => {
        in_format!($format, $sample => $build;
            I8 i8, I16 i16, I24 I24, I32 i32, I64 i64, U8 u8, U16 u16, U24 U24, U32 u32, U64 u64, F32 f32, F64 f64)
    };
    ($format:expr, $sample:ident => $build:expr; $($name:ident $type:ty),*) => {
        match $format {
            $(SampleFormat::$name => {
                type $sample = $type;
                $build
            })*
            other => bail!("it has only {other} samples, which are not PCM"),
        }
    };
}

/// Any host that cpal reaches.
pub(crate) struct Portable(pub TimeSource);

impl Host for Portable {
    fn open(&mut self, endpoint: &Endpoint, request: Request, callback: Callback) -> Result<Stream> {
        let (device, supported) = catalogue::reach(endpoint, request)?;
        let quirks = Quirks::of(endpoint.host);
        let lease = quirks.has_one_driver.then(|| catalogue::roster().lease(&endpoint.id)).transpose()?;
        let mut config = supported.config();
        let ring = quirks.buffer_is_ring.then(|| ring::usual_length(config.sample_rate));
        config.buffer_size = request.buffer.or(ring).map_or(BufferSize::Default, BufferSize::Fixed);
        let format = StreamFormat {
            sample_rate: config.sample_rate,
            channels: config.channels.into(),
            buffer: request.buffer,
        };
        let (health, clock, mut planes) = (Arc::<Health>::default(), self.0.clone(), Planes::new(format));
        let (on_error, noted) = (error_handler(health.clone()), health.clone());
        let stream = match callback {
            Callback::Capture(mut capture) => in_format!(supported.sample_format(), T => {
                let callback = move |samples: &[T], info: &InputCallbackInfo| {
                    let latency = info.timestamp().callback.saturating_duration_since(info.timestamp().capture);
                    planes.capture::<T>(&mut *capture, samples, clock().saturating_sub(latency));
                    noted.note_callback();
                    noted.audio_thread.introduce();
                };
                device.build_input_stream(config, callback, on_error, TIMEOUT)?
            }),
            Callback::Playback(mut playback) => in_format!(supported.sample_format(), T => {
                let mut gauge = ring::Gauge::default();
                let callback = move |samples: &mut [T], info: &OutputCallbackInfo| {
                    if quirks.buffer_is_ring && gauge.has_run_dry(samples.len()) {
                        noted.note_overrun();
                    }
                    let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
                    planes.play::<T>(&mut *playback, samples, clock().saturating_add(latency));
                    noted.note_callback();
                    noted.audio_thread.introduce();
                };
                device.build_output_stream(config, callback, on_error, TIMEOUT)?
            }),
        };
        stream.play()?;
        Ok(Stream::new(format, health, (stream, lease)))
    }
}
