//! Streams that stay on their PulseAudio device.
//!
//! When a sink goes, or the default changes, the server moves cpal's streams to another, and code
//! would come out of the loudspeakers. These are made with `no_move`, so the server ends them instead.

use std::ffi::CString;
use std::io::Read;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, bail};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self as pa, Command, CommandReply};

use super::callbacks::{Capture, Playback};
use super::stream::Health;
use crate::devices::Opened;

/// PulseAudio's own choice is two seconds. Much shorter than this, it drops audio on a busy machine.
const PERIODS_PER_SECOND: u32 = 25;
const TIMEOUT: Duration = Duration::from_secs(5);
const SAMPLE_BYTES: usize = size_of::<f32>();

/// The thread of a stream. Dropping it stops it.
pub struct Running {
    socket: UnixStream,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

pub fn input(device: &Opened, mut capture: Capture, epoch: Instant, health: Arc<Health>) -> Result<Running> {
    let (mut server, form) = (Server::connect()?, Form::of(device)?);
    let about = pa::GetSourceInfo { index: None, name: form.name.clone() };
    let params = pa::RecordStreamParams {
        sample_spec: form.spec,
        channel_map: server.ask::<pa::SourceInfo>(&Command::GetSourceInfo(about))?.channel_map,
        source_name: form.name.clone(),
        buffer_attr: BufferAttr { fragment_size: form.period, ..Default::default() },
        flags: pinned(),
        ..Default::default()
    };
    let channel = server.ask::<pa::CreateRecordStreamReply>(&Command::CreateRecordStream(params))?.channel;
    let (mut origin, mut taken, mut bytes, mut samples) = (None, 0, Vec::new(), Vec::new());
    server.run(health.clone(), move |server| {
        if server.receive()?.channel == channel {
            health.note_callback();
            bytes.extend_from_slice(&server.message);
            let whole = bytes.len() - bytes.len() % form.frame;
            samples.clear();
            samples.extend(bytes[..whole].as_chunks().0.iter().copied().map(f32::from_le_bytes));
            if let Some(origin) = origin {
                capture.process::<f32>(&samples, form.time(origin, taken));
            }
            bytes.drain(..whole);
            taken += whole as i64;
            return server
                .tell(&Command::GetRecordLatency(pa::LatencyParams { channel, now: SystemTime::now() }));
        }
        if let Some(Command::Reply) = server.command()? {
            let now: pa::RecordLatency = server.reply()?;
            // A monitor has the audio before its sink plays it.
            let ahead = (now.sink_usec as f64 - now.source_usec as f64) / 1e6;
            origin = Some(on_clock(now.remote_time, epoch) + ahead - form.seconds(now.write_offset));
        }
        Ok(())
    })
}

pub fn output(
    device: &Opened,
    mut playback: Playback,
    epoch: Instant,
    health: Arc<Health>,
) -> Result<Running> {
    let (mut server, form) = (Server::connect()?, Form::of(device)?);
    let about = pa::GetSinkInfo { index: None, name: form.name.clone() };
    let (target_length, minimum_request_length) = (3 * form.period, form.period / 2);
    let params = pa::PlaybackStreamParams {
        sample_spec: form.spec,
        channel_map: server.ask::<pa::SinkInfo>(&Command::GetSinkInfo(about))?.channel_map,
        sink_name: form.name.clone(),
        buffer_attr: BufferAttr { target_length, minimum_request_length, ..Default::default() },
        flags: pinned(),
        ..Default::default()
    };
    let stream: pa::CreatePlaybackStreamReply = server.ask(&Command::CreatePlaybackStream(params))?;
    let (channel, mut wanted) = (stream.channel, stream.requested_bytes as usize);
    let (mut origin, mut written, mut bytes, mut samples) = (None, 0, Vec::new(), Vec::new());
    server.run(health.clone(), move |server| {
        if wanted >= form.frame {
            health.note_callback();
            let whole = wanted - wanted % form.frame;
            samples.clear();
            samples.resize(whole / SAMPLE_BYTES, 0.0);
            // Until the sink is playing, no one knows when a sample will be heard.
            if let Some(origin) = origin {
                playback.process::<f32>(&mut samples, form.time(origin, written));
            }
            bytes.clear();
            bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
            pa::write_memblock(&mut server.socket, channel, &bytes, 0)?;
            (wanted, written) = (wanted - whole, written + whole as i64);
            server
                .tell(&Command::GetPlaybackLatency(pa::LatencyParams { channel, now: SystemTime::now() }))?;
        }
        server.receive()?;
        match server.command()? {
            Some(Command::Request(request)) => wanted += request.length as usize,
            Some(Command::Underflow(_)) => health.note_overrun(),
            Some(Command::Reply) => {
                let now: pa::PlaybackLatency = server.reply()?;
                let heard = on_clock(now.remote_time, epoch) + now.sink_usec as f64 / 1e6;
                origin = now.playing.then(|| heard - form.seconds(now.read_offset)).or(origin);
            }
            _ => {}
        }
        Ok(())
    })
}

fn pinned() -> StreamFlags {
    StreamFlags { no_move: true, adjust_latency: true, ..Default::default() }
}

/// The server's time of a moment ago, in seconds on the control's clock.
fn on_clock(time: SystemTime, epoch: Instant) -> f64 {
    let age = time.elapsed().ok().filter(|&age| age < Duration::from_secs(1));
    epoch.elapsed().saturating_sub(age.unwrap_or_default()).as_secs_f64()
}

/// The device, and the form of its samples. Sizes are in bytes.
struct Form {
    name: Option<CString>,
    spec: pa::SampleSpec,
    frame: usize,
    period: u32,
}

impl Form {
    fn of(device: &Opened) -> Result<Form> {
        let (sample_rate, frame) = (device.config.sample_rate(), device.channels() * SAMPLE_BYTES);
        let channels = device.channels().try_into()?;
        Ok(Form {
            name: Some(CString::new(device.endpoint.id.as_str())?),
            spec: pa::SampleSpec { format: pa::SampleFormat::Float32Le, channels, sample_rate },
            frame,
            period: sample_rate / PERIODS_PER_SECOND * frame as u32,
        })
    }

    fn seconds(&self, bytes: i64) -> f64 {
        bytes as f64 / self.frame as f64 / f64::from(self.spec.sample_rate)
    }

    /// When byte `offset` passes the connector, if the stream's first did at `origin`.
    fn time(&self, origin: f64, offset: i64) -> Duration {
        Duration::try_from_secs_f64(origin + self.seconds(offset)).unwrap_or_default()
    }
}

struct Server {
    socket: UnixStream,
    version: u16,
    /// The last message received, with its descriptor if it is no audio.
    message: Vec<u8>,
}

impl Server {
    fn connect() -> Result<Server> {
        let socket =
            UnixStream::connect(pulseaudio::socket_path_from_env().context("no server is running")?)?;
        socket.set_read_timeout(Some(TIMEOUT))?;
        let mut server = Server { socket, version: pa::MAX_VERSION, message: Vec::new() };
        let cookie =
            pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok()).unwrap_or_default();
        let auth =
            pa::AuthParams { version: server.version, supports_shm: false, supports_memfd: false, cookie };
        server.version = server.version.min(server.ask::<pa::AuthReply>(&Command::Auth(auth))?.version);
        let mut props = pa::Props::new();
        props.set(pa::Prop::ApplicationName, c"Biphase");
        server.ask::<pa::SetClientNameReply>(&Command::SetClientName(props))?;
        Ok(server)
    }

    /// Repeats `step` on a new thread, until the stream ends.
    fn run(
        mut self,
        health: Arc<Health>,
        mut step: impl FnMut(&mut Server) -> Result<()> + Send + 'static,
    ) -> Result<Running> {
        let socket = self.socket.try_clone()?;
        let thread = std::thread::spawn(move || {
            while step(&mut self).is_ok() {}
            health.note_loss();
        });
        Ok(Running { socket, thread: Some(thread) })
    }

    fn tell(&mut self, command: &Command) -> Result<()> {
        Ok(pa::write_command_message(&mut self.socket, 0, command, self.version)?)
    }

    fn ask<R: CommandReply>(&mut self, command: &Command) -> Result<R> {
        self.tell(command)?;
        self.receive()?;
        self.reply()
    }

    fn receive(&mut self) -> Result<pa::Descriptor> {
        let mut head = [0; pa::DESCRIPTOR_SIZE];
        self.socket.read_exact(&mut head)?;
        let descriptor = pa::read_descriptor(&mut &head[..])?;
        self.message.clear();
        self.message.extend(head.iter().filter(|_| descriptor.channel == u32::MAX));
        (&self.socket).take(descriptor.length.into()).read_to_end(&mut self.message)?;
        Ok(descriptor)
    }

    fn reply<R: CommandReply>(&self) -> Result<R> {
        Ok(pa::read_reply_message(&mut &self.message[..], self.version)?.1)
    }

    /// What the last message says, if it is one that we know. It is an error if that ends the stream.
    fn command(&self) -> Result<Option<Command>> {
        match pa::read_command_message(&mut &self.message[..], self.version).ok().map(|(_, command)| command)
        {
            Some(Command::PlaybackStreamKilled(_) | Command::RecordStreamKilled(_)) => {
                bail!("the device has gone")
            }
            Some(Command::PlaybackStreamMoved(_) | Command::RecordStreamMoved(_)) => {
                bail!("the stream was moved")
            }
            command => Ok(command),
        }
    }
}
