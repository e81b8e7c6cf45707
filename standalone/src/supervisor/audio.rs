//! The two sides together: what each is to have open, the hand-overs, and the report to the core.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use biphase_control::{AudioStatus, Control, DeviceStatus, Status};
use biphase_devices::{Flow, HostId, Hosts, Pace, Request, parse_host, preferred};
use biphase_dsp::engine::{Layout, Mode};

use super::halves::Halves;
use super::host_midi::HostMidi;
use super::levels;
use super::side::{Means, Side, Want};
use crate::recorder::RecorderHandle;

/// A half that has never had a device counts samples at this rate.
const TIMER_RATE: u32 = 48_000;
/// A host in trouble must not push everything else out of the log.
const OVERRUN_LOG_INTERVAL: Duration = Duration::from_secs(2);
const WIRING_INTERVAL: Duration = Duration::from_millis(100);

pub struct Audio {
    /// The input and the output. They close before what they run goes.
    sides: [Side; 2],
    means: Means,
    recorder: RecorderHandle,
    layout: Layout,
    midi: HostMidi,
    /// The host to use where nothing else names one, once it has been looked for.
    first_host: Option<Option<HostId>>,
    /// Until then it is not known which host's MIDI ports to open.
    has_acted: bool,
    overruns: u64,
    /// How many of them are in the log, and since when.
    overruns_logged: (u64, Instant),
    wiring_due: Instant,
}

impl Audio {
    pub fn new(control: &Control, recorder: RecorderHandle) -> Audio {
        let (clock, layout) = (control.clock().clone(), Layout::new(TIMER_RATE, 0));
        let clock: biphase_devices::TimeSource = Arc::new(move || clock.now());
        Audio {
            sides: [Side::new(Flow::Input), Side::new(Flow::Output)],
            means: Means {
                control: control.clone(),
                hosts: Hosts::new(&clock),
                clock,
                halves: Halves::new(control, layout),
            },
            recorder,
            layout,
            midi: HostMidi::default(),
            first_host: None,
            has_acted: false,
            overruns: 0,
            overruns_logged: (0, Instant::now()),
            wiring_due: Instant::now(),
        }
    }

    /// Looks for the devices that are named, even those that the mode does not need: their host is the one to use.
    pub fn find_named(&mut self, status: &Status) -> Result<()> {
        let (audio, host) = (&status.setup.audio, named_host(status).map_err(|error| anyhow!(error))?);
        let [input, output] = [(0, &audio.input), (1, &audio.output)].map(|(at, name)| {
            self.sides[at].ask(name, Want::default());
            self.sides[at].find(host)
        });
        input.and(output)
    }

    /// Whether a stream has been opened and has not yet called back.
    pub fn is_starting(&self) -> bool {
        self.sides.iter().any(Side::is_starting)
    }

    /// Looks at what is wanted and at how the streams fare. This is quick.
    pub fn watch(&mut self, status: &Status) {
        self.ask(status);
        self.sides.iter_mut().for_each(|side| side.watch(&self.means.control));
        self.count_overruns();
    }

    /// Hands over, closes and opens. The error is why a stream could not be opened just now.
    pub fn act(&mut self, status: &Status) -> Result<()> {
        self.hand_over();
        self.sides.iter_mut().for_each(Side::close_unused);
        let (named, mut outcome) = (named_host(status), Ok(()));
        for at in 0..2 {
            let usual = named
                .clone()
                .ok()
                .flatten()
                .or(self.sides.iter().find_map(|side| Some(side.chosen.as_ref()?.host)));
            outcome = outcome.and(self.sides[at].open(
                &mut self.means,
                named.as_ref().copied().map_err(|it| &**it),
                usual,
            ));
        }
        // A default device that has just been found decides whose MIDI ports are used.
        self.ask(status);
        self.has_acted = true;
        outcome
    }

    /// Opens only what the permit allows, so that no output is held, and no microphone, for nothing.
    fn ask(&mut self, status: &Status) {
        let (audio, needs) = (&status.setup.audio, status.permit.devices);
        let request = Request { sample_rate: audio.sample_rate, buffer: audio.buffer };
        // A half with no device keeps in step with the other, and uses its MIDI ports.
        let chosen = |is_needed: bool| {
            (0..2)
                .filter(|&at| needs[at] == is_needed)
                .find_map(|at| Some(self.sides[at].chosen.as_ref()?.host))
        };
        let mut home = chosen(true).or(named_host(status).ok().flatten()).or(chosen(false));
        if home.is_none() && needs == [false; 2] {
            home = *self
                .first_host
                .get_or_insert_with(|| preferred(None, Flow::Input).ok().map(|input| input.host));
        }
        // A default device that is about to be opened will be on that host too.
        let graph = home.or(self.first_host.flatten()).filter(|&host| self.means.hosts.graph(host).is_some());
        for ((side, name), is_needed) in self.sides.iter_mut().zip([&audio.input, &audio.output]).zip(needs) {
            side.ask(name, Want { device: is_needed.then_some(request), graph });
        }
    }

    fn hand_over(&mut self) {
        for at in 0..2 {
            let spare_rate = [self.layout.input_rate, self.layout.output_rate][at];
            let driver = self.sides[at].best_driver(&self.means, spare_rate);
            if self.sides[at].driver.replace(driver) == Some(driver) {
                continue;
            }
            let (format, is_in_graph) = (driver.format, self.is_graph(driver.host));
            let [input, output] = self.sides.each_ref().map(|side| side.chosen.as_ref());
            let is_one_card = input.zip(output).is_some_and(|(input, output)| input.shares_clock(output));
            self.layout.one_clock = is_one_card || is_in_graph && self.sides[1 - at].host() == driver.host;
            if at == 0 {
                (self.layout.input_rate, self.layout.inputs) = (format.sample_rate, format.channels);
                let tap = |listener: &mut _| self.recorder.listen(listener, format.sample_rate);
                self.means.halves.hand_input_to(driver.ticket, self.layout, tap);
            } else {
                (self.layout.output_rate, self.layout.outputs) = (format.sample_rate, format.channels);
                self.means.halves.hand_output_to(driver.ticket, self.layout, is_in_graph);
            }
        }
    }

    fn is_graph(&mut self, host: Option<HostId>) -> bool {
        host.is_some_and(|host| self.means.hosts.graph(host).is_some())
    }

    fn count_overruns(&mut self) {
        self.overruns += self.sides.iter().map(Side::take_overruns).sum::<u64>();
        let (logged, at) = self.overruns_logged;
        if self.overruns > logged && (logged == 0 || at.elapsed() >= OVERRUN_LOG_INTERVAL) {
            self.means.control.log(
                "overrun",
                format!("the audio host reported late or lost buffers: {}", self.overruns - logged),
            );
            self.overruns_logged = (self.overruns, Instant::now());
        }
    }

    /// Tends the graph, if a side is in one, and says how all stands.
    pub fn report(&mut self, status: &Status) -> AudioStatus {
        let settings = &status.setup.engine;
        let channels = [settings.input.or(status.engine.incoming.channel).unwrap_or(0), settings.output];
        let hosts = self.sides.each_ref().map(Side::host);
        let in_graph = hosts.map(|host| self.is_graph(host));
        let mut audio =
            AudioStatus { is_live: self.has_acted, overruns: self.overruns, ..AudioStatus::default() };
        audio.carries_midi = [in_graph != [false; 2], in_graph[1]];
        let graph = (0..2).find(|&at| in_graph[at]).and_then(|at| self.means.hosts.graph(hosts[at]?));
        if let Some(graph) = graph {
            graph.set_timing(pace(settings.mode, in_graph == [true; 2]), channels);
            if self.sides.iter().any(Side::is_starting) || Instant::now() >= self.wiring_due {
                self.wiring_due = Instant::now() + WIRING_INTERVAL;
                self.midi.tend(
                    graph,
                    (&self.means.control, &self.means.halves),
                    status,
                    audio.carries_midi[1],
                );
                graph.tend();
            }
            audio.midi_ports = self.midi.ports.clone();
        } else {
            self.midi.leave(&self.means.control);
        }

        let is_needed = status.permit.devices;
        [audio.input, audio.output] = [0, 1].map(|at| {
            let (side, stream) = (&self.sides[at], self.sides[at].stream());
            let [device, graph] = side.faults.clone();
            let fault = device.or(graph.filter(|_| is_needed == [false; 2]));
            let channels_open = stream.map_or(0, |stream| stream.format().channels);
            let mut device = DeviceStatus {
                current: side.name(),
                channels: channels_open,
                fault,
                ..DeviceStatus::default()
            };
            if let Some(stream) = stream {
                levels::judge(side.flow, stream.volume(channels[at]), &mut device, &mut audio.warnings);
                if let Some((asked, buffer)) =
                    status.setup.audio.buffer.zip(stream.format().buffer).filter(|(a, b)| a != b)
                {
                    audio.warnings.push(format!(
                        "The buffer is {buffer} and not {asked}, because only the audio server can change it."
                    ));
                }
            }
            device
        });
        audio.warnings.dedup();
        audio
    }
}

fn named_host(status: &Status) -> Result<Option<HostId>, String> {
    status.setup.audio.host.as_deref().map(parse_host).transpose()
}

/// Code that follows its input must stay in phase with it, and a jam must keep real time.
fn pace(mode: Mode, has_both_halves: bool) -> Pace {
    match mode {
        Mode::Read | Mode::Regenerate if has_both_halves => Pace::Frames,
        Mode::Generate if has_both_halves => Pace::FramesUnlessFarOut,
        _ => Pace::Clock,
    }
}
