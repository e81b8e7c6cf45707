//! All that changes, behind the handle's one lock. Nothing here waits for a device, a file or a port.

use std::sync::Arc;
use std::time::Duration;

use biphase_dsp::engine::{self, Layout, Listener, Mode, Report, Sender};
use biphase_dsp::time::Label;
use jiff::Zoned;

use crate::outputs::{Event, Outputs, Wanted};
use crate::remote::EngineLink;
use crate::sending::SendMachine;
use crate::status::Tracker;
use crate::{
    AudioStatus, Command, Face, FaultSource, LogLine, MarkKeeper, Setup, SpanFeed, Status, SteadyClock,
};

/// The worker looks at a running engine every few milliseconds. After a gap of this, the computer slept.
const SLEEP: Duration = Duration::from_secs(5);
/// Losses that go on must not push everything else out of the log.
const DROP_LOG_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) struct CoreState {
    pub status: Status,
    clock: SteadyClock,
    machine: SendMachine,
    engine: Option<EngineLink>,
    tracker: Tracker,
    pub outputs: Outputs,
    pub keeper: Option<MarkKeeper>,
    looked_at: Duration,
    /// Dropped reports that are in the log, and when the next may be.
    drops_logged: (u64, Duration),
}

impl CoreState {
    pub fn new(face: Face, setup: Setup, clock: SteadyClock, outputs: Outputs) -> CoreState {
        let (machine, looked_at) = (SendMachine::new(face, &setup), clock.now());
        let status = Status { face, setup: Arc::new(setup), ..Status::default() };
        let (engine, tracker, keeper, drops_logged) = Default::default();
        let mut state =
            CoreState { status, clock, machine, engine, tracker, outputs, keeper, looked_at, drops_logged };
        state.settle();
        state
    }

    pub fn has_engine(&self) -> bool {
        self.engine.is_some()
    }

    pub fn obey(&mut self, command: Command) {
        match command {
            Command::Edit(both) => self.change_setup(|setup| {
                setup.take_changes(&both[0], &both[1]);
                // Only the plugin has this, and as a parameter, so it has no key.
                setup.engine.free_run ^= both[0].engine.free_run != both[1].engine.free_run;
            }),
            Command::Record(armed) => self.change_setup(|setup| setup.record.armed = armed),
            Command::Start => {
                self.machine.start(&self.status.setup, self.status.rate_to_send(), self.clock.now())
            }
            Command::Stop => self.machine.stop(),
            Command::Jam => {
                self.engine.iter_mut().for_each(EngineLink::jam_again);
                self.status.is_jam_in_doubt = false;
            }
            Command::Marks(edit) => {
                Arc::make_mut(&mut self.status.marks).edit(edit);
                self.keeper.iter().for_each(|keeper| keeper.keep(self.status.marks.clone()));
            }
            Command::Rescan => {
                self.status.scans += 1;
                self.outputs.find_midi_ports();
            }
        }
        self.settle();
    }

    pub fn change_setup(&mut self, change: impl FnOnce(&mut Setup)) {
        let (old, mut new) = (&*self.status.setup, Setup::clone(&self.status.setup));
        change(&mut new);
        self.machine.change(old, &mut new);
        self.status.is_jam_in_doubt &= new.engine.mode == Mode::Jam;
        if old.demo != new.demo {
            // No time that began in the demo may go on as if it were real.
            self.detach();
            self.tracker = Tracker::default();
        }
        self.status.setup = Arc::new(new);
        self.settle();
    }

    pub fn set_audio(&mut self, audio: AudioStatus) {
        self.status.audio = Arc::new(audio);
        self.settle();
    }

    /// Brings the engine and the outputs into line with the send machine.
    fn settle(&mut self) {
        let (setup, audio) = (&self.status.setup, &self.status.audio);
        self.status.permit = self.machine.permit(setup, audio.is_live);
        let mut wanted = Wanted::default();
        if self.status.permit.outputs {
            let [host_takes_midi, host_sends_midi] = audio.carries_midi;
            wanted.mtc_in = setup.mtc_in.clone().filter(|_| !host_takes_midi);
            wanted.destinations.extend(
                setup.destinations.iter().filter(|to| !(to.protocol.is_midi && host_sends_midi)).cloned(),
            );
        }
        self.outputs.want(wanted);
        self.keep_engine();
    }

    fn keep_engine(&mut self) {
        // A plugin's audio thread takes its settings from the host, which a bounce would outrun.
        let is_app = self.status.face == Face::App;
        let wanted =
            is_app.then(|| (self.machine.engine_settings(&self.status.setup), self.machine.transport()));
        if self.engine.as_mut().is_some_and(|engine| engine.keep(wanted)) {
            self.status.refused += 1;
            self.log_now("refused", "a command is waiting, because the audio is not running".to_owned());
        }
    }

    /// `settings` are the host's, in a plugin.
    pub fn attach(
        &mut self,
        layout: Layout,
        settings: Option<engine::Settings>,
    ) -> (Listener, Sender, SpanFeed) {
        let settings = settings.unwrap_or_else(|| self.machine.engine_settings(&self.status.setup));
        let (listener, sender, remote) = engine::new(layout, settings);
        self.detach();
        (self.engine, self.looked_at) = (Some(EngineLink::new(remote, settings)), self.clock.now());
        self.keep_engine();
        (listener, sender, self.outputs.attach())
    }

    pub fn detach(&mut self) {
        self.engine = None;
        self.outputs.detach();
        self.tracker.begin_again();
        self.status.engine = self.tracker.status(self.clock.now());
    }

    /// Returns whether the status has changed.
    pub fn take(&mut self, event: Event) -> bool {
        match event {
            Event::Fault(fault) => {
                fault.iter().for_each(|fault| self.log_now("link", fault.clone()));
                return self.set_fault(FaultSource::Outputs, fault);
            }
            Event::MidiPorts(ports) => self.status.system_midi_ports = Arc::new(ports),
            Event::Midi(message, at) => {
                let mut engine = self.engine.iter_mut();
                let is_refused =
                    engine.any(|engine| !engine.remote.send(engine::Command::Midi { message, at }));
                self.status.refused += u64::from(is_refused);
                return is_refused;
            }
        }
        true
    }

    /// Returns whether that is a change.
    pub fn set_fault(&mut self, source: FaultSource, fault: Option<String>) -> bool {
        let has_changed = self.status.faults.get(&source) != fault.as_ref();
        if has_changed {
            let faults = Arc::make_mut(&mut self.status.faults);
            faults.remove(&source);
            faults.extend(fault.map(|fault| (source, fault)));
        }
        has_changed
    }

    /// Takes the engine's reports. Returns whether the status has changed.
    pub fn look(&mut self) -> bool {
        let (now, logged) = (self.clock.now(), self.status.log.total());
        let gap = now.saturating_sub(std::mem::replace(&mut self.looked_at, now));
        if gap > SLEEP && self.has_engine() {
            self.log_now("sleep", format!("the computer slept, or held Biphase up, for {} s", gap.as_secs()));
            self.status.is_jam_in_doubt |= self.status.engine.jam.is_some();
        }
        self.keep_engine();
        while let Some(report) = self.engine.as_mut().and_then(|engine| engine.remote.reports().next()) {
            match report {
                Report::Fault { fault, age } => {
                    self.log(fault.kind.name(), fault.kind.to_string(), fault.label, age)
                }
                Report::Scope(trace) => Arc::make_mut(&mut self.status.traces).wave = Some(trace),
                Report::Input(input) if self.status.traces.is_drift_due(now) => {
                    Arc::make_mut(&mut self.status.traces).note_drift(input.reading.drift_ppm, now);
                }
                _ => {}
            }
            self.tracker.take(report, now);
        }
        let mut engine = self.tracker.status(now);
        engine.dropped += self.outputs.dropped();
        if engine.dropped > self.drops_logged.0 && now >= self.drops_logged.1 {
            let count = engine.dropped - self.drops_logged.0;
            self.log_now(
                "dropped",
                format!("the computer fell behind the audio, and {count} reports were dropped"),
            );
            self.drops_logged = (engine.dropped, now + DROP_LOG_INTERVAL);
        }
        std::mem::replace(&mut self.status.engine, engine) != engine || self.status.log.total() != logged
    }

    /// Logs what has just happened, at the time code now showing.
    pub fn log_now(&mut self, kind: &'static str, text: String) {
        self.log(kind, text, self.status.view().label, Duration::ZERO);
    }

    fn log(&mut self, kind: &'static str, text: String, label: Option<Label>, age: Duration) {
        Arc::make_mut(&mut self.status.log).push(LogLine {
            wall: Zoned::now().saturating_sub(age),
            label,
            kind,
            text,
        });
    }
}
