//! ArtTimeCode packets, and where they may go.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddrV4, UdpSocket};

use biphase_dsp::engine::{Signal, Signaller, Span};
use biphase_dsp::mtc::rate_code;

use super::{Output, Protocol};
use crate::show::Carrier;
use crate::typed;

/// Art-Net's port, at both ends.
pub const PORT: u16 = 6454;
/// The name, the opcode 0x9700 with its low byte first, version 14, a filler and stream 0.
pub const HEADER: &[u8; 14] = b"Art-Net\0\x00\x97\x00\x0E\x00\x00";

pub static PROTOCOL: Protocol = Protocol {
    key: "art-net",
    lamp: "ART-NET",
    caption: "ART-NET TO",
    help: "Send Art-Net time code to this node or network",
    value_name: "ADDRESS[:PORT]",
    own_port: None,
    is_midi: false,
    has_offset: true,
    cues: Carrier::None,
    parse: |text| address(text).map(shown),
    open: |text, _| {
        let to = address(text)?;
        let spare = socket(to, 0).map_err(|error| complaint(to, &error))?;
        Ok(Box::new(ArtNet { to, spare, signaller: Signaller::default() }))
    },
    is_there: |_| true,
};

/// One node, or one network's broadcast address. It is never 255.255.255.255.
fn address(text: &str) -> Result<SocketAddrV4, String> {
    let text = text.trim();
    let (host, port) = text.split_once(':').map_or((text, Some(PORT)), |(h, p)| (h, p.parse().ok()));
    let ip = if let Some(IpAddr::V4(ip)) = typed::ip(host) { Some(ip) } else { None };
    match (ip, port) {
        (Some(ip), _) if ip.is_broadcast() || ip.is_unspecified() => Err(format!(
            "Art-Net may not go to {ip}; give the receiver's address, or its network's, such as 2.255.255.255"
        )),
        (Some(ip), Some(port @ 1..)) => Ok(SocketAddrV4::new(ip, port)),
        _ => Err(format!("\"{text}\" is not an IPv4 address; type it as 2.0.0.10 or 2.0.0.10:{PORT}")),
    }
}

fn shown(address: SocketAddrV4) -> String {
    if address.port() == PORT { address.ip().to_string() } else { address.to_string() }
}

fn socket(to: SocketAddrV4, from_port: u16) -> io::Result<UdpSocket> {
    let from = if to.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
    let socket = UdpSocket::bind((from, from_port))?;
    socket.set_broadcast(true)?;
    // A full queue must not hold up the MIDI that shares this thread.
    socket.set_nonblocking(true)?;
    Ok(socket)
}

fn complaint(to: SocketAddrV4, error: &io::Error) -> String {
    format!("Art-Net cannot be sent to {}: {error}. Check the address and the network", shown(to))
}

struct ArtNet {
    to: SocketAddrV4,
    /// On any port, for when a receiver on this machine has Art-Net's.
    spare: UdpSocket,
    signaller: Signaller,
}

impl Output for ArtNet {
    fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8])) {
        self.signaller.play(span, |sample, signal| {
            if let Signal::Frame { label, rate } = signal {
                let time = [label.frames(), label.seconds(), label.minutes(), label.hours(), rate_code(rate)];
                emit(sample, &[&HEADER[..], &time].concat());
            }
        });
    }

    /// Some nodes take packets only from Art-Net's port. Sharing that with a receiver on this machine
    /// would take its packets, and keeping it would shut out one that starts later. So it is borrowed
    /// for each packet, if it is free.
    fn send(&mut self, packet: &[u8]) -> Result<(), String> {
        // Windows would let the loopback address be bound beside a receiver's wildcard, and give us its packets.
        let may_borrow = !(cfg!(windows) && self.to.ip().is_loopback());
        let borrowed = may_borrow.then(|| socket(self.to, PORT).ok()).flatten();
        let sent = borrowed.as_ref().unwrap_or(&self.spare).send_to(packet, self.to);
        sent.map(drop).map_err(|error| complaint(self.to, &error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_people_type_them() {
        assert_eq!((PROTOCOL.parse)(" 127.000.000.001 ").unwrap(), "127.0.0.1");
        assert_eq!((PROTOCOL.parse)("localhost:7000").unwrap(), "127.0.0.1:7000");
        for refused in ["255.255.255.255", "0.0.0.0:6454", "127.0.0", "127.0.0.1:0", "127.0.0.256", ""] {
            assert!((PROTOCOL.parse)(refused).is_err(), "{refused}");
        }
    }
}
