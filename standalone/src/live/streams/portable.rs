//! Starts cpal streams in whatever sample format the device has.
//!
//! cpal's instants share no origin between streams: ALSA counts from each stream's own start.
//! So only the latency is taken from them, and it is laid on the control's clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{ErrorKind, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat, Stream, U24};

use super::callbacks::{Capture, Playback};
use super::stream::Health;
use crate::devices::Opened;

const TIMEOUT: Option<Duration> = Some(Duration::from_secs(5));

fn recorder(health: Arc<Health>) -> impl FnMut(cpal::Error) + Send + 'static {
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

pub fn input(opened: &Opened, mut capture: Capture, epoch: Instant, health: Arc<Health>) -> Result<Stream> {
    let on_error = recorder(health.clone());
    let stream = in_format_of!(opened, T => {
        let callback = move |samples: &[T], info: &InputCallbackInfo| {
            let latency = info.timestamp().callback.saturating_duration_since(info.timestamp().capture);
            capture.process::<T>(samples, epoch.elapsed().saturating_sub(latency));
            health.note_callback();
        };
        opened.device.build_input_stream(opened.config.config(), callback, on_error, TIMEOUT)?
    });
    stream.play()?;
    Ok(stream)
}

pub fn output(
    opened: &Opened,
    mut playback: Playback,
    epoch: Instant,
    health: Arc<Health>,
) -> Result<Stream> {
    let on_error = recorder(health.clone());
    let stream = in_format_of!(opened, T => {
        let callback = move |samples: &mut [T], info: &OutputCallbackInfo| {
            let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
            playback.process::<T>(samples, epoch.elapsed().saturating_add(latency));
            health.note_callback();
        };
        opened.device.build_output_stream(opened.config.config(), callback, on_error, TIMEOUT)?
    });
    stream.play()?;
    Ok(stream)
}
