//! What runs on JACK's thread. After `new`, nothing here allocates, locks or panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use biphase_dsp::engine::{Listener, METERED_CHANNELS, Signal, Timing};
use biphase_dsp::mtc::Message;
use jack::{AudioIn, AudioOut, Client, LatencyType, MidiIn, MidiOut, Port, PortSpec, ProcessScope, RawMidi};
use ringbuf::traits::{Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::clock::{CycleClock, Pace};
use super::patch::OurPort;
use crate::live::streams::lent::Lent;

pub const MTC_IN: &str = "mtc_in";
pub const MTC_OUT: &str = "mtc_out";
const MIDI_CAPACITY: usize = 256;

/// The halves that JACK is to run, and the audio ports of each.
pub struct Halves {
    pub listener: Option<Listener>,
    pub sender: Option<Lent>,
    pub channels: [usize; 2],
    pub pace: Pace,
}

#[derive(Default)]
pub struct Switches {
    pub is_ready: AtomicBool,
    pub sends_midi: AtomicBool,
    /// The channels of the code, in and out, whose latencies count.
    pub channels: [AtomicUsize; 2],
}

pub struct Process {
    halves: Halves,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    mtc_in: Port<MidiIn>,
    mtc_out: Option<Port<MidiOut>>,
    arrived: HeapProd<(Message, Duration)>,
    switches: Arc<Switches>,
    clock: CycleClock,
    sample_rate: f64,
    epoch: Instant,
}

impl Process {
    /// Registers the ports. The ring gives the MIDI Time Code that arrives, with its time.
    pub fn new(
        client: &Client,
        halves: Halves,
        switches: Arc<Switches>,
        epoch: Instant,
    ) -> Result<(Process, HeapCons<(Message, Duration)>), jack::Error> {
        let (arrived, to_relay) = HeapRb::new(MIDI_CAPACITY).split();
        let process = Process {
            inputs: numbered(client, "in", halves.channels[0])?,
            outputs: numbered(client, "out", halves.channels[1])?,
            mtc_in: client.register_port(MTC_IN, MidiIn::default())?,
            mtc_out: halves
                .sender
                .as_ref()
                .map(|_| client.register_port(MTC_OUT, MidiOut::default()))
                .transpose()?,
            clock: CycleClock::new(halves.pace, client.sample_rate()),
            sample_rate: client.sample_rate().max(1).into(),
            halves,
            arrived,
            switches,
            epoch,
        };
        Ok((process, to_relay))
    }

    pub fn ports(&self) -> Vec<OurPort> {
        let inputs = self.inputs.iter().map(Port::clone_unowned).zip((0..).map(Some));
        let outputs = self.outputs.iter().map(Port::clone_unowned).zip((0..).map(Some));
        let midi = self.mtc_out.iter().map(Port::clone_unowned).chain([self.mtc_in.clone_unowned()]);
        let all = inputs.chain(outputs).chain(midi.map(|port| (port, None)));
        all.map(|(port, channel)| OurPort { name: port.short_name().unwrap_or_default(), port, channel })
            .collect()
    }

    fn listen(&mut self, scope: &ProcessScope, time: f64) {
        let midi_latency = latency(&self.mtc_in, LatencyType::Capture);
        for event in self.mtc_in.iter(scope) {
            let at = duration(time + (f64::from(event.time) - midi_latency) / self.sample_rate);
            // The relay empties the ring far faster than MIDI can fill it.
            let _ = Message::parse(event.bytes).map(|message| self.arrived.try_push((message, at)));
        }
        let Some(listener) = &mut self.halves.listener else { return };
        let port = self.inputs.get(self.switches.channels[0].load(Ordering::Relaxed));
        let frames = port.map_or(midi_latency, |port| latency(port, LatencyType::Capture));
        let mut channels = self.inputs.iter().map(|port| port.as_slice(scope));
        let channels: [&[f32]; METERED_CHANNELS] =
            std::array::from_fn(|_| channels.next().unwrap_or_default());
        let at = duration(time - frames / self.sample_rate);
        listener.process(&channels[..self.inputs.len()], scope.n_frames() as usize, Some(at));
    }

    /// `time` is the engine's for this cycle, and `measured` the system's.
    fn send(&mut self, scope: &ProcessScope, time: f64, measured: f64) {
        let (Some((sender, tap)), Some(mtc_out)) =
            (self.halves.sender.as_mut().and_then(Lent::half), &mut self.mtc_out)
        else {
            return;
        };
        let port = self.outputs.get(self.switches.channels[1].load(Ordering::Relaxed));
        let frames =
            port.map_or(latency(mtc_out, LatencyType::Playback), |port| latency(port, LatencyType::Playback));
        let (delay, count) = (frames / self.sample_rate, self.outputs.len());
        let mut channels = self.outputs.iter_mut().map(|port| port.as_mut_slice(scope));
        let mut channels: [&mut [f32]; METERED_CHANNELS] =
            std::array::from_fn(|_| channels.next().unwrap_or_default());
        let timing = Timing::Device { at: duration(time + delay) };
        sender.process(&mut channels[..count], scope.n_frames() as usize, timing);
        tap.pass(sender.signals(), duration(measured + delay));

        let (mut writer, sends_midi) =
            (mtc_out.writer(scope), self.switches.sends_midi.load(Ordering::Relaxed));
        for (offset, signal) in sender.signals() {
            if let (Signal::Midi(message), true) = (signal, sends_midi) {
                // A cycle's time code is far less than the port holds.
                let _ = writer.write(&RawMidi { time: *offset as u32, bytes: message.bytes() });
            }
        }
    }
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> jack::Control {
        let times = self.switches.is_ready.load(Ordering::Relaxed).then(|| {
            // JACK's filtered cycle times would spread one xrun over seconds, as a string of small losses.
            let since_start = f64::from(scope.frames_since_cycle_start()) / self.sample_rate;
            let measured = self.epoch.elapsed().as_secs_f64() - since_start;
            (self.clock.time(scope.last_frame_time(), measured), measured)
        });
        if let Some((time, _)) = times {
            self.listen(scope, time);
        }
        // An output holds what it last did, and an input that is looped from it shares that memory.
        self.outputs.iter_mut().for_each(|port| port.as_mut_slice(scope).fill(0.0));
        self.mtc_out.iter_mut().for_each(|port| _ = port.writer(scope));
        if let Some((time, measured)) = times {
            self.send(scope, time, measured);
        }
        jack::Control::Continue
    }
}

fn numbered<P: PortSpec + Default>(
    client: &Client,
    stem: &str,
    count: usize,
) -> Result<Vec<Port<P>>, jack::Error> {
    (1..=count.min(METERED_CHANNELS))
        .map(|n| client.register_port(&format!("{stem}_{n}"), P::default()))
        .collect()
}

/// Frames between the port and the connector, by the longest way.
fn latency<P>(port: &Port<P>, kind: LatencyType) -> f64 {
    port.get_latency_range(kind).1.into()
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use biphase_control::{Control, Start};
    use biphase_dsp::engine::{Layout, Mode, Settings};
    use biphase_tests::programs::{run, wait_for};
    use biphase_tests::servers::Jack;
    use jack::ProcessHandler;
    use ringbuf::traits::Observer;

    use super::*;

    const SERVED: &str = "BIPHASE_TEST_HAS_JACK";

    /// libjack takes its server from the environment, so the test runs itself again with one.
    #[test]
    fn a_cycle_allocates_nothing() {
        if std::env::var_os(SERVED).is_none() {
            let jack = Jack::start();
            let mut again = jack.tool(std::env::current_exe().unwrap());
            let output = run(again.arg("a_cycle_allocates_nothing").env(SERVED, "1"));
            return assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
        }
        let (control, mut settings) = (Control::default(), Settings::default());
        settings.mode = Mode::Generate;
        let (listener, sender, tap) = control.attach(Layout::new(48_000, 1), settings);
        control.start(Start::Preset(settings.start));
        let halves = Halves {
            listener: Some(listener),
            sender: Some(Lent::new(sender, tap).0),
            channels: [1, 1],
            pace: Pace::Frames,
        };
        let switches =
            Arc::new(Switches { is_ready: true.into(), sends_midi: true.into(), ..Switches::default() });
        let client = Client::new("looped", jack::ClientOptions::NO_START_SERVER).unwrap().0;
        let (mut process, arrived) = Process::new(&client, halves, switches, control.epoch()).unwrap();

        static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
        let counted = jack::contrib::ClosureProcessHandler::new(move |client, scope| {
            let made = allocation_counter::measure(|| _ = process.process(client, scope));
            ALLOCATIONS.fetch_add(usize::from(made != Default::default()), Ordering::Relaxed);
            jack::Control::Continue
        });
        let client = client.activate_async((), counted).unwrap();
        client.as_client().connect_ports_by_name("looped:out_1", "looped:in_1").unwrap();
        client.as_client().connect_ports_by_name("looped:mtc_out", "looped:mtc_in").unwrap();
        wait_for("LTC and MTC to come round", || control.status().has_locked && arrived.occupied_len() > 20);
        assert_eq!(ALLOCATIONS.load(Ordering::Relaxed), 0);
    }
}
