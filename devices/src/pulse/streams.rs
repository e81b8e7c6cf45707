//! Makes a stream, and moves its audio over the socket.

use std::ffi::CString;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self as pa, Command};

use super::server::{Packet, Server, Tag};
use super::volume::VolumeWatch;
use super::worker::{MOST_FRAMES, Worker};
use crate::host::Host;
use crate::priority::promote_this_thread;
use crate::stream::Health;
use crate::{Callback, Endpoint, Flow, Request, Stream, StreamFormat, TimeSource, cookie};

/// PulseAudio's own choice is two seconds. Much shorter than this, it drops audio on a busy machine.
const PERIODS_PER_SECOND: u32 = 25;
const SAMPLE_BYTES: usize = size_of::<f32>();

pub struct Pulse(pub TimeSource);

impl Host for Pulse {
    fn open(&mut self, endpoint: &Endpoint, request: Request, callback: Callback) -> Result<Stream> {
        let _ = cookie::make_if_missing();
        let mut server = Server::connect().context("the sound server is not running")?;
        let (flow, device) = (callback.flow(), CString::new(endpoint.id.as_str())?);
        let (index, name) = (None, Some(device.clone()));
        let (own_spec, channel_map) = match flow {
            Flow::Input => (server.ask(&Command::GetSourceInfo(pa::GetSourceInfo { index, name })))
                .map(|it: pa::SourceInfo| (it.sample_spec, it.channel_map)),
            Flow::Output => (server.ask(&Command::GetSinkInfo(pa::GetSinkInfo { index, name })))
                .map(|it: pa::SinkInfo| (it.sample_spec, it.channel_map)),
        }
        .ok()
        .with_context(|| format!("{endpoint} is no longer there"))?;

        let sample_rate = request.sample_rate.unwrap_or(own_spec.sample_rate);
        let period = request.buffer.unwrap_or(sample_rate / PERIODS_PER_SECOND);
        let format = StreamFormat { sample_rate, channels: own_spec.channels.into(), buffer: Some(period) };
        let sample_spec = pa::SampleSpec { format: pa::SampleFormat::Float32Le, sample_rate, ..own_spec };
        let period = period * (format.channels * SAMPLE_BYTES) as u32;
        let flags = StreamFlags { no_move: true, adjust_latency: true, ..Default::default() };
        let (channel, stream, wanted) = if flow == Flow::Input {
            let (source_name, buffer_attr) =
                (Some(device.clone()), BufferAttr { fragment_size: period, ..Default::default() });
            let params = pa::RecordStreamParams {
                sample_spec,
                channel_map,
                source_name,
                buffer_attr,
                flags,
                ..Default::default()
            };
            let made: pa::CreateRecordStreamReply = server.ask(&Command::CreateRecordStream(params))?;
            (made.channel, made.stream_index, 0)
        } else {
            let (sink_name, target_length, minimum_request_length) =
                (Some(device.clone()), 3 * period, period / 2);
            let buffer_attr = BufferAttr { target_length, minimum_request_length, ..Default::default() };
            let params = pa::PlaybackStreamParams {
                sample_spec,
                channel_map,
                sink_name,
                buffer_attr,
                flags,
                ..Default::default()
            };
            let made: pa::CreatePlaybackStreamReply = server.ask(&Command::CreatePlaybackStream(params))?;
            (made.channel, made.stream_index, made.requested_bytes as usize)
        };

        let (socket, health, clock) = (server.socket.try_clone()?, Arc::<Health>::default(), self.0.clone());
        let (noted, volume) = (health.clone(), VolumeWatch::new(flow, stream, device));
        let thread = std::thread::spawn(move || {
            promote_this_thread();
            let (worker, bytes) = (Worker::start(callback, format), Vec::new());
            let mut pump = Pump {
                server,
                worker,
                volume,
                health: noted,
                clock,
                flow,
                format,
                channel,
                origin: None,
                moved: 0,
                bytes,
                wanted,
            };
            while pump.step().is_ok() {}
            pump.health.note_loss();
        });
        Ok(Stream::new(format, health, SocketThread { socket, thread: Some(thread) }))
    }
}

/// The socket's thread. Dropping it stops it.
struct SocketThread {
    socket: UnixStream,
    thread: Option<JoinHandle<()>>,
}

impl Drop for SocketThread {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Audio that was to be heard this long ago is not merely late.
const STALE: Duration = Duration::from_millis(500);

/// What that thread holds. Sizes and offsets are in bytes.
struct Pump {
    server: Server,
    worker: Worker,
    volume: VolumeWatch,
    health: Arc<Health>,
    clock: TimeSource,
    flow: Flow,
    format: StreamFormat,
    channel: u32,
    /// When the stream's first sample passed the connector, in seconds, once the server has said.
    origin: Option<f64>,
    moved: i64,
    /// Audio that has come and is not yet a whole frame, or that is to go.
    bytes: Vec<u8>,
    /// What the server has asked to be given.
    wanted: usize,
}

impl Pump {
    fn step(&mut self) -> Result<()> {
        if self.wanted >= self.frame() {
            self.play()?;
        }
        self.volume.ask_if_due(&mut self.server)?;
        match self.server.receive()? {
            Packet::Audio => self.capture()?,
            Packet::Request(bytes) => self.wanted += bytes,
            Packet::Underflow => self.health.note_overrun(),
            Packet::Reply(Tag::Latency) => self.take_latency()?,
            Packet::Reply(tag) => self.volume.take_reply(tag, &self.server, &self.health),
            Packet::Other => {}
        }
        Ok(())
    }

    fn capture(&mut self) -> Result<()> {
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.extend_from_slice(&self.server.message);
        let whole = bytes.len() - bytes.len() % self.frame();
        for piece in bytes[..whole].chunks(MOST_FRAMES * self.frame()) {
            if let Some(at) = self.next_time() {
                self.worker.run(piece.as_chunks().0.iter().copied().map(f32::from_le_bytes), at)?;
                self.health.note_callback();
            }
            self.moved += piece.len() as i64;
        }
        bytes.drain(..whole);
        self.bytes = bytes;
        self.server.tell(Tag::Latency, &Command::GetRecordLatency(self.latency_params()))
    }

    fn play(&mut self) -> Result<()> {
        while self.wanted >= self.frame() {
            let length = (self.wanted / self.frame()).min(MOST_FRAMES) * self.frame();
            self.bytes.clear();
            // After a sleep or a hold the origin is stale, and would let the time from before it out.
            if self.next_time().is_some_and(|at| at + STALE < (self.clock)()) {
                self.origin = None;
            }
            // Until the sink is playing, no one knows when a sample will be heard.
            if let Some(at) = self.next_time() {
                let samples = self.worker.run(std::iter::repeat_n(0.0, length / SAMPLE_BYTES), at)?;
                self.bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
                self.health.note_callback();
            }
            self.bytes.resize(length, 0);
            pa::write_memblock(&mut self.server.socket, self.channel, &self.bytes, 0)?;
            (self.wanted, self.moved) = (self.wanted - length, self.moved + length as i64);
        }
        self.server.tell(Tag::Latency, &Command::GetPlaybackLatency(self.latency_params()))
    }

    fn latency_params(&self) -> pa::LatencyParams {
        pa::LatencyParams { channel: self.channel, now: SystemTime::now() }
    }

    fn take_latency(&mut self) -> Result<()> {
        if self.flow == Flow::Input {
            let now: pa::RecordLatency = self.server.reply()?;
            // A monitor has the audio before its sink plays it.
            let ahead = (now.sink_usec as f64 - now.source_usec as f64) / 1e6;
            self.origin = Some(self.on_clock(now.remote_time) + ahead - self.seconds(now.write_offset));
        } else {
            let now: pa::PlaybackLatency = self.server.reply()?;
            let heard = self.on_clock(now.remote_time) + now.sink_usec as f64 / 1e6;
            self.origin = now.playing.then(|| heard - self.seconds(now.read_offset)).or(self.origin);
        }
        Ok(())
    }

    /// The server's time of a moment ago, in seconds on the caller's clock.
    fn on_clock(&self, time: SystemTime) -> f64 {
        let age = time.elapsed().ok().filter(|&age| age < Duration::from_secs(1));
        (self.clock)().saturating_sub(age.unwrap_or_default()).as_secs_f64()
    }

    /// When the next byte to be moved passes the connector.
    fn next_time(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.origin? + self.seconds(self.moved)).ok()
    }

    fn frame(&self) -> usize {
        self.format.channels * SAMPLE_BYTES
    }

    fn seconds(&self, bytes: i64) -> f64 {
        bytes as f64 / self.frame() as f64 / f64::from(self.format.sample_rate)
    }
}
