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
//!      │ ▲
//!      ▼ │   Pause, and Start
//!    Paused
//! ```

use std::time::Duration;

use biphase_dsp::engine::{self, Mode, Settings};
use biphase_dsp::time::{Label, Rate};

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
    /// Whether that generator is paused.
    pub is_paused: bool,
    /// Whether LTC is wanted on its channel, once it is started and there is a time to send.
    pub ltc: bool,
    /// Whether inputs are repeated on outputs.
    pub programme: bool,
    /// Whether MIDI ports and network destinations may be opened and sent to.
    pub outputs: bool,
    /// Whether cues may fire.
    pub cues: bool,
    /// Whether OSC and the web page may be listened for. They show the demo too.
    pub listeners: bool,
    /// Whether an audio input may be open, and an audio output.
    pub devices: [bool; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SendState {
    Standby,
    Sending,
    /// The rate stays, whatever arrives at the input.
    Generating(Rate, engine::Command),
    /// With where, unless that is where it was.
    Paused(Rate, Option<Label>),
}

pub(crate) struct SendMachine {
    face: Face,
    state: SendState,
    /// Once a take has been made the input stays open, so that the next has its pre-roll.
    has_recorded: bool,
    /// Two locates to one place are two orders.
    locates: u64,
}

impl SendMachine {
    pub fn new(face: Face, setup: &Setup) -> SendMachine {
        SendMachine { face, state: SendState::Standby, has_recorded: setup.record.armed, locates: 0 }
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
            (_, SendState::Paused(rate, _), _) => SendState::Generating(rate, engine::Command::Continue),
            (_, state, _) => state,
        };
    }

    pub fn pause(&mut self) {
        if let SendState::Generating(rate, _) = self.state {
            self.state = SendState::Paused(rate, None);
        }
    }

    pub fn locate(&mut self, label: Label) {
        self.locates += 1;
        self.state = match self.state {
            SendState::Generating(rate, _) => SendState::Generating(
                rate,
                engine::Command::Start { position: label.nearest(rate).position(rate), at: None },
            ),
            SendState::Paused(rate, _) => SendState::Paused(rate, Some(label)),
            state => state,
        };
    }

    /// Notes that the engine has been moved, so that a pause is no longer where it was told to be.
    pub fn note_jog(&mut self) {
        if let SendState::Paused(_, place) = &mut self.state {
            *place = None;
        }
    }

    pub fn stop(&mut self) {
        self.state = SendState::Standby;
    }

    /// Takes a change of settings, and turns off in `new` whatever must not outlast it.
    pub fn change(&mut self, old: &Setup, new: &mut Setup) {
        let chooses_device = (&old.audio.input, &old.audio.output, &old.mtc_in, old.art_net_in)
            != (&new.audio.input, &new.audio.output, &new.mtc_in, new.art_net_in);
        new.demo &= !chooses_device;
        // What was switched on in the demo, where it made no sound, must not reach a real output.
        let leaves_demo = old.demo && !new.demo;
        new.engine.pass_programme &= !leaves_demo;
        new.show.armed &= !leaves_demo;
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
        let outputs = is_live && !setup.demo;
        Permit {
            is_started: self.state != SendState::Standby,
            is_paused: matches!(self.state, SendState::Paused(..)),
            ltc,
            programme: pass_programme || is_plugin,
            outputs,
            cues: outputs && setup.show.armed,
            listeners: is_live || !is_plugin,
            devices: [setup.follows_ltc() || self.has_recorded || pass_programme, ltc || pass_programme]
                .map(|is_needed| is_needed && !setup.demo),
        }
    }

    /// What the app's engine is to be set to.
    pub fn engine_settings(&self, setup: &Setup) -> Settings {
        let mut settings = setup.engine;
        settings.source = setup.source();
        // A generator that stands by keeps its channel, and is silent because its transport is stopped.
        settings.send_ltc &= self.state != SendState::Standby || settings.mode == Mode::Generate;
        if let SendState::Generating(rate, _) | SendState::Paused(rate, _) = self.state {
            settings.rate = Some(rate);
        }
        settings
    }

    /// What the engine's transport is to be doing, with a number that changes when it must be told that again.
    pub fn transport(&self, setup: &Setup) -> (engine::Command, u64) {
        let command = match self.state {
            SendState::Generating(_, start) => start,
            SendState::Paused(rate, place) => engine::Command::Pause {
                position: place.map(|label| label.nearest(rate).position(rate)),
                repeats: setup.show.holds_frame,
            },
            SendState::Standby | SendState::Sending => return (engine::Command::Stop, 0),
        };
        (command, self.locates)
    }
}
