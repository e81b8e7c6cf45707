//! Keeps asking what the server does to a stream's level, which a mixer can change at any time.

use std::ffi::CString;
use std::sync::PoisonError;
use std::time::{Duration, Instant};

use anyhow::Result;
use pulseaudio::protocol::{self as pa, Command};

use super::server::{Server, Tag};
use crate::stream::Health;
use crate::{Flow, Volume};

const INTERVAL: Duration = Duration::from_millis(250);
/// PipeWire gives a new stream's volume as zero until it has been linked, which takes less than this.
const LINKING: Duration = Duration::from_secs(1);

pub struct VolumeWatch {
    flow: Flow,
    stream: u32,
    device: CString,
    due: Instant,
    opened: Instant,
}

impl VolumeWatch {
    /// `stream` is the server's number for ours.
    pub fn new(flow: Flow, stream: u32, device: CString) -> VolumeWatch {
        VolumeWatch { flow, stream, device, due: Instant::now(), opened: Instant::now() }
    }

    pub fn ask_if_due(&mut self, server: &mut Server) -> Result<()> {
        if Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + INTERVAL;
        let (index, name) = (None, Some(self.device.clone()));
        let (stream, device) = match self.flow {
            Flow::Input => (
                Command::GetSourceOutputInfo(self.stream),
                Command::GetSourceInfo(pa::GetSourceInfo { index, name }),
            ),
            Flow::Output => (
                Command::GetSinkInputInfo(self.stream),
                Command::GetSinkInfo(pa::GetSinkInfo { index, name }),
            ),
        };
        server.tell(Tag::StreamVolume, &stream)?;
        server.tell(Tag::DeviceVolume, &device)
    }

    /// A reply that cannot be read says nothing of the level, and is no reason to end the stream.
    pub fn take_reply(&self, tag: Tag, server: &Server, health: &Health) {
        let is_stream = tag == Tag::StreamVolume;
        let reply = match (self.flow, is_stream) {
            (Flow::Input, true) => server.reply().map(|it: pa::SourceOutputInfo| (it.cvolume, it.muted)),
            (Flow::Input, false) => server.reply().map(|it: pa::SourceInfo| (it.cvolume, it.muted)),
            (Flow::Output, true) => server.reply().map(|it: pa::SinkInputInfo| (it.cvolume, it.muted)),
            (Flow::Output, false) => server.reply().map(|it: pa::SinkInfo| (it.cvolume, it.muted)),
        };
        let Ok((levels, is_muted)) = reply else { return };
        let is_zero = levels.channels().iter().all(|level| level.to_db() == f32::NEG_INFINITY);
        if is_stream && is_zero && self.opened.elapsed() < LINKING {
            return;
        }
        let mut volumes = health.volumes.lock().unwrap_or_else(PoisonError::into_inner);
        let channels = volumes.len().max(levels.channels().len());
        volumes.resize(channels, Volume::default());
        for (volume, level) in volumes.iter_mut().zip(levels.channels()) {
            let db = if is_stream { &mut volume.stream_db } else { &mut volume.device_db };
            *db = if is_muted { f32::NEG_INFINITY } else { level.to_db() };
        }
    }
}
