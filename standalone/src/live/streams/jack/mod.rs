//! One JACK client for audio in, audio out and MIDI.
//!
//! cpal makes a client for each direction and shows neither, so MIDI could not be put on the frame
//! of an edge. Here one callback runs both halves on the same count of frames.

mod clock;
mod patch;
mod process;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, Result};
use biphase_control::{Control, MidiPort, MidiPorts};
use jack::{AsyncClient, ClientOptions, ClientStatus, MidiIn, PortFlags, PortSpec};
use ringbuf::traits::Consumer;

use super::super::ticker::Ticker;
use super::stream::Health;
pub use clock::Pace;
pub use patch::Patch;
pub use process::Halves;
use process::{MTC_IN, MTC_OUT, Process, Switches};

/// How often MIDI that has arrived is passed on. Each message carries the time of its frame.
const RELAY_INTERVAL: Duration = Duration::from_millis(4);
/// JACK works out the latencies of new connections within this.
const SETTLING: Duration = Duration::from_millis(60);

/// Whether devices of `host` are run by a [`Session`].
pub fn takes_over(host: cpal::HostId) -> bool {
    host == cpal::HostId::Jack
}

/// A client that is not yet running.
pub struct Client(jack::Client);

impl Client {
    pub fn open() -> Result<Client> {
        let not_running = "the JACK server is not running, or not installed";
        jack::jack_sys::library().ok().context(not_running)?;
        Ok(Client(jack::Client::new("biphase", ClientOptions::NO_START_SERVER).ok().context(not_running)?.0))
    }

    pub fn sample_rate(&self) -> u32 {
        self.0.sample_rate()
    }

    pub fn start(self, control: &Control, halves: Halves, patch: &mut Patch) -> Result<Session> {
        let (health, switches) = (Arc::<Health>::default(), Arc::<Switches>::default());
        let (process, mut arrived) = Process::new(&self.0, halves, switches.clone(), control.epoch())
            .context("cannot make JACK ports")?;
        let watcher = Watcher { health: health.clone(), sample_rate: self.sample_rate() };
        let ports = process.ports();
        let client = self.0.activate_async(watcher, process).context("cannot start the JACK client")?;
        patch.begin(client.as_client(), &ports);
        std::thread::sleep(SETTLING);
        let receive = control.midi_receiver();
        let relay = Ticker::start(control.epoch(), RELAY_INTERVAL, move |_| {
            arrived.pop_iter().for_each(|(message, at)| receive(message, at));
        });
        Ok(Session { ports, client, health, switches, midi: Default::default(), _relay: relay })
    }
}

/// The running client. Dropping it stops it.
pub struct Session {
    ports: Vec<patch::OurPort>,
    client: AsyncClient<Watcher, Process>,
    health: Arc<Health>,
    switches: Arc<Switches>,
    /// What the user has asked for, in and out.
    midi: [Option<MidiPort>; 2],
    _relay: Ticker,
}

impl Session {
    pub fn link(&mut self, mtc_in: Option<MidiPort>, mtc_out: Option<MidiPort>) {
        self.switches.sends_midi.store(mtc_out.is_some(), Ordering::Relaxed);
        self.midi = [mtc_in, mtc_out];
    }

    /// The engine runs from the first call, once the channels and the links are known.
    pub fn tend(&mut self, patch: &mut Patch, channels: [usize; 2]) -> Result<(), String> {
        if self.is_lost() {
            return Ok(());
        }
        for (switch, channel) in self.switches.channels.iter().zip(channels) {
            switch.store(channel, Ordering::Relaxed);
        }
        let (client, MidiPorts { inputs, outputs }) = (self.client.as_client(), self.midi_ports());
        let mut outcome = Ok(());
        for ((wanted, names), name) in self.midi.iter().zip([inputs, outputs]).zip([MTC_IN, MTC_OUT]) {
            let Some(port) = self.ports.iter().find(|port| port.name == name) else { continue };
            let peer = match wanted {
                Some(MidiPort::Named(wanted)) => {
                    Some(MidiPorts::pick(&names, wanted).map(|at| names[at].clone()))
                }
                _ => None,
            };
            patch.choose(client, port, peer.clone().and_then(Result::ok));
            outcome = outcome.and(peer.transpose().map(drop));
        }
        patch.keep(client, &self.ports);
        self.switches.is_ready.store(true, Ordering::Relaxed);
        outcome
    }

    pub fn midi_ports(&self) -> MidiPorts {
        if self.is_lost() {
            return MidiPorts::default();
        }
        let client = self.client.as_client();
        let ours = format!("{}:", client.name());
        let others = |flags| {
            let mut names = client.ports(None, Some(MidiIn::default().jack_port_type()), flags);
            names.retain(|name| !name.starts_with(&ours));
            names
        };
        MidiPorts { inputs: others(PortFlags::IS_OUTPUT), outputs: others(PortFlags::IS_INPUT) }
    }

    pub fn is_lost(&self) -> bool {
        self.health.is_lost()
    }

    pub fn take_overruns(&self) -> u64 {
        self.health.take_overruns()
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
