//! ArtTimeCode packets, and where they may go.

use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::str::FromStr;
use std::{fmt, io};

use biphase_dsp::mtc::rate_code;
use biphase_dsp::time::{Label, Rate};
use serde::{Deserialize, Serialize};

const PORT: u16 = 6454;
/// The name, the opcode 0x9700 with its low byte first, version 14, a filler and stream 0.
const HEADER: &[u8; 14] = b"Art-Net\0\x00\x97\x00\x0E\x00\x00";

/// One node, or one network's broadcast address. It is never 255.255.255.255.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ArtNetAddress(SocketAddrV4);

impl FromStr for ArtNetAddress {
    type Err = String;

    fn from_str(text: &str) -> Result<ArtNetAddress, String> {
        let text = text.trim();
        let (host, port) = text.split_once(':').map_or((text, Some(PORT)), |(h, p)| (h, p.parse().ok()));
        // Consoles show addresses with leading zeros, which the standard parser refuses.
        let octets: Option<Vec<u8>> = host.split('.').map(|octet| octet.trim().parse().ok()).collect();
        let ip = octets.and_then(|octets| <[u8; 4]>::try_from(octets).ok()).map(Ipv4Addr::from);
        match (ip.or(host.eq_ignore_ascii_case("localhost").then_some(Ipv4Addr::LOCALHOST)), port) {
            (Some(ip), _) if ip.is_broadcast() || ip.is_unspecified() => Err(format!(
                "Art-Net may not go to {ip}; give the receiver's address, or its network's, such as 2.255.255.255"
            )),
            (Some(ip), Some(port @ 1..)) => Ok(ArtNetAddress(SocketAddrV4::new(ip, port))),
            _ => Err(format!("\"{text}\" is not an IPv4 address; type it as 2.0.0.10 or 2.0.0.10:{PORT}")),
        }
    }
}

impl fmt::Display for ArtNetAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.port() == PORT { self.0.ip().fmt(f) } else { self.0.fmt(f) }
    }
}

impl TryFrom<String> for ArtNetAddress {
    type Error = String;

    fn try_from(text: String) -> Result<ArtNetAddress, String> {
        text.parse()
    }
}

impl From<ArtNetAddress> for String {
    fn from(address: ArtNetAddress) -> String {
        address.to_string()
    }
}

pub(super) struct ArtNet {
    socket: UdpSocket,
    address: ArtNetAddress,
}

impl ArtNet {
    pub fn open(address: ArtNetAddress) -> Result<ArtNet, String> {
        let from = if address.0.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
        let open = || {
            let socket = UdpSocket::bind((from, 0))?;
            socket.set_broadcast(true)?;
            // A full queue must not hold up the MIDI that shares this thread.
            socket.set_nonblocking(true)?;
            Ok(ArtNet { socket, address })
        };
        open().map_err(|error| complaint(address, &error))
    }

    pub fn send(&self, label: Label, rate: Rate) -> Result<(), String> {
        let time = [label.frames(), label.seconds(), label.minutes(), label.hours(), rate_code(rate)];
        let sent = self.socket.send_to(&[&HEADER[..], &time].concat(), self.address.0);
        sent.map(drop).map_err(|error| complaint(self.address, &error))
    }
}

fn complaint(address: ArtNetAddress, error: &io::Error) -> String {
    format!("Art-Net cannot be sent to {address}: {error}. Check the address and the network")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_people_type_them() {
        let shown = |text: &str| text.parse::<ArtNetAddress>().map(String::from);
        assert_eq!(shown(" 127.000.000.001 ").unwrap(), "127.0.0.1");
        assert_eq!(shown("localhost:7000").unwrap(), "127.0.0.1:7000");
        for refused in ["255.255.255.255", "0.0.0.0:6454", "127.0.0", "127.0.0.1:0", "127.0.0.256", ""] {
            assert!(shown(refused).is_err(), "{refused}");
        }
    }
}
