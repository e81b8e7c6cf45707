//! The one view of the engine that the panel, the terminal and the JSON all show.

use biphase_dsp::chase;
use biphase_dsp::engine::InputStatus;
use biphase_dsp::ltc::{Direction, UserFormat};
use biphase_dsp::time::{Date, Label, Rate, UserBits};

/// A peak below this is shown as silence.
const SILENCE_DB: f32 = -90.0;

/// How far the time shown can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    /// There is no code. A label, if any, is the last that was read.
    #[default]
    NoSignal,
    /// Code has arrived, and is not yet seen to count.
    Locking,
    /// Code is being read.
    Locked,
    /// Code is too buried to be read, and the time comes from many frames together.
    Pooled,
    /// Code has stopped, and the clock runs on.
    Freewheel,
    /// Code is going out.
    Generating,
    /// The clock was set from code, and runs free.
    Jammed,
    /// The generator stands, and will run on from there.
    Paused,
    /// The generator is silent.
    Stopped,
    /// The generator's LTC cannot go out: its device is lost or muted, or lacks the channel.
    NoOutput,
}

impl State {
    /// The word for people.
    pub const fn word(self) -> &'static str {
        match self {
            State::NoSignal => "NO SIGNAL",
            State::Locking => "LOCKING",
            State::Locked => "LOCKED",
            State::Pooled => "POOLED",
            State::Freewheel => "FREEWHEEL",
            State::Generating => "GENERATING",
            State::Jammed => "JAMMED",
            State::Paused => "PAUSED",
            State::Stopped => "STOPPED",
            State::NoOutput => "NO OUTPUT",
        }
    }

    /// The word for scripts, to which a silent generator is no signal.
    pub const fn key(self) -> &'static str {
        match self {
            State::NoSignal | State::Stopped => "no-signal",
            State::Locking => "locking",
            State::Locked => "locked",
            State::Pooled => "pooled",
            State::Freewheel => "freewheel",
            State::Generating | State::Jammed => "generating",
            State::Paused => "paused",
            State::NoOutput => "no-output",
        }
    }
}

impl From<chase::State> for State {
    fn from(state: chase::State) -> State {
        match state {
            chase::State::NoSignal => State::NoSignal,
            chase::State::Locking => State::Locking,
            chase::State::Locked => State::Locked,
            chase::State::Freewheel => State::Freewheel,
        }
    }
}

/// Incoming or outgoing code, as it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View {
    /// How far the label can be trusted.
    pub state: State,
    /// The frame now passing, or the last one if the code has stopped.
    pub label: Option<Label>,
    /// The rate that the label counts at.
    pub rate: Option<Rate>,
    /// Speed as a multiple of play speed. Negative is reverse, and zero is stopped.
    pub speed: f64,
    /// How much faster than its rate the source runs, in parts per million, once that is known.
    pub drift_ppm: Option<f64>,
    /// The level of the code in dBFS, while there is code.
    pub level_db: Option<f32>,
    /// The code's signal-to-noise ratio in dB, while there is code.
    pub snr_db: Option<i8>,
    /// The peak of whatever is on the channel, or on all while none is chosen. `None` is silence.
    pub peak_db: Option<f32>,
    /// The user bits, and what the flags say they hold.
    pub user_bits: Option<(UserBits, UserFormat)>,
    /// The channel of the code, from 0.
    pub channel: Option<usize>,
    /// Whether the device or host has stopped delivering audio.
    pub stalled: bool,
}

impl View {
    pub(crate) fn of_input(input: &InputStatus, peak: f32, snr_db: f32) -> View {
        let reading = &input.reading;
        let state = match reading.state.into() {
            State::Locked if reading.pooled => State::Pooled,
            state => state,
        };
        let present = reading.frame.filter(|_| matches!(state, State::Locking | State::Locked));
        View {
            state,
            label: reading.label,
            rate: reading.rate,
            speed: rounded(reading.speed, 1000.0),
            drift_ppm: reading.drift_ppm.map(|drift| rounded(drift, 10.0)),
            // MIDI Time Code has no channel, and no level.
            level_db: input.channel.and(present).map(|frame| (frame.level_db * 10.0).round() / 10.0),
            snr_db: input.channel.and(present).map(|_| snr_db.round() as i8),
            peak_db: Some((20.0 * peak.log10()).round().min(0.0)).filter(|&peak| peak > SILENCE_DB),
            user_bits: reading
                .frame
                .map(|frame| (frame.user_bits(), frame.word.flags(frame.rate).user_format)),
            channel: input.channel,
            stalled: false,
        }
    }

    /// A frozen "locked" would be a lie, so this holds the last frame read, as no signal.
    pub(crate) fn of_stalled_input(input: &InputStatus) -> View {
        let last = View::of_input(input, 0.0, 0.0);
        let label = input.reading.frame.zip(last.rate);
        let label = label.map(|(frame, rate)| frame.label.position(frame.rate).label(rate));
        View {
            state: State::NoSignal,
            label,
            speed: 0.0,
            drift_ppm: None,
            level_db: None,
            snr_db: None,
            stalled: true,
            ..last
        }
    }

    /// Which way the code runs, while it does.
    pub fn direction(&self) -> Option<Direction> {
        (self.speed != 0.0).then_some(if self.speed < 0.0 { Direction::Reverse } else { Direction::Forward })
    }

    /// The user bits as characters or a date where the flags say so, and otherwise as hex.
    pub fn user_bits_shown(&self) -> Option<String> {
        self.user_bits.map(|(bits, format)| user_text(bits, format).unwrap_or_else(|| bits.to_string()))
    }
}

/// `value` to the nearest of `steps` to the unit, and never minus zero.
pub(crate) fn rounded(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps + 0.0
}

/// The characters or date in `bits`, if `format` says that they hold one and they do.
pub fn user_text(bits: UserBits, format: UserFormat) -> Option<String> {
    match format {
        UserFormat::Characters => bits.characters().map(String::from_iter),
        UserFormat::Date => Date::from_user_bits(bits).map(|date| date.to_string()),
        UserFormat::Unspecified | UserFormat::PageLine => None,
    }
}

/// The rate as a front panel spells it: `29.97 DF`.
pub fn rate_name(rate: Rate) -> String {
    rate.to_string().replace("df", " DF")
}
