//! An Art-Net node on the loopback address, for the plugin to send to.

use std::io::ErrorKind;
use std::net::UdpSocket;

/// It listens from when it is opened.
pub struct Node(UdpSocket);

impl Node {
    /// Listens on a free port.
    pub fn open() -> Node {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_nonblocking(true).unwrap();
        Node(socket)
    }

    /// Saved state of version 1 that generates from 01:02:03;04 on channel 2, and sends only to this node.
    pub fn plugin_state(&self) -> String {
        include_str!("../fixtures/plugin-state-1.json")
            .replace("127.0.0.1", &self.0.local_addr().unwrap().to_string())
            .replace(r#"{\"named\":\"IAC Bus 1\"}"#, "null")
    }

    /// The hour of each ArtTimeCode packet that has come since the last call.
    pub fn hours_heard(&self) -> Vec<u8> {
        let (mut hours, mut packet) = (Vec::new(), [0; 64]);
        loop {
            match self.0.recv(&mut packet) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return hours,
                length => assert_eq!((length.unwrap(), &packet[..10]), (19, &b"Art-Net\0\x00\x97"[..])),
            }
            hours.push(packet[17]);
        }
    }
}
