//! python-osc as the other end of OSC, on the loopback address.

use std::io::{BufRead, BufReader};
use std::net::UdpSocket;
use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::programs::{Running, built};

/// `tests/peers/osc_peer.py`: a socket that python-osc reads and writes.
pub struct Peer {
    /// Its port.
    pub port: u16,
    orders: UdpSocket,
    lines: Receiver<String>,
    _program: Running,
}

impl Peer {
    /// Starts one on a free port.
    pub fn start() -> Peer {
        let (output, writer) = std::io::pipe().unwrap();
        let mut command = Command::new(built("../peers/bin/python"));
        let program = Running::start(
            command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers/osc_peer.py")).stdout(writer),
        );
        drop(command);
        let (to_test, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| to_test.send(line))
        });
        let ports =
            lines.recv().expect("the OSC peer did not start; `cargo xtask test` installs what it needs");
        let (port, orders_port) = ports.split_once(' ').unwrap();
        let orders = UdpSocket::bind("127.0.0.1:0").unwrap();
        orders.connect(format!("127.0.0.1:{orders_port}")).unwrap();
        Peer { port: port.parse().unwrap(), orders, lines, _program: program }
    }

    /// Sends `message`, which is a JSON array of an address and its arguments, to `port`.
    pub fn send(&self, port: u16, message: &str) {
        self.orders.send(format!("[{port}, {message}]").as_bytes()).unwrap();
    }

    /// The next message, in the same form.
    pub fn next(&self) -> String {
        self.lines.recv_timeout(Duration::from_secs(30)).expect("no OSC came")
    }

    /// The messages up to and including the next that has `text` in it.
    pub fn until(&self, text: &str) -> Vec<String> {
        let mut lines = vec![self.next()];
        while !lines[lines.len() - 1].contains(text) {
            assert!(lines.len() < 3000, "never {text}, in {:?}", &lines[lines.len() - 10..]);
            lines.push(self.next());
        }
        lines
    }
}
