use std::time::Duration;

use crate::aes::Patch;
use crate::chase::{Clock, Trajectory};
use crate::ltc::{Flags, Generator, Rise};
use crate::time::{Label, Position, Rate, UserBits};

/// What an engine is built for. Each half can be [reopened](super::Listener::reopen) for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// Samples a second at the input.
    pub input_rate: u32,
    /// Channels at the input.
    pub inputs: usize,
    /// Samples a second at the output.
    pub output_rate: u32,
    /// Channels at the output. No programme goes to any beyond these.
    pub outputs: usize,
    /// Whether input and output are one device, so that programme can pass without resampling.
    pub one_clock: bool,
}

impl Layout {
    /// A layout whose output is like its input, and on the same clock.
    pub const fn new(sample_rate: u32, inputs: usize) -> Layout {
        Layout { input_rate: sample_rate, inputs, output_rate: sample_rate, outputs: inputs, one_clock: true }
    }
}

/// What the engine sends. It reads its input in every mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Nothing.
    #[default]
    Read,
    /// Code from the host's timeline, or from [`Command::Start`](super::Command::Start).
    Generate,
    /// Clean code, in phase with the input.
    Regenerate,
    /// Code that is set from the input once, and then runs free.
    Jam,
}

/// What the engine listens to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// LTC on an audio channel.
    #[default]
    Ltc,
    /// MIDI Time Code, given in [`Command::Midi`](super::Command::Midi).
    Mtc,
    /// Art-Net time code, given in [`Command::ArtNet`](super::Command::ArtNet).
    ArtNet,
}

/// What the engine goes over to when its [`Source`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backup {
    /// LTC on this channel, from 0.
    Channel(usize),
    /// MIDI Time Code.
    Mtc,
    /// Art-Net time code.
    ArtNet,
}

/// All that the user sets. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What to send.
    pub mode: Mode,
    /// What to listen to.
    pub source: Source,
    /// What to go over to when that fails. One that is the source itself is none.
    pub backup: Option<Backup>,
    /// How long the clock runs on when the code stops. [`Duration::MAX`] is for ever.
    pub freewheel: Duration,
    /// Whether LTC goes out, in the modes that make it. MIDI Time Code does not depend on this.
    pub send_ltc: bool,
    /// The channel to read, or `None` to find it.
    pub input: Option<usize>,
    /// The channel that code replaces.
    pub output: usize,
    /// The rate to send, or `None` for the last rate read, and 25 before any.
    ///
    /// A rate of frame pairs also sets how code on its carrier is shown, and a pulled-down rate how
    /// MIDI Time Code is taken.
    pub rate: Option<Rate>,
    /// The label at the zero of the host's timeline.
    pub start: Label,
    /// What is added to the incoming time when regenerating or jammed.
    pub offset: Position,
    /// How much earlier to send, in every mode: for latency that no one reports.
    pub trim: Position,
    /// Whether regenerated or jammed code has the incoming user bits, and not `user_bits`.
    pub pass_user_bits: bool,
    /// Whether to keep sending while the host is stopped.
    pub free_run: bool,
    /// Speed after [`Command::Start`](super::Command::Start). Negative is reverse.
    pub speed: f64,
    /// Peak level of the code sent, in dBFS.
    pub level_db: f32,
    /// Rise time of the code sent.
    pub rise: Rise,
    /// User bits of the code sent.
    pub user_bits: UserBits,
    /// Flags of the code sent.
    pub flags: Flags,
    /// Whether to keep the input channel that has the code out of the outputs.
    pub mute_code: bool,
    /// The input channel that is AES subframe 1A.
    pub input_1a: usize,
    /// The output channel that is AES subframe 1A.
    pub output_1a: usize,
    /// The AES routing. With `None`, and outside the patch, each output repeats its input.
    pub patch: Option<Patch>,
    /// Whether a device's outputs repeat its inputs at all. In a host they always do.
    pub pass_programme: bool,
}

impl Settings {
    /// Whether the output channel is given over to code.
    pub fn sends_ltc(&self) -> bool {
        self.mode != Mode::Read && self.send_ltc
    }

    /// The backup, unless it is the source itself.
    pub(super) fn backup_in_force(&self) -> Option<Backup> {
        self.backup.filter(|&backup| match (backup, self.source) {
            (Backup::Channel(channel), Source::Ltc) => self.input != Some(channel),
            (Backup::Mtc, Source::Mtc) | (Backup::ArtNet, Source::ArtNet) => false,
            _ => true,
        })
    }

    /// The frame that goes out while the incoming code stands on `label`.
    #[doc(hidden)]
    pub fn outgoing_frame(&self, label: Label, rate: Rate) -> (Label, Rate) {
        let outgoing = self.outgoing(Trajectory::endless(0.0, standing_on(label, rate), 0.0, rate));
        (outgoing.position.label(outgoing.rate), outgoing.rate)
    }

    /// What goes out for code that follows `incoming`: with the offset, rate and user bits of this mode.
    pub(super) fn outgoing(&self, incoming: Trajectory) -> Trajectory {
        let (user_bits, flags) = if self.pass_user_bits {
            (incoming.user_bits, incoming.flags)
        } else {
            (self.user_bits, self.flags)
        };
        let (position, rate) = match self.mode {
            Mode::Read => {
                let pairs = self.rate.filter(|rate| rate.carrier() == incoming.rate);
                (incoming.position, pairs.unwrap_or(incoming.rate))
            }
            _ => (incoming.position + self.offset, self.rate.unwrap_or(incoming.rate)),
        };
        Trajectory { position, rate, user_bits, flags, ..incoming }
    }
}

/// A quarter of the way into a frame, so that neither a rounded offset nor frame pairs change its label.
pub(super) fn standing_on(label: Label, rate: Rate) -> Position {
    label.position(rate) + Position(Position::ticks_per_frame(rate) / 4)
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            mode: Mode::Read,
            source: Source::Ltc,
            backup: None,
            freewheel: Clock::DEFAULT_FREEWHEEL,
            send_ltc: true,
            input: None,
            output: 0,
            rate: None,
            start: Label::default(),
            offset: Position::ZERO,
            trim: Position::ZERO,
            pass_user_bits: true,
            free_run: false,
            speed: 1.0,
            level_db: Generator::DEFAULT_LEVEL_DB,
            rise: Rise::default(),
            user_bits: UserBits::default(),
            flags: Flags::default(),
            mute_code: false,
            input_1a: 0,
            output_1a: 0,
            patch: None,
            pass_programme: false,
        }
    }
}
