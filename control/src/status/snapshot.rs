//! The whole status at one moment, and the one time that it shows.

use std::collections::BTreeMap;
use std::sync::Arc;

use biphase_dsp::engine::{Mode, Motion};
use biphase_dsp::time::{Label, Position, Rate};

use super::engine::Outgoing;
use super::{AudioStatus, EngineStatus, Listening, RecordStatus, State, Traces, View};
use crate::show::CuePlan;
use crate::{Face, Log, Marks, MidiPorts, Permit, Setup};

/// What can be at fault, other than a device or the recorder. The most pressing is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultSource {
    /// One of the audio host's MIDI ports.
    HostMidi,
    /// One of the system's MIDI ports, or a destination on the network.
    Outputs,
    /// A port that is to be listened on.
    Listeners,
    /// The log file.
    Log,
    /// The settings file.
    Settings,
    /// The file of marks.
    Marks,
}

/// All that there is to know. It is cheap to clone, and never changes under its holder.
#[derive(Clone, Debug, Default)]
pub struct Status {
    /// Whether this is the app or the plugin.
    pub face: Face,
    /// What the user has chosen.
    pub setup: Arc<Setup>,
    /// What may go out.
    pub permit: Permit,
    /// What the engine hears and sends.
    pub engine: EngineStatus,
    /// The devices.
    pub audio: Arc<AudioStatus>,
    /// The recorder.
    pub recorder: Arc<RecordStatus>,
    /// The other faults. See [`fault`](Self::fault).
    pub faults: Arc<BTreeMap<FaultSource, String>>,
    /// Times that the engine had no room for a command.
    pub refused: u64,
    /// Whether the jam has been carried over a sleep or a pause since it was taken.
    pub is_jam_in_doubt: bool,
    /// Whether the stopped generator has been moved, so that its preset shows and not its last frame.
    pub is_at_preset: bool,
    /// The song that was last gone to.
    pub chosen_song: Option<usize>,
    /// What an audio host's MIDI port fires cues by.
    pub cue_plan: Arc<CuePlan>,
    /// How many cues have fired.
    pub cues_fired: u64,
    /// The ports that are open to others.
    pub listening: Arc<Listening>,
    /// What has gone wrong so far, and each cue.
    pub log: Arc<Log>,
    /// The marks.
    pub marks: Arc<Marks>,
    /// The waveform and the drift.
    pub traces: Arc<Traces>,
    /// The system's MIDI ports, when they were last looked for.
    pub system_midi_ports: Arc<MidiPorts>,
    /// How often the user has asked for devices and ports to be looked for.
    pub scans: u64,
}

impl Status {
    /// The rate that is going out, or that would if the generator started now.
    pub fn rate_to_send(&self) -> Rate {
        let settings = &self.setup.engine;
        let generated = self.running().filter(|_| matches!(settings.mode, Mode::Generate | Mode::Jam));
        let generated = generated.or(self.engine.outgoing.filter(|_| self.permit.is_paused));
        settings
            .rate
            .or(generated.map(|outgoing| outgoing.rate))
            .or(self.engine.incoming.rate)
            .unwrap_or(Rate::Fps25)
    }

    /// Whether there is a generator that can be paused and moved. In a plugin, the host does that.
    pub fn has_transport(&self) -> bool {
        self.face == Face::App && self.setup.engine.mode == Mode::Generate
    }

    /// Whether LTC is going out.
    pub fn is_sending(&self) -> bool {
        self.engine.outgoing.is_some_and(|outgoing| outgoing.sending) && self.audio.output.fault.is_none()
    }

    /// Whether time is going to any MIDI port or network destination.
    pub fn is_sending_to_destinations(&self) -> bool {
        self.permit.outputs && !self.setup.destinations.is_empty() && self.running().is_some()
    }

    /// The MIDI ports that time code can come from, and those that it can go to.
    pub fn midi_ports(&self) -> [&[String]; 2] {
        let [inputs, outputs] = self
            .audio
            .carries_midi
            .map(|carries| if carries { &self.audio.midi_ports } else { &*self.system_midi_ports });
        [&inputs.inputs, &outputs.outputs]
    }

    /// The start and the trim that would make the host's timeline agree with the incoming code.
    pub fn timeline_start(&self) -> Option<(Label, Position)> {
        let (offset, rate) = (self.engine.timeline_offset?, self.rate_to_send());
        let frames = (offset.seconds() * rate.fps()).round() as i64;
        Some((Label::from_frame_count(frames, rate), offset - Position::from_frames(frames, rate)))
    }

    /// What to show: the time that goes out, or else the incoming code.
    pub fn view(&self) -> View {
        let (mode, incoming) = (self.setup.engine.mode, self.engine.incoming);
        let outgoing = match (mode, self.engine.outgoing) {
            (Mode::Generate, _) => return self.generator_view(),
            (Mode::Read, _) => return incoming,
            (_, Some(outgoing)) => outgoing,
            (_, None) => return self.with_offset(incoming),
        };
        let Outgoing { label, rate, user_bits, .. } = outgoing;
        let view = View { label: Some(label), rate: Some(rate), user_bits: Some(user_bits), ..incoming };
        match (outgoing.motion, incoming.state) {
            (Motion::Locked, _) if mode == Mode::Jam => View {
                state: State::Jammed,
                speed: 1.0,
                drift_ppm: self.engine.jam.map(|jam| jam.drift_ppm),
                ..view
            },
            (Motion::Locked | Motion::Freewheel, State::NoSignal) => View { state: State::Freewheel, ..view },
            (Motion::Locked | Motion::Freewheel, State::Locked | State::Pooled | State::Freewheel) => view,
            // Code that has just begun to run has not yet reached the output.
            (Motion::Parked, State::NoSignal | State::Locked)
                if incoming.speed == 0.0 && mode != Mode::Jam =>
            {
                view
            }
            _ => self.with_offset(incoming),
        }
    }

    /// The same for a script, which must not take the start that the generator stands by at for a time that is going out.
    pub fn script_view(&self) -> View {
        let view = self.view();
        let is_real = view.speed != 0.0 || !matches!(view.state, State::Stopped | State::NoOutput);
        View { label: view.label.filter(|_| is_real), ..view }
    }

    /// The incoming code as it would go out, so that the display never steps by the offset.
    fn with_offset(&self, incoming: View) -> View {
        let Some((label, rate)) = incoming.label.zip(incoming.rate) else { return incoming };
        let (label, rate) = self.setup.engine.outgoing_frame(label, rate);
        View { label: Some(label), rate: Some(rate), ..incoming }
    }

    fn running(&self) -> Option<Outgoing> {
        self.engine.outgoing.filter(Outgoing::is_running)
    }

    fn generator_view(&self) -> View {
        let (settings, is_app, running) = (&self.setup.engine, self.face == Face::App, self.running());
        let is_wanted = self.permit.is_started || !is_app;
        let state = match running {
            _ if self.permit.ltc && self.audio.output.fault.is_some() => State::NoOutput,
            Some(outgoing) if outgoing.sending || !self.permit.ltc => State::Generating,
            Some(_) if is_wanted => State::NoOutput,
            None if self.permit.is_started && self.engine.outgoing.is_some_and(|it| it.stalled) => {
                State::NoOutput
            }
            None if self.permit.is_paused => State::Paused,
            _ => State::Stopped,
        };
        // A generator that has run holds its last frame, as its destinations do. Before that it shows its start.
        let held = self.engine.outgoing.filter(|outgoing| outgoing.motion != Motion::Idle || !is_app);
        let held = held.filter(|_| !self.is_at_preset);
        let rate = held.map_or(self.rate_to_send(), |outgoing| outgoing.rate);
        let preset = Some(settings.start.nearest(rate)).filter(|_| is_app && !self.setup.from_time_of_day);
        let level_db = (self.permit.ltc
            && (state == State::Generating || state == State::Paused && self.is_sending()))
        .then_some(settings.level_db + self.audio.output.gain_db);
        View {
            state,
            label: held.map(|outgoing| outgoing.label).or(preset),
            rate: Some(rate),
            speed: if running.is_some() { settings.speed } else { 0.0 },
            level_db,
            peak_db: level_db,
            user_bits: Some((settings.user_bits, settings.flags.user_format)),
            channel: Some(settings.output),
            ..View::default()
        }
    }
}
