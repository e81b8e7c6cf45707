//! What runs on JACK's thread. After `new`, nothing here allocates, locks or panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crossbeam_utils::atomic::AtomicCell;
use jack::{AudioIn, AudioOut, Client, LatencyType, MidiIn, MidiOut, Port, ProcessScope, RawMidi};
use ringbuf::traits::{Consumer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::clock::CycleClock;
use crate::stream::Health;
use crate::{Callback, MidiSink, MidiSource, Pace, Slot, TimeSource, Timestamp};

/// Audio ports each way.
pub const MOST_CHANNELS: usize = 64;
/// Each is a MIDI port or a stream's audio ports.
pub const MOST_GROUPS: usize = 128;

/// What a group of ports calls, if anything.
pub type Socket<T> = Arc<Slot<Option<T>>>;

/// Ports that have one callback.
pub enum Group {
    MidiIn(Port<MidiIn>, Socket<MidiSink>),
    AudioIn(Vec<Port<AudioIn>>, Socket<Callback>),
    AudioOut(Vec<Port<AudioOut>>, Socket<Callback>),
    MidiOut(Port<MidiOut>, Socket<MidiSource>),
}

impl Group {
    /// Its turn in a cycle. Every input is read first: one that is looped from an output shares its memory.
    fn turn(&self) -> u8 {
        match self {
            Group::MidiIn(..) => 0,
            Group::AudioIn(..) => 1,
            Group::AudioOut(..) => 2,
            Group::MidiOut(..) => 3,
        }
    }
}

/// What another thread may change.
#[derive(Default)]
pub struct Switches {
    pub pace: AtomicCell<Pace>,
    /// The channels, in and out, whose latencies count.
    pub channels: [AtomicUsize; 2],
}

pub struct Process {
    groups: Vec<Group>,
    new_groups: HeapCons<Group>,
    switches: Arc<Switches>,
    health: Arc<Health>,
    clock: TimeSource,
    cycle_clock: CycleClock,
    sample_rate: f64,
}

impl Process {
    /// The ring takes up to `MOST_GROUPS` in all.
    pub fn new(
        sample_rate: u32,
        clock: TimeSource,
        switches: Arc<Switches>,
        health: Arc<Health>,
    ) -> (Process, HeapProd<Group>) {
        let ((to_add, new_groups), groups) =
            (HeapRb::new(MOST_GROUPS).split(), Vec::with_capacity(MOST_GROUPS));
        let (cycle_clock, sample_rate) =
            (CycleClock::new(switches.pace.load(), sample_rate), sample_rate.max(1).into());
        (Process { groups, new_groups, switches, health, clock, cycle_clock, sample_rate }, to_add)
    }
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> jack::Control {
        while let Some(group) = (self.groups.len() < MOST_GROUPS).then(|| self.new_groups.try_pop()).flatten()
        {
            self.groups.insert(self.groups.partition_point(|other| other.turn() <= group.turn()), group);
        }
        // JACK's filtered cycle times would spread one xrun over seconds, as a string of small losses.
        let measured =
            (self.clock)().as_secs_f64() - f64::from(scope.frames_since_cycle_start()) / self.sample_rate;
        let has_stepped = self.cycle_clock.set_pace(self.switches.pace.load());
        let time = self.cycle_clock.time(scope.last_frame_time(), measured);
        let timing = |frames: f64| {
            let [at, measured] = [time, measured].map(|time| {
                Duration::try_from_secs_f64(time + frames / self.sample_rate).unwrap_or_default()
            });
            Timestamp { at, measured, has_stepped }
        };
        let [input, output] =
            self.switches.channels.each_ref().map(|channel| channel.load(Ordering::Relaxed));
        // A stream with no ports is there for MIDI, so it has the latency of the first MIDI port.
        let midi_latency = |turn| match self.groups.iter().find(|group| group.turn() == turn) {
            Some(Group::MidiIn(port, _)) => latency(port, LatencyType::Capture),
            Some(Group::MidiOut(port, _)) => latency(port, LatencyType::Playback),
            _ => 0.0,
        };
        let (midi_in, midi_out, length) = (midi_latency(0), midi_latency(3), scope.n_frames() as usize);

        for group in &mut self.groups {
            match group {
                Group::MidiIn(port, socket) => {
                    _ = socket.try_with(|sink| {
                        let Some(sink) = sink else { return };
                        port.iter(scope)
                            .for_each(|event| sink(event.bytes, timing(f64::from(event.time) - midi_in).at));
                    })
                }
                Group::AudioIn(ports, socket) => {
                    _ = socket.try_with(|callback| {
                        let Some(Callback::Capture(capture)) = callback else { return };
                        let frames =
                            ports.get(input).map_or(midi_in, |port| latency(port, LatencyType::Capture));
                        let mut channels = ports.iter().map(|port| port.as_slice(scope));
                        let channels: [&[f32]; MOST_CHANNELS] =
                            std::array::from_fn(|_| channels.next().unwrap_or_default());
                        capture.capture(&channels[..ports.len().min(MOST_CHANNELS)], length, timing(-frames));
                    })
                }
                Group::AudioOut(ports, socket) => {
                    let frames =
                        ports.get(output).map_or(midi_out, |port| latency(port, LatencyType::Playback));
                    let (count, mut channels) =
                        (ports.len(), ports.iter_mut().map(|port| port.as_mut_slice(scope)));
                    let mut channels: [&mut [f32]; MOST_CHANNELS] =
                        std::array::from_fn(|_| channels.next().unwrap_or_default());
                    // An output holds what it last did.
                    channels.iter_mut().for_each(|channel| channel.fill(0.0));
                    socket.try_with(|callback| {
                        let Some(Callback::Playback(playback)) = callback else { return };
                        playback.play(&mut channels[..count.min(MOST_CHANNELS)], length, timing(frames));
                    });
                }
                Group::MidiOut(port, socket) => {
                    let mut writer = port.writer(scope);
                    // A cycle's time code is far less than the port holds.
                    let mut write = |offset: usize, bytes: &[u8]| {
                        _ = writer.write(&RawMidi { time: offset as u32, bytes })
                    };
                    socket.try_with(|source| source.iter_mut().for_each(|source| source(&mut write)));
                }
            }
        }
        self.health.note_callback();
        jack::Control::Continue
    }
}

/// Frames between the port and the connector, by the longest way.
fn latency<P>(port: &Port<P>, kind: LatencyType) -> f64 {
    port.get_latency_range(kind).1.into()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;
    use std::time::Instant;

    use biphase_tests::programs::{run, wait_for};
    use biphase_tests::servers::Jack;
    use jack::ProcessHandler;
    use ringbuf::traits::Producer;

    use super::*;
    use crate::{Capture, Playback};

    const SERVED: &str = "BIPHASE_TEST_HAS_JACK";
    /// Cycles in which audio came round, in which MIDI did, and which allocated.
    static COUNTS: [AtomicU64; 3] = [const { AtomicU64::new(0) }; 3];

    struct Level;

    impl Playback for Level {
        fn play(&mut self, channels: &mut [&mut [f32]], _: usize, _: Timestamp) {
            channels[0].fill(0.5);
        }
    }

    impl Capture for Level {
        fn capture(&mut self, channels: &[&[f32]], length: usize, _: Timestamp) {
            COUNTS[0].fetch_add(u64::from(channels[0][length - 1] == 0.5), Ordering::Relaxed);
        }
    }

    /// libjack takes its server from the environment, so the test runs itself again with one.
    #[test]
    fn a_cycle_allocates_nothing_even_as_ports_are_added() {
        if std::env::var_os(SERVED).is_none() {
            let jack = Jack::start();
            let output = run(jack
                .tool(std::env::current_exe().unwrap())
                .arg("a_cycle_allocates_nothing")
                .env(SERVED, "1"));
            return assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
        }
        let (client, epoch) =
            (Client::new("looped", jack::ClientOptions::NO_START_SERVER).unwrap().0, Instant::now());
        let (mut process, mut groups) =
            Process::new(48_000, Arc::new(move || epoch.elapsed()), Arc::default(), Arc::default());
        let counted = jack::contrib::ClosureProcessHandler::new(move |client, scope| {
            let made = allocation_counter::measure(|| _ = process.process(client, scope));
            COUNTS[2].fetch_add(u64::from(made != Default::default()), Ordering::Relaxed);
            jack::Control::Continue
        });
        let active = client.activate_async((), counted).unwrap();
        let client = active.as_client();
        let sink: MidiSink =
            Box::new(|bytes, _| _ = COUNTS[1].fetch_add(u64::from(bytes == [0xF1, 7]), Ordering::Relaxed));
        let source: MidiSource = Box::new(|write| write(3, &[0xF1, 7]));
        let socket = |callback| Arc::new(Slot::new(Some(callback)));
        groups.push_iter(
            [
                Group::MidiOut(
                    client.register_port("to", MidiOut::default()).unwrap(),
                    Arc::new(Slot::new(Some(source))),
                ),
                Group::AudioOut(
                    vec![client.register_port("out", AudioOut::default()).unwrap()],
                    socket(Callback::Playback(Box::new(Level))),
                ),
                Group::AudioIn(
                    vec![client.register_port("in", AudioIn::default()).unwrap()],
                    socket(Callback::Capture(Box::new(Level))),
                ),
                Group::MidiIn(
                    client.register_port("from", MidiIn::default()).unwrap(),
                    Arc::new(Slot::new(Some(sink))),
                ),
            ]
            .into_iter(),
        );
        client.connect_ports_by_name("looped:out", "looped:in").unwrap();
        client.connect_ports_by_name("looped:to", "looped:from").unwrap();
        wait_for("audio and MIDI to come round", || {
            COUNTS[..2].iter().all(|count| count.load(Ordering::Relaxed) > 10)
        });
        assert_eq!(COUNTS[2].load(Ordering::Relaxed), 0);
    }
}
