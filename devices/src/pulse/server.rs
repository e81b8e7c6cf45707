//! One connection to the server, in its native protocol.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use pulseaudio::protocol::{self as pa, Command, CommandReply};

const TIMEOUT: Duration = Duration::from_secs(5);

/// What a command asks for. The server puts this number on its reply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Setup,
    Latency,
    StreamVolume,
    DeviceVolume,
}

/// What the server has sent.
pub enum Packet {
    /// Audio, which is in [`Server::message`].
    Audio,
    /// A reply, for [`Server::reply`] to read.
    Reply(Tag),
    /// It wants this many more bytes to play.
    Request(usize),
    Underflow,
    Other,
}

pub struct Server {
    pub socket: UnixStream,
    version: u16,
    /// The last message received, with its descriptor if it is no audio.
    pub message: Vec<u8>,
}

impl Server {
    pub fn connect() -> Result<Server> {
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

    /// Sends a command, and does not wait for its reply.
    pub fn tell(&mut self, tag: Tag, command: &Command) -> Result<()> {
        Ok(pa::write_command_message(&mut self.socket, tag as u32, command, self.version)?)
    }

    /// Sends a command and reads its reply, before any stream runs.
    pub fn ask<R: CommandReply>(&mut self, command: &Command) -> Result<R> {
        self.tell(Tag::Setup, command)?;
        self.receive()?;
        self.reply()
    }

    /// Waits for the next message. It is an error if that ends the stream.
    pub fn receive(&mut self) -> Result<Packet> {
        let mut head = [0; pa::DESCRIPTOR_SIZE];
        self.socket.read_exact(&mut head)?;
        let descriptor = pa::read_descriptor(&mut &head[..])?;
        let is_audio = descriptor.channel != u32::MAX;
        self.message.clear();
        self.message.extend(head.iter().filter(|_| !is_audio));
        (&self.socket).take(descriptor.length.into()).read_to_end(&mut self.message)?;
        if is_audio {
            return Ok(Packet::Audio);
        }
        Ok(match pa::read_command_message(&mut &self.message[..], self.version) {
            Ok((_, Command::PlaybackStreamKilled(_) | Command::RecordStreamKilled(_))) => {
                bail!("the device has gone")
            }
            Ok((_, Command::PlaybackStreamMoved(_) | Command::RecordStreamMoved(_))) => {
                bail!("the stream was moved")
            }
            Ok((_, Command::Request(request))) => Packet::Request(request.length as usize),
            Ok((_, Command::Underflow(_))) => Packet::Underflow,
            Ok((number, Command::Reply)) => {
                let mut tags = [Tag::Latency, Tag::StreamVolume, Tag::DeviceVolume].into_iter();
                tags.find(|&tag| tag as u32 == number).map_or(Packet::Other, Packet::Reply)
            }
            _ => Packet::Other,
        })
    }

    pub fn reply<R: CommandReply>(&self) -> Result<R> {
        Ok(pa::read_reply_message(&mut &self.message[..], self.version)?.1)
    }
}
