//! Remembers what our ports are connected to, so that a new client is wired as the last one was.

use std::collections::HashMap;

use jack::{Client, Port, PortFlags, PortSpec, Unowned};

use crate::Flow;
use crate::jack_card::card_ports;

/// A server that is closing down undoes connections too, so one must stay undone for a few looks.
const LOOKS_TO_FORGET: u32 = 5;

pub struct OurPort {
    pub name: String,
    pub port: Port<Unowned>,
    /// The channel, from 0, if it is an audio port.
    pub channel: Option<usize>,
}

impl OurPort {
    pub fn new<P: PortSpec>(port: &Port<P>, channel: Option<usize>) -> OurPort {
        OurPort { name: port.short_name().unwrap_or_default(), port: port.clone_unowned(), channel }
    }

    fn is_output(&self) -> bool {
        self.port.flags().contains(PortFlags::IS_OUTPUT)
    }

    /// The two names, in the order in which JACK takes them.
    fn with(&self, peer: &str) -> (String, String) {
        let (ours, peer) = (self.port.name().unwrap_or_default(), peer.to_owned());
        if self.is_output() { (ours, peer) } else { (peer, ours) }
    }

    fn connect(&self, client: &Client, peer: &str) {
        let (from, to) = self.with(peer);
        // One that fails is still missing at the next look.
        let _ = client.port_by_name(peer).map(|_| client.connect_ports_by_name(&from, &to));
    }
}

#[derive(Clone, Copy)]
enum Wire {
    /// It is to be made as soon as the other port is there.
    Awaited,
    /// It was made, and has been missing for this many looks.
    Made(u32),
}

#[derive(Default)]
pub struct Wiring {
    /// The peers of each of our ports.
    wires: HashMap<String, HashMap<String, Wire>>,
    /// The peer that the user has named for a MIDI port.
    chosen: HashMap<String, String>,
}

impl Wiring {
    /// Has a new port wired as its namesake was. An audio port that has had none goes to the card's of its number.
    pub fn await_again(&mut self, client: &Client, port: &OurPort) {
        let wires = self.wires.entry(port.name.clone()).or_insert_with(|| {
            let card = card_ports(client, if port.is_output() { Flow::Output } else { Flow::Input });
            let peer = port.channel.and_then(|channel| card.into_iter().nth(channel));
            peer.map(|peer| (peer, Wire::Awaited)).into_iter().collect()
        });
        wires.values_mut().for_each(|wire| *wire = Wire::Awaited);
    }

    /// Makes the connections that are awaited, and learns of those that the user has changed.
    pub fn keep(&mut self, client: &Client, ports: &[OurPort]) {
        for port in ports {
            let wires = self.wires.entry(port.name.clone()).or_default();
            for (peer, wire) in wires.iter_mut() {
                match wire {
                    Wire::Awaited => port.connect(client, peer),
                    Wire::Made(missing) => *missing += 1,
                }
            }
            wires.extend(port.port.get_connections().into_iter().map(|peer| (peer, Wire::Made(0))));
            wires.retain(|_, wire| !matches!(wire, Wire::Made(LOOKS_TO_FORGET..)));
        }
    }

    /// Connects `port` to the peer that the user has named, in place of the last that was.
    pub fn choose(&mut self, client: &Client, port: &OurPort, peer: Option<String>) {
        if self.chosen.get(&port.name) == peer.as_ref() {
            return;
        }
        let wires = self.wires.entry(port.name.clone()).or_default();
        if let Some(old) = self.chosen.remove(&port.name) {
            wires.remove(&old);
            let (from, to) = port.with(&old);
            let _ = client.disconnect_ports_by_name(&from, &to);
        }
        if let Some(peer) = peer {
            wires.insert(peer.clone(), Wire::Awaited);
            self.chosen.insert(port.name.clone(), peer);
        }
    }
}
