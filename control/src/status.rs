use std::fmt;

use biphase_dsp::engine::{JamStatus, Mode, Settings};
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Label, Position, Rate, UserBits};

use crate::view::rounded;
use crate::{Meters, State, View};

/// What the engine is doing. It is rounded as it is shown, so it changes only when a display would.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The code at the input, which is read in every mode.
    pub incoming: View,
    /// Whether the generator has been started, and not stopped.
    pub started: bool,
    /// Whether code has ever been locked to.
    pub has_locked: bool,
    /// The jam, once one is taken.
    pub jam: Option<JamView>,
    /// In a plugin, the incoming time less the host's timeline, while both run.
    pub timeline_offset: Option<Position>,
    /// Times that callbacks came late, and caught up.
    pub late: u64,
    /// Times that audio was lost.
    pub lost: u64,
    /// What is on each input channel.
    pub meters: Meters,
    pub(crate) outgoing: Option<Outgoing>,
}

/// How a jam is holding, as it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct JamView {
    /// Whether the drift is still being measured from the code.
    pub measuring: bool,
    /// Seconds since the clock began to run free.
    pub age_seconds: u64,
    /// How far the jammed clock is ahead of the code, in milliseconds, while there is code.
    pub error_ms: Option<f64>,
    /// The drift that was taken, in parts per million.
    pub drift_ppm: f64,
}

impl JamView {
    pub(crate) fn of(jam: JamStatus) -> JamView {
        JamView {
            measuring: jam.measuring,
            age_seconds: jam.age_seconds as u64,
            error_ms: jam.error.map(|error| rounded(error.seconds() * 1e3, 100.0)),
            drift_ppm: rounded(jam.drift_ppm, 10.0),
        }
    }
}

impl fmt::Display for JamView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.age_seconds {
            _ if self.measuring => write!(f, "measuring drift")?,
            age => write!(f, "free for {}:{:02}:{:02}", age / 3600, age / 60 % 60, age % 60)?,
        }
        self.error_ms.map_or(Ok(()), |error| write!(f, ", error {error:+.2} ms"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outgoing {
    pub running: bool,
    pub sending: bool,
    pub user_bits: (UserBits, UserFormat),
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
        let generated = self.running().filter(|_| matches!(settings.mode, Mode::Generate | Mode::Jam));
        let rate = generated.map(|outgoing| outgoing.rate).or(self.incoming.rate);
        settings.rate.or(rate).unwrap_or(Rate::Fps25)
    }

    /// Whether LTC is going out.
    pub fn is_sending(&self) -> bool {
        self.outgoing.is_some_and(|outgoing| outgoing.sending)
    }

    /// The start and the trim that would make the host's timeline agree with the incoming code.
    pub fn timeline_start(&self, settings: &Settings) -> Option<(Label, Position)> {
        let (offset, rate) = (self.timeline_offset?, self.rate_to_send(settings));
        let frames = (offset.seconds() * rate.fps()).round() as i64;
        Some((Label::from_frame_count(frames, rate), offset - Position::from_frames(frames, rate)))
    }

    /// What to show in the mode of `settings`: the time that goes out, or else the incoming code.
    pub fn view(&self, settings: &Settings) -> View {
        let view = match (settings.mode, self.running()) {
            (Mode::Generate, _) => return self.generator_view(settings),
            (Mode::Regenerate | Mode::Jam, Some(outgoing)) => View {
                label: Some(outgoing.label),
                rate: Some(outgoing.rate),
                user_bits: Some(outgoing.user_bits),
                ..self.incoming
            },
            _ => return self.incoming,
        };
        match settings.mode {
            Mode::Jam => {
                let drift_ppm = self.jam.map(|jam| jam.drift_ppm);
                View { state: State::Jammed, speed: 1.0, drift_ppm, ..view }
            }
            _ if matches!(view.state, State::Locked | State::Freewheel) => view,
            _ => self.incoming,
        }
    }

    fn running(&self) -> Option<Outgoing> {
        self.outgoing.filter(|outgoing| outgoing.running)
    }

    fn generator_view(&self, settings: &Settings) -> View {
        let sending =
            self.outgoing.filter(|outgoing| outgoing.sending || outgoing.running && !settings.send_ltc);
        View {
            state: if sending.is_some() { State::Generating } else { State::Stopped },
            label: self.outgoing.map(|outgoing| outgoing.label),
            rate: Some(sending.map_or(self.rate_to_send(settings), |outgoing| outgoing.rate)),
            speed: if sending.is_some() { settings.speed } else { 0.0 },
            level_db: sending.map(|_| settings.level_db),
            peak_db: sending.map(|_| settings.level_db),
            user_bits: Some((settings.user_bits, settings.flags.user_format)),
            channel: Some(settings.output),
            ..View::default()
        }
    }
}
