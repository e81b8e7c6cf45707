//! The running client, and its ports.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use jack::{AsyncClient, ClientOptions, ClientStatus, MidiIn, MidiOut, Port, PortSpec};
use ringbuf::HeapProd;
use ringbuf::traits::Producer;

use super::process::{Group, MOST_CHANNELS, MOST_GROUPS, Process, Socket, Switches};
use super::wiring::{OurPort, Wiring};
use crate::jack_card::card_ports;
use crate::stream::Health;
use crate::{Callback, Flow, MidiSink, MidiSource, Slot, TimeSource, catalogue};

/// Dropping it closes the client.
pub struct Client {
    /// They must go before the client does.
    pub ports: Vec<OurPort>,
    new_groups: HeapProd<Group>,
    groups: usize,
    pub midi_input: Socket<MidiSink>,
    pub midi_outputs: Vec<Socket<MidiSource>>,
    /// For the input and the output: what their ports call and how many there are, once they are made.
    audio: [Option<(Socket<Callback>, usize)>; 2],
    /// The same for streams with no ports.
    portless: [Option<Socket<Callback>>; 2],
    pub health: Arc<Health>,
    client: AsyncClient<Watcher, Process>,
}

/// The name of one of our MIDI ports.
pub fn midi_port_name(flow: Flow, index: usize) -> String {
    match (flow, index) {
        (Flow::Input, _) => "mtc_in".to_owned(),
        (Flow::Output, 0) => "mtc_out".to_owned(),
        (Flow::Output, _) => format!("mtc_out_{}", index + 1),
    }
}

fn socket<T>() -> Socket<T> {
    Arc::new(Slot::new(None))
}

impl Client {
    pub fn start(clock: TimeSource, switches: Arc<Switches>, wiring: &mut Wiring) -> Result<Client> {
        let not_running = "the JACK server is not running, or not installed";
        jack::jack_sys::library().ok().context(not_running)?;
        catalogue::hush_libraries();
        let client =
            jack::Client::new("biphase", ClientOptions::NO_START_SERVER).ok().context(not_running)?.0;
        let (health, sample_rate) = (Arc::<Health>::default(), client.sample_rate());
        let (process, new_groups) = Process::new(sample_rate, clock, switches, health.clone());
        let watcher = Watcher { health: health.clone(), sample_rate };
        let client = client.activate_async(watcher, process).context("cannot start the JACK client")?;
        let (ports, midi_outputs, audio, portless) = Default::default();
        let mut client = Client {
            ports,
            new_groups,
            groups: 0,
            midi_input: socket(),
            midi_outputs,
            audio,
            portless,
            health,
            client,
        };
        let port = client.register::<MidiIn>(&midi_port_name(Flow::Input, 0), None, wiring)?;
        client.add(Group::MidiIn(port, client.midi_input.clone()))?;
        client.add_midi_output(wiring)?;
        Ok(client)
    }

    pub fn jack(&self) -> &jack::Client {
        self.client.as_client()
    }

    pub fn add_midi_output(&mut self, wiring: &mut Wiring) -> Result<()> {
        let port =
            self.register::<MidiOut>(&midi_port_name(Flow::Output, self.midi_outputs.len()), None, wiring)?;
        let socket = socket();
        self.add(Group::MidiOut(port, socket.clone()))?;
        self.midi_outputs.push(socket);
        Ok(())
    }

    /// What the audio ports of `flow` call, and how many they are. There is one for each of the card's.
    pub fn audio(&mut self, flow: Flow, wiring: &mut Wiring) -> Result<(Socket<Callback>, usize)> {
        if let Some(made) = &self.audio[flow as usize] {
            return Ok(made.clone());
        }
        let (socket, count) = (socket(), card_ports(self.jack(), flow).len().clamp(2, MOST_CHANNELS));
        let group = match flow {
            Flow::Input => Group::AudioIn(self.numbered("in", count, wiring)?, socket.clone()),
            Flow::Output => Group::AudioOut(self.numbered("out", count, wiring)?, socket.clone()),
        };
        self.add(group)?;
        Ok(self.audio[flow as usize].insert((socket, count)).clone())
    }

    /// What is called in the turn of the audio of `flow`, with no ports.
    pub fn portless(&mut self, flow: Flow) -> Result<Socket<Callback>> {
        if let Some(made) = &self.portless[flow as usize] {
            return Ok(made.clone());
        }
        let socket = socket();
        self.add(match flow {
            Flow::Input => Group::AudioIn(Vec::new(), socket.clone()),
            Flow::Output => Group::AudioOut(Vec::new(), socket.clone()),
        })?;
        Ok(self.portless[flow as usize].insert(socket).clone())
    }

    fn numbered<P: PortSpec + Default>(
        &mut self,
        stem: &str,
        count: usize,
        wiring: &mut Wiring,
    ) -> Result<Vec<Port<P>>> {
        (0..count).map(|at| self.register(&format!("{stem}_{}", at + 1), Some(at), wiring)).collect()
    }

    fn register<P: PortSpec + Default>(
        &mut self,
        name: &str,
        channel: Option<usize>,
        wiring: &mut Wiring,
    ) -> Result<Port<P>> {
        let port = self.jack().register_port(name, P::default()).context("cannot make a JACK port")?;
        self.ports.push(OurPort::new(&port, channel));
        wiring.await_again(self.jack(), &self.ports[self.ports.len() - 1]);
        Ok(port)
    }

    fn add(&mut self, group: Group) -> Result<()> {
        self.groups += 1;
        let has_room = self.groups <= MOST_GROUPS && self.new_groups.try_push(group).is_ok();
        ensure!(has_room, "JACK can be given no more MIDI ports");
        Ok(())
    }
}

struct Watcher {
    health: Arc<Health>,
    sample_rate: u32,
}

impl jack::NotificationHandler for Watcher {
    // SAFETY: this may do only what a signal handler may, and it stores one atomic.
    #[expect(unsafe_code, reason = "it is the only way to hear that the server has gone")]
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.health.note_loss();
    }

    fn sample_rate(&mut self, _: &jack::Client, sample_rate: jack::Frames) -> jack::Control {
        if sample_rate != self.sample_rate {
            self.health.note_loss();
        }
        jack::Control::Continue
    }

    fn xrun(&mut self, _: &jack::Client) -> jack::Control {
        self.health.note_overrun();
        jack::Control::Continue
    }
}
