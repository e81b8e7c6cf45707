use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::time::{Label, Rate};

use crate::{State, View};

/// What the engine is doing. It is rounded as it is shown, so it changes only when a display would.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The code at the input, which is read in every mode.
    pub incoming: View,
    /// Whether the generator has been started, and not stopped.
    pub started: bool,
    /// Whether this engine has ever been locked to code.
    pub has_locked: bool,
    pub(crate) outgoing: Option<Outgoing>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outgoing {
    pub sending: bool,
    pub label: Label,
    pub rate: Rate,
}

impl Status {
    /// The status of an engine that hears `incoming` and sends nothing.
    pub fn hearing(incoming: View) -> Status {
        Status { incoming, ..Status::default() }
    }

    /// The rate that is going out, or that would if the generator started now.
    pub fn rate_to_send(&self, settings: &Settings) -> Rate {
        let running = self.outgoing.filter(|outgoing| outgoing.sending).map(|outgoing| outgoing.rate);
        settings.rate.or(running).or(self.incoming.rate).unwrap_or(Rate::Fps25)
    }

    /// What to show in the mode of `settings`: the incoming code, or the outgoing.
    pub fn view(&self, settings: &Settings) -> View {
        if settings.mode != Mode::Generate {
            return self.incoming;
        }
        let sending = self.outgoing.filter(|outgoing| outgoing.sending);
        View {
            state: if sending.is_some() { State::Generating } else { State::Stopped },
            label: self.outgoing.map(|outgoing| outgoing.label),
            rate: Some(sending.map_or(self.rate_to_send(settings), |outgoing| outgoing.rate)),
            speed: if sending.is_some() { settings.speed } else { 0.0 },
            level_db: sending.map(|_| settings.level_db),
            peak_db: sending.map(|_| settings.level_db),
            user_bits: Some((settings.user_bits, settings.flags.user_format)),
            channel: Some(settings.output),
            stalled: false,
        }
    }
}
