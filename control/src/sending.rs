//! The one place that decides whether anything goes out.
//!
//! Code is loud, and cues move things. Everything else asks for a [`Permit`], and obeys it.
//!
//! ```text
//!            Start, in Regenerate or Jam
//!   Standby ───────────────────────────────▶ Sending
//!      │ ▲ ◀─────────────────────────────────┘
//!      │ │   Stop, another mode, or the end of the demo
//!      ▼ │
//!   Generating  ◀── Start, in Generate
//! ```

use std::time::Duration;

use biphase_dsp::engine::{self, Mode, Settings, Source};
use biphase_dsp::time::Rate;

use crate::{Setup, time_of_day};

/// What the core is inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Face {
    /// The app, which has devices and a Start key.
    #[default]
    App,
    /// The plugin. Its host's routing and transport stand for those, so choosing a mode is choosing to send.
    Plugin,
}

/// What may go out now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permit {
    /// Whether the user has started the generator or the LTC, and not stopped it.
    pub is_started: bool,
    /// Whether LTC is wanted on its channel, once it is started and there is a time to send.
    pub ltc: bool,
    /// Whether inputs are repeated on outputs.
    pub programme: bool,
    /// Whether MIDI ports and network destinations may be opened and sent to.
    pub outputs: bool,
    /// Whether an audio input may be open, and an audio output.
    pub devices: [bool; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SendState {
    Standby,
    Sending,
    /// The rate stays, whatever arrives at the input.
    Generating(Rate, engine::Command),
}

pub(crate) struct SendMachine {
    face: Face,
    state: SendState,
    /// Once a take has been made the input stays open, so that the next has its pre-roll.
    has_recorded: bool,
}

impl SendMachine {
    pub fn new(face: Face, setup: &Setup) -> SendMachine {
        SendMachine { face, state: SendState::Standby, has_recorded: setup.record.armed }
    }

    /// `rate` is that of a generator that starts `now`.
    pub fn start(&mut self, setup: &Setup, rate: Rate, now: Duration) {
        self.state = match (self.face, self.state, setup.engine.mode) {
            (Face::App, SendState::Standby, Mode::Regenerate | Mode::Jam) => SendState::Sending,
            // The wall clock is read once, so the code does not step when it does.
            (Face::App, SendState::Standby, Mode::Generate) if setup.from_time_of_day => {
                SendState::Generating(rate, engine::Command::Follow { position: time_of_day(rate), at: now })
            }
            (Face::App, SendState::Standby, Mode::Generate) => {
                let position = setup.engine.start.nearest(rate).position(rate);
                SendState::Generating(rate, engine::Command::Start { position, at: None })
            }
            (_, state, _) => state,
        };
    }

    pub fn stop(&mut self) {
        self.state = SendState::Standby;
    }

    /// Takes a change of settings, and turns off in `new` whatever must not outlast it.
    pub fn change(&mut self, old: &Setup, new: &mut Setup) {
        let chooses_device = (&old.audio.input, &old.audio.output, &old.mtc_in)
            != (&new.audio.input, &new.audio.output, &new.mtc_in);
        new.demo &= !chooses_device;
        // What was switched on in the demo, where it made no sound, must not reach a real output.
        let leaves_demo = old.demo && !new.demo;
        new.engine.pass_programme &= !leaves_demo;
        new.record.armed &= !new.demo;
        self.has_recorded |= new.record.armed;
        if old.engine.mode != new.engine.mode || leaves_demo {
            (self.state, new.send) = (SendState::Standby, false);
        }
    }

    /// `is_live` says whether the audio has ever run in real time.
    pub fn permit(&self, setup: &Setup, is_live: bool) -> Permit {
        let Settings { mode, send_ltc, pass_programme, .. } = setup.engine;
        let (is_plugin, ltc) = (self.face == Face::Plugin, send_ltc && mode != Mode::Read);
        let reads = mode != Mode::Generate && setup.mtc_in.is_none();
        Permit {
            is_started: self.state != SendState::Standby,
            ltc,
            programme: pass_programme || is_plugin,
            outputs: is_live && !setup.demo,
            devices: [reads || self.has_recorded || pass_programme, ltc || pass_programme]
                .map(|is_needed| is_needed && !setup.demo),
        }
    }

    /// What the app's engine is to be set to.
    pub fn engine_settings(&self, setup: &Setup) -> Settings {
        let mut settings = setup.engine;
        settings.source = if setup.mtc_in.is_some() && !setup.demo { Source::Mtc } else { Source::Ltc };
        // A generator that stands by keeps its channel, and is silent because its transport is stopped.
        settings.send_ltc &= self.state != SendState::Standby || settings.mode == Mode::Generate;
        if let SendState::Generating(rate, _) = self.state {
            settings.rate = Some(rate);
        }
        settings
    }

    /// What the engine's transport is to be doing.
    pub fn transport(&self) -> engine::Command {
        if let SendState::Generating(_, start) = self.state { start } else { engine::Command::Stop }
    }
}
