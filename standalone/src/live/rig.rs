//! The devices and links that are chosen, kept open, and opened again when they come back.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use biphase_control::{Control, Links, Setup, Start, check_channels};
use biphase_dsp::engine::{Mode, Settings, Source};
use biphase_ui::Devices;
use cpal::HostId;

use super::config::Plan;
use super::log_file::LogFile;
use super::side::Side;
use super::streams::{Patch, Streams, is_jack};
use super::ticker::Ticker;
use super::{Args, demo, note};
use crate::devices::{self, Flow, Opened};
use crate::record::{self, Recorder};

const LOOK_INTERVAL: Duration = Duration::from_millis(100);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// A host in trouble must not push everything else out of the log.
const OVERRUN_LOG_INTERVAL: Duration = Duration::from_secs(2);

pub struct Rig {
    control: Control,
    pub recorder: Recorder,
    /// Once it has been, the input stays open in every mode, as closing it would break the code going out.
    has_been_armed: bool,
    setup: Setup,
    /// The host that the user named, and the one in use where no device says.
    named_host: Option<HostId>,
    host: Option<HostId>,
    /// Whether the user has asked for no audio output at all.
    no_ltc: bool,
    /// The input and the output.
    sides: [Side; 2],
    streams: Streams,
    patch: Patch,
    /// Where the demo's code starts, while the demo stands in for devices.
    demo_start: Option<Start>,
    demo: Option<Ticker>,
    log_file: Option<LogFile>,
    /// What is wrong with JACK's MIDI or with the log file.
    lesser_fault: Option<String>,
    overruns: u64,
    /// How many of them are in the log, and since when.
    overruns_logged: (u64, Instant),
    next_look: Instant,
    next_retry: Instant,
}

impl Rig {
    /// Opens what `plan` asks for. What the command line names must work, and what was only
    /// remembered is waited for.
    pub fn open(args: &Args, plan: Plan, control: Control) -> Result<Rig> {
        let (start, Plan { setup, host, devices: [input, output], .. }) = (plan.start(), plan);
        let settings = setup.settings;
        let mut sides = [Side::new(Flow::Input, input), Side::new(Flow::Output, output)];
        let arms = args.recording.arms();
        let is_strict = args.names_devices() || !args.has_window() || arms;
        for side in sides.iter_mut().filter(|_| !args.demo) {
            side.find(host).or_else(|error| if is_strict { Err(error) } else { Ok(()) })?;
        }
        let names_nothing = host.is_none()
            && sides.iter().all(|side| side.asked.is_none())
            && setup.links == Links::default();
        let lacks = |flow| devices::preferred(None, flow).is_err();
        let has_no_audio = || lacks(Flow::Input) && (settings.mode == Mode::Read || lacks(Flow::Output));
        let demo_start = (args.demo || names_nothing && has_no_audio()).then_some(start);
        ensure!(!arms || demo_start.is_none(), "there is no audio input to record; see `biphase devices`");
        if demo_start.is_some() && !args.demo {
            note("no audio input can be opened, so this is a DEMO: no real code is read or sent");
        }
        let mut rig = Rig {
            recorder: Recorder::new(control.clone()),
            has_been_armed: arms,
            control,
            setup,
            named_host: host,
            host,
            no_ltc: args.no_ltc,
            sides,
            streams: Streams::default(),
            patch: Patch::default(),
            demo_start,
            demo: None,
            log_file: args.log.as_deref().map(LogFile::open).transpose()?,
            lesser_fault: None,
            overruns: 0,
            overruns_logged: (0, Instant::now()),
            next_look: Instant::now(),
            next_retry: Instant::now(),
        };
        rig.recorder.apply(&rig.setup.record, settings);
        let connected = rig.connect();
        if !is_strict {
            return Ok(rig);
        }
        connected?;
        rig.check_channels()?;
        rig.control.check_links().map_err(|fault| anyhow!(fault))?;
        rig.lesser_fault.clone().map_or(Ok(()), |fault| Err(anyhow!(fault)))?;
        if arms {
            record::check(&rig.setup.record, &settings, rig.sides[0].channels)?;
            rig.record(true);
        }
        Ok(rig)
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn settings(&self) -> Settings {
        self.setup.settings
    }

    /// What would open the rig again as it is now.
    pub fn plan(&self) -> Plan {
        let devices = self.sides.each_ref().map(|side| side.asked.clone());
        Plan { setup: self.setup.clone(), host: self.named_host, devices, sends: false }
    }

    /// The input's channels and the output's, or none for a side that is closed.
    pub fn channels(&self) -> [usize; 2] {
        self.sides.each_ref().map(|side| side.channels)
    }

    pub fn is_demo(&self) -> bool {
        self.demo_start.is_some()
    }

    /// How often the hosts have reported that audio was lost.
    pub fn overruns(&self) -> u64 {
        self.overruns
    }

    /// What keeps the rig from working, if anything.
    pub fn fault(&self) -> Option<String> {
        let channel = || self.check_channels().err().map(|error| error.to_string());
        self.trouble()
            .cloned()
            .or_else(channel)
            .or(self.recorder.status().fault)
            .or(self.lesser_fault.clone())
    }

    /// The devices as the panel shows them.
    pub fn devices(&self) -> Devices {
        let [input, output] = self.sides.each_ref().map(|side| side.menu(self.is_demo()));
        let mut recorder = self.recorder.status();
        // A missing device is the cause of a cut take, and the more pressing.
        recorder.fault.take_if(|_| self.trouble().is_some());
        Devices {
            input,
            output,
            demo: self.is_demo(),
            fault: self.fault(),
            midi_ports: self.streams.midi_ports(),
            recorder,
        }
    }

    pub fn apply(&mut self, setup: Setup) {
        let (old, needed, settings) = (self.setup.settings, self.needs(), setup.settings);
        self.setup = setup;
        self.control.apply(settings);
        self.recorder.apply(&self.setup.record, settings);
        if settings.source != Source::Ltc {
            self.leave_demo();
        }
        if (old.mode, old.source, needed) == (settings.mode, settings.source, self.needs()) {
            self.control.link(self.streams.link(&self.setup.links));
        } else {
            self.reconnect();
        }
    }

    /// Arms the recorder, or stops it.
    pub fn record(&mut self, armed: bool) {
        let needed = self.needs();
        self.has_been_armed |= armed;
        if needed != self.needs() {
            self.reconnect();
        }
        self.recorder.arm(armed);
    }

    /// Moves to the device that has `name` in the menu.
    pub fn choose(&mut self, flow: Flow, name: &str) {
        if self.sides[flow as usize].choose(name) {
            // The menu has the devices of every host.
            self.named_host = None;
            self.leave_demo();
            self.reconnect();
        }
    }

    /// No time that began in the demo may go on as if it were real.
    fn leave_demo(&mut self) {
        if self.demo_start.take().is_some() {
            self.control.forget();
        }
    }

    pub fn rescan(&mut self) {
        self.sides.iter_mut().for_each(Side::rescan);
    }

    /// Looks after the devices. Call it at least ten times a second.
    pub fn tend(&mut self) {
        if Instant::now() < self.next_look {
            return;
        }
        self.next_look = Instant::now() + LOOK_INTERVAL;
        self.count_overruns();
        self.notice_losses();
        if self.trouble().is_some() && Instant::now() >= self.next_retry {
            self.retry();
        }
        self.keep_up();
    }

    fn count_overruns(&mut self) {
        self.overruns += self.streams.take_overruns();
        let (logged, at) = self.overruns_logged;
        if self.overruns > logged && (logged == 0 || at.elapsed() >= OVERRUN_LOG_INTERVAL) {
            let text = format!("the audio host reported late or lost buffers: {}", self.overruns - logged);
            self.control.log("overrun", text);
            self.overruns_logged = (self.overruns, Instant::now());
        }
    }

    fn notice_losses(&mut self) {
        let (lost, needs) = (self.streams.close_lost(), self.needs());
        if lost[0] {
            self.recorder.input_stopped();
        }
        // A half with no device of its own goes with the JACK server, which is named only if no device is.
        let has_device = (0..2).any(|index| lost[index] && needs[index]);
        for index in (0..2).filter(|&index| lost[index] && if has_device { needs[index] } else { index == 1 })
        {
            let side = &mut self.sides[index];
            let name =
                side.chosen.as_ref().filter(|_| has_device).map_or("JACK".to_owned(), ToString::to_string);
            let text = format!("{name} has gone: it was unplugged, or its server stopped");
            (side.channels, side.trouble) = (0, Some(format!("{text}. Waiting for it to come back")));
            self.control.log("device-lost", text);
            self.next_retry = Instant::now() + RETRY_INTERVAL;
        }
    }

    /// A side that still runs is left alone until a device that is missing answers.
    fn retry(&mut self) {
        let (host, needs) = (self.host(), self.needs());
        self.sides.iter_mut().for_each(|side| _ = side.find(self.named_host));
        let mut waiting = self.sides.iter().zip(needs).filter(|(side, _)| side.trouble.is_some());
        let answers = waiting.any(|(side, is_needed)| match &side.chosen {
            _ if !is_needed => needs == [false; 2] && devices::preferred(host, side.flow).is_ok(),
            // Only the user chooses a device once the app is running.
            chosen => chosen.as_ref().is_some_and(|endpoint| endpoint.open().is_ok()),
        });
        if answers {
            self.reconnect();
        }
        if self.trouble().is_none() {
            self.control.log("device-back", "the audio is running again".to_owned());
        }
        self.next_retry = Instant::now() + RETRY_INTERVAL * if answers { 10 } else { 1 };
    }

    fn keep_up(&mut self) {
        let input = self.setup.settings.input.or(self.control.status().incoming.channel).unwrap_or(0);
        let linked = self.streams.tend(&mut self.patch, [input, self.setup.settings.output]);
        let logged = self.log_file.as_mut().map_or(Ok(()), |file| file.catch_up(&self.control.notes().log));
        self.lesser_fault = linked.and(logged.map_err(|error| format!("{error:#}"))).err();
    }

    fn reconnect(&mut self) {
        // Each side keeps its own trouble.
        let _ = self.connect();
    }

    /// Opens only what the mode needs, so that no output is held, and no microphone, for nothing.
    ///
    /// Where one device fails the other still runs, so that a jam outlives its source.
    fn connect(&mut self) -> Result<()> {
        (self.streams, self.demo) = (Streams::default(), None);
        if let Some(start) = self.demo_start {
            self.demo = Some(demo::start(&self.control, self.setup.settings, start));
            self.sides.iter_mut().for_each(|side| (side.channels, side.trouble) = (demo::CHANNELS, None));
            return Ok(());
        }
        let (needs, mut opened, mut outcome) = (self.needs(), [None, None], Ok(()));
        for index in 0..2 {
            let (host, side) = (self.host(), &mut self.sides[index]);
            let tried = needs[index].then(|| side.open(host, self.named_host)).transpose();
            side.trouble = tried.as_ref().err().map(one_line);
            outcome = outcome.and(tried.map(|device| opened[index] = device));
            side.channels = opened[index].as_ref().map_or(0, Opened::channels);
        }
        if needs == [false; 2] {
            self.host =
                self.host().or_else(|| devices::preferred(None, Flow::Input).ok().map(|input| input.host));
        }
        let with_jack = needs == [false; 2] && self.host.is_some_and(is_jack);
        let devices = opened.each_ref().map(Option::as_ref);
        match Streams::start(
            &self.control,
            &self.recorder,
            self.setup.settings,
            devices,
            with_jack,
            &mut self.patch,
        ) {
            Ok(streams) => self.streams = streams,
            Err(error) => {
                self.control.detach();
                self.sides
                    .iter_mut()
                    .for_each(|side| (side.channels, side.trouble) = (0, Some(one_line(&error))));
                return outcome.and(Err(error));
            }
        }
        self.control.link(self.streams.link(&self.setup.links));
        self.keep_up();
        outcome
    }

    /// Whether an audio input is needed, and an audio output.
    fn needs(&self) -> [bool; 2] {
        let Settings { mode, source, send_ltc, pass_programme, .. } = self.setup.settings;
        let reads = mode != Mode::Generate && source == Source::Ltc;
        let sends = mode != Mode::Read && (send_ltc || !self.no_ltc);
        [reads || self.has_been_armed || pass_programme, sends || pass_programme]
    }

    /// The host to find a default device on.
    fn host(&self) -> Option<HostId> {
        self.host.or(self.sides.iter().find_map(|side| side.chosen.as_ref()).map(|endpoint| endpoint.host))
    }

    fn trouble(&self) -> Option<&String> {
        self.sides.iter().find_map(|side| side.trouble.as_ref())
    }

    fn check_channels(&self) -> Result<()> {
        let [inputs, outputs] = self.channels().map(|count| (count > 0).then_some(count));
        check_channels(&self.setup.settings, inputs, outputs).map_err(|fault| anyhow!(fault))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.recorder.finish();
        if let Some(Err(error)) = self.log_file.as_mut().map(|file| file.catch_up(&self.control.notes().log))
        {
            note(&format!("{error:#}"));
        }
    }
}

fn one_line(error: &anyhow::Error) -> String {
    format!("{error:#}").replace("\n ", "")
}
