//! JACK as a host. Its streams share one client, which closes with the last of them.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use anyhow::{Result, ensure};
use jack::{MidiIn, PortFlags, PortSpec};

use super::client::{Client, midi_port_name};
use super::process::{Socket, Switches};
use super::wiring::Wiring;
use crate::host::Host;
use crate::{
    Callback, Endpoint, Flow, Graph, MidiSink, MidiSource, Pace, Request, Stream, StreamFormat, TimeSource,
};

/// JACK works out the latencies of new connections within this.
const SETTLING: Duration = Duration::from_millis(60);

pub struct Jack {
    clock: TimeSource,
    client: Weak<Mutex<Client>>,
    /// Shared with the client's callback, so it also shows whether an old client is still closing.
    switches: Arc<Switches>,
    wiring: Wiring,
    clients_made: u64,
}

/// A stream's hold on the client. Dropping it takes the callback away.
struct Plug {
    socket: Socket<Callback>,
    _client: Arc<Mutex<Client>>,
}

impl Drop for Plug {
    fn drop(&mut self) {
        self.socket.with(Option::take);
    }
}

fn lock(client: &Mutex<Client>) -> MutexGuard<'_, Client> {
    client.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Jack {
    pub fn new(clock: TimeSource) -> Jack {
        Jack {
            clock,
            client: Weak::new(),
            switches: Arc::default(),
            wiring: Wiring::default(),
            clients_made: 0,
        }
    }

    /// The client, unless there is none or its server has gone.
    fn running(&self) -> Option<Arc<Mutex<Client>>> {
        self.client.upgrade().filter(|client| !lock(client).health.is_lost())
    }

    fn connect(&mut self) -> Result<Arc<Mutex<Client>>> {
        if let Some(client) = self.running() {
            return Ok(client);
        }
        // libjack makes and closes one client at a time, so a close that hangs would hang this too.
        ensure!(Arc::strong_count(&self.switches) == 1, "the JACK server does not answer");
        let client =
            Arc::new(Mutex::new(Client::start(self.clock.clone(), self.switches.clone(), &mut self.wiring)?));
        (self.client, self.clients_made) = (Arc::downgrade(&client), self.clients_made + 1);
        Ok(client)
    }

    fn plug_in(
        &mut self,
        client: Arc<Mutex<Client>>,
        socket: Socket<Callback>,
        channels: usize,
        callback: Callback,
    ) -> Stream {
        self.tend();
        std::thread::sleep(SETTLING);
        socket.with(|slot| *slot = Some(callback));
        let locked = lock(&client);
        let (jack, health) = (locked.jack(), locked.health.clone());
        let format =
            StreamFormat { sample_rate: jack.sample_rate(), channels, buffer: Some(jack.buffer_size()) };
        drop(locked);
        Stream::new(format, health, Plug { socket, _client: client })
    }
}

impl Host for Jack {
    fn open(&mut self, _: &Endpoint, request: Request, callback: Callback) -> Result<Stream> {
        let client = self.connect()?;
        let sample_rate = lock(&client).jack().sample_rate();
        ensure!(
            request.sample_rate.is_none_or(|asked| asked == sample_rate),
            "JACK runs at {sample_rate} Hz, which only its server can change; set the sample rate to that, or auto"
        );
        let (socket, channels) = lock(&client).audio(callback.flow(), &mut self.wiring)?;
        Ok(self.plug_in(client, socket, channels, callback))
    }

    fn graph(&mut self) -> Option<&mut dyn Graph> {
        Some(self)
    }
}

impl Graph for Jack {
    fn join(&mut self, callback: Callback) -> Result<Stream> {
        let client = self.connect()?;
        let socket = lock(&client).portless(callback.flow())?;
        Ok(self.plug_in(client, socket, 0, callback))
    }

    fn session(&self) -> Option<u64> {
        self.running().map(|_| self.clients_made)
    }

    fn set_timing(&mut self, pace: Pace, channels: [usize; 2]) {
        self.switches.pace.store(pace);
        self.switches
            .channels
            .iter()
            .zip(channels)
            .for_each(|(switch, at)| switch.store(at, Ordering::Relaxed));
    }

    fn set_midi_input(&mut self, sink: Option<MidiSink>) {
        if let Some(client) = self.running() {
            lock(&client).midi_input.with(|slot| *slot = sink);
        }
    }

    fn set_midi_output(&mut self, index: usize, source: Option<MidiSource>) -> Result<()> {
        let Some(client) = self.running() else { return Ok(()) };
        let mut client = lock(&client);
        while client.midi_outputs.len() <= index {
            client.add_midi_output(&mut self.wiring)?;
        }
        client.midi_outputs[index].with(|slot| *slot = source);
        Ok(())
    }

    fn wire_midi(&mut self, flow: Flow, index: usize, peer: Option<String>) {
        let Some(client) = self.running() else { return };
        let (client, name) = (lock(&client), midi_port_name(flow, index));
        if let Some(port) = client.ports.iter().find(|port| port.name == name) {
            self.wiring.choose(client.jack(), port, peer);
        }
    }

    fn midi_peers(&self, flow: Flow) -> Vec<String> {
        let Some(client) = self.running() else { return Vec::new() };
        let client = lock(&client);
        let flags = if flow == Flow::Input { PortFlags::IS_OUTPUT } else { PortFlags::IS_INPUT };
        let mut names = client.jack().ports(None, Some(MidiIn::default().jack_port_type()), flags);
        names.retain(|name| !name.starts_with(&format!("{}:", client.jack().name())));
        names
    }

    fn tend(&mut self) {
        if let Some(client) = self.running() {
            let client = lock(&client);
            self.wiring.keep(client.jack(), &client.ports);
        }
    }
}
