//! All that changes, behind the handle's one lock. Nothing here waits for a device, a file or a port.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use biphase_dsp::engine::{self, Layout, Listener, Mode, Report, Sender};
use biphase_dsp::time::{Label, Position, Rate};
use jiff::Zoned;

use crate::listeners::{Addresses, ListenerLink};
use crate::outputs::{Event, Outputs, Wanted};
use crate::remote::EngineLink;
use crate::sending::SendMachine;
use crate::show::{Carrier, Cue, CuePlan};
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
    pub listeners: ListenerLink,
    /// Whether the scheduler was last told that an audio host's MIDI port fires cues too.
    is_beside_host: bool,
    pub keeper: Option<MarkKeeper>,
    looked_at: Duration,
    /// Dropped reports that are in the log, and when the next may be.
    drops_logged: (u64, Duration),
}

impl CoreState {
    pub fn new(
        face: Face,
        setup: Setup,
        clock: SteadyClock,
        outputs: Outputs,
        listeners: ListenerLink,
    ) -> CoreState {
        let (machine, looked_at) = (SendMachine::new(face, &setup), clock.now());
        let status = Status { face, setup: Arc::new(setup), ..Status::default() };
        let (engine, tracker, is_beside_host, keeper, drops_logged) = Default::default();
        let mut state = CoreState {
            status,
            clock,
            machine,
            engine,
            tracker,
            outputs,
            listeners,
            is_beside_host,
            keeper,
            looked_at,
            drops_logged,
        };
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
            Command::Arm(armed) => self.change_setup(|setup| setup.show.armed = armed),
            Command::Start => {
                self.status.is_at_preset = false;
                self.machine.start(&self.status.setup, self.status.rate_to_send(), self.clock.now())
            }
            Command::Stop => self.machine.stop(),
            Command::Pause => self.machine.pause(),
            Command::Locate(label) => self.locate(label),
            Command::Song(index) => {
                if let Some(start) = self.status.setup.show.songs.get(index).map(|song| song.start) {
                    self.status.chosen_song = Some(index);
                    self.locate(start);
                }
            }
            Command::Jog(frames) => self.jog(frames),
            Command::UseBackup(backup) => _ = self.tell_engine(engine::Command::UseBackup(backup)),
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

    fn locate(&mut self, label: Label) {
        if self.status.has_transport() {
            self.machine.locate(label);
            self.status.is_at_preset = !self.status.permit.is_started;
            self.change_setup(|setup| {
                (setup.engine.start, setup.from_time_of_day) = (label.nearest(Rate::Fps60), false)
            });
        }
    }

    fn jog(&mut self, frames: i64) {
        let (view, rate) = (self.status.view(), self.status.rate_to_send());
        if !self.status.permit.is_started {
            view.label.into_iter().for_each(|label| self.locate(label.wrapping_add(frames, rate)));
        } else if self.status.has_transport() {
            self.machine.note_jog();
            self.keep_engine();
            self.tell_engine(engine::Command::Jog(Position::from_frames(
                frames % rate.frames_per_day(),
                rate,
            )));
        }
    }

    /// Sends a command that is not sent again. Returns whether it was refused, which changes the status.
    pub fn tell_engine(&mut self, command: engine::Command) -> bool {
        let is_refused = self.engine.iter_mut().any(|engine| !engine.remote.send(command));
        self.status.refused += u64::from(is_refused);
        is_refused
    }

    pub fn change_setup(&mut self, change: impl FnOnce(&mut Setup)) {
        let (old, mut new) = (&*self.status.setup, Setup::clone(&self.status.setup));
        change(&mut new);
        self.machine.change(old, &mut new);
        self.status.is_jam_in_doubt &= new.engine.mode == Mode::Jam;
        let arming = (old.show.armed != new.show.armed).then_some(new.show.armed);
        if old.demo != new.demo {
            // No time that began in the demo may go on as if it were real.
            self.detach();
            self.tracker = Tracker::default();
        }
        self.status.setup = Arc::new(new);
        self.settle();
        if let Some(armed) = arming {
            self.log_now("arm", format!("the cues are {}", if armed { "armed" } else { "disarmed" }));
        }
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
        self.listeners.want(Addresses::of(setup, self.status.permit));
        self.plan_cues();
        self.outputs.want(wanted);
        self.keep_engine();
    }

    fn plan_cues(&mut self) {
        let Status { setup, audio, permit, cue_plan: old, .. } = &self.status;
        let (show, carriers) = (&setup.show, setup.destinations.iter().map(|to| to.protocol));
        let has_midi_port = carriers.clone().any(|protocol| protocol.cues == Carrier::Midi);
        let is_beside_host =
            audio.carries_midi[1] && show.cues.sends_midi() && carriers.clone().any(|it| it.is_midi);
        let new = CuePlan {
            cues: show.cues.clone(),
            sends_last: show.sends_last,
            waits: show.waits,
            has_midi_port,
            armed: old.armed.clone(),
        };
        new.armed.store(permit.cues, Ordering::Relaxed);
        let options = |plan: &CuePlan| [plan.sends_last, plan.waits, plan.has_midi_port];
        if !Arc::ptr_eq(&old.cues, &new.cues)
            || options(old) != options(&new)
            || self.is_beside_host != is_beside_host
        {
            (self.status.cue_plan, self.is_beside_host) = (Arc::new(new), is_beside_host);
            self.outputs.plan(self.status.cue_plan.clone(), is_beside_host);
        }
    }

    fn keep_engine(&mut self) {
        // A plugin's audio thread takes its settings from the host, which a bounce would outrun.
        let is_app = self.status.face == Face::App;
        let wanted = is_app.then(|| {
            (self.machine.engine_settings(&self.status.setup), self.machine.transport(&self.status.setup))
        });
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
            Event::Midi(message, at) => return self.tell_engine(engine::Command::Midi { message, at }),
            Event::Cue(due, was_sent) => {
                self.log_cue(due.cue(), due.late, was_sent, self.clock.now().saturating_sub(due.at));
            }
        }
        true
    }

    /// `late` is as in a [`Firing`](crate::show::Firing).
    fn log_cue(&mut self, cue: &Cue, late: Option<f64>, was_sent: bool, age: Duration) {
        let actions = cue.actions.iter().map(|action| action.text()).filter(|text| *text != cue.title());
        let texts: Vec<_> =
            std::iter::once(cue.title()).chain(actions).filter(|text| !text.is_empty()).collect();
        let (kind, note) = match late.map(|seconds| (seconds * 1e3).round()) {
            _ if !was_sent => ("cue-missed", " (not sent: the computer fell too far behind)".to_owned()),
            None => ("cue", " (the last cue before a locate)".to_owned()),
            Some(0.0) => ("cue", String::new()),
            Some(milliseconds) => ("cue", format!(" ({milliseconds} ms late)")),
        };
        self.status.cues_fired += u64::from(was_sent);
        self.log(kind, texts.join("; ") + &note, Some(cue.label), age);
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
        let old = std::mem::replace(&mut self.status.engine, engine);
        self.status.backup_news(&old).into_iter().for_each(|text| self.log_now("backup", text));
        self.outputs.brief(self.status.briefing());
        old != engine || self.status.log.total() != logged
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
