//! OSC over UDP: the time, the state and the song as the display has them, and cues.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use biphase_dsp::engine::{Motion, Signal, Signaller, Span};
use biphase_dsp::time::{Label, Rate};
use rosc::{OscMessage, OscPacket, OscType};

use super::{Briefing, Opened, Output, Protocol};
use crate::show::Carrier;
use crate::typed;

/// What the address of each message of the status begins with.
pub const STATUS: &str = "/biphase/status/";

pub static PROTOCOL: Protocol = Protocol {
    key: "osc-out",
    lamp: "OSC",
    caption: "OSC TO",
    help: "Send the cues' OSC here, with the time, the state and the song",
    value_name: "ADDRESS:PORT",
    own_port: None,
    is_midi: false,
    has_offset: false,
    cues: Carrier::Osc,
    parse: address,
    open: |address, _| open(address),
    is_there: |_| true,
};

/// An address or a computer's name, and a port. A port alone is on this computer.
fn address(text: &str) -> Result<String, String> {
    let (host, port) = text.rsplit_once(':').map_or(("localhost", text), |(host, port)| (host.trim(), port));
    let is_name = host.starts_with(|first: char| first.is_ascii_alphabetic())
        && host.chars().all(|letter| letter.is_ascii_alphanumeric() || "-._".contains(letter));
    match (typed::ip(host), port.trim().parse::<u16>()) {
        (Some(ip), Ok(port @ 1..)) if !ip.is_unspecified() => Ok(SocketAddr::new(ip, port).to_string()),
        (None, Ok(port @ 1..)) if is_name => Ok(format!("{}:{port}", host.to_lowercase())),
        _ => Err(format!(
            "\"{}\" is not the receiver's address and port; type them as 10.0.0.5:53000",
            text.trim()
        )),
    }
}

fn open(address: &str) -> Opened {
    let complain = |error: std::io::Error| complaint(address, &error);
    // Many receivers listen only on IPv4.
    let found = address.to_socket_addrs().map_err(complain)?.min_by_key(SocketAddr::is_ipv6);
    let to = found.ok_or_else(|| complain(std::io::ErrorKind::NotFound.into()))?;
    let from: IpAddr = match (to.ip().is_loopback(), to.is_ipv4()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv6Addr::LOCALHOST.into(),
        (false, true) => Ipv4Addr::UNSPECIFIED.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((from, 0)).map_err(complain)?;
    // A full queue must not hold up the MIDI that shares this thread.
    socket
        .set_nonblocking(true)
        .and_then(|()| if to.is_ipv4() { socket.set_broadcast(true) } else { Ok(()) })
        .map_err(complain)?;
    Ok(Box::new(Osc {
        to,
        socket,
        signaller: Signaller::default(),
        briefing: Briefing::default(),
        wait: 0.0,
    }))
}

fn complaint(to: impl std::fmt::Display, error: &std::io::Error) -> String {
    format!("OSC cannot be sent to {to}: {error}. Check the address and the network")
}

/// The bytes of a message.
pub fn message(address: &str, args: Vec<OscType>) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.to_owned(), args }))
        .unwrap_or_default()
}

/// The status when `frame` is showing. Each message has one argument, so that a button box can show it.
pub fn status_messages(briefing: &Briefing, frame: Option<(Label, Rate)>) -> Vec<Vec<u8>> {
    let (songs, chosen) = &briefing.songs;
    let song = frame.and_then(|(label, rate)| songs.at(label, rate, *chosen));
    let mut values: Vec<(&str, OscType)> = vec![
        ("time", frame.map(|(label, _)| label.to_string()).unwrap_or_default().into()),
        ("state", briefing.state.into()),
        ("song", song.map(|song| songs.title(song.index)).unwrap_or_default().into()),
    ];
    if !songs.is_empty() {
        let seconds = |time: Option<biphase_dsp::time::Position>| {
            OscType::Float(time.unwrap_or_default().seconds() as f32)
        };
        values.push(("elapsed", seconds(song.map(|song| song.elapsed))));
        values.push(("remaining", seconds(song.and_then(|song| song.remaining))));
    }
    values.into_iter().map(|(name, value)| message(&format!("{STATUS}{name}"), vec![value])).collect()
}

struct Osc {
    to: SocketAddr,
    socket: UdpSocket,
    signaller: Signaller,
    briefing: Briefing,
    /// Seconds from the start of the next span until the status is due.
    wait: f64,
}

impl Output for Osc {
    /// A time that runs is told at the start of a frame, so that it is true when it arrives.
    fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8])) {
        let (briefing, hertz) = (&self.briefing, f64::from(span.sample_rate.max(1)));
        let (interval, half_frame) =
            (1.0 / f64::from(briefing.osc_rate.max(1)), 0.5 / span.rate.carrier().fps());
        let mut tell = |sample: usize, frame| {
            let now = sample as f64 / hertz;
            if briefing.osc_rate > 0 && now > self.wait - half_frame {
                self.wait = self.wait.max(now - half_frame) + interval;
                status_messages(briefing, frame).iter().for_each(|packet| emit(sample, packet));
            }
        };
        self.signaller.play(span, |sample, signal| {
            if let (Signal::Frame { label, rate }, true) = (signal, span.speed != 0.0) {
                tell(sample, Some((label.position(rate).label(span.rate), span.rate)));
            }
        });
        if span.speed == 0.0 {
            // The display is behind the output by its latency, and may not have stopped yet.
            let parked = (span.motion == Motion::Parked).then(|| (span.position.label(span.rate), span.rate));
            tell(0, briefing.standing.or(parked));
        }
        self.wait -= span.length as f64 / hertz;
    }

    fn brief(&mut self, briefing: &Briefing) {
        (self.briefing, self.wait) = (briefing.clone(), 0.0);
    }

    fn send(&mut self, packet: &[u8]) -> Result<(), String> {
        self.socket.send_to(packet, self.to).map(drop).map_err(|error| complaint(self.to, &error))
    }
}
