//! Works out the time code at a take's first sample, and improves on it as more code comes.

use biphase_control::Setup;
use biphase_dsp::engine::{Mode, Settings, Source};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Position, Rate};
use biphase_media::survey::Run;
use biphase_media::wav::Stamp;

use super::run_detector::PROOF_FRAMES;

/// A run of this many frames is trusted. A shorter one, such as a generator makes as it starts, gives way.
const TRUSTED_FRAMES: u64 = 50;
/// The fit takes this many seconds, or twice as many as it is carried back. More would only add wander.
const FIT_SECONDS: f64 = 10.0;
/// Code from this many seconds before the take is fitted too, so that the shortest take has enough.
const LEAD_SECONDS: f64 = 1.0;
/// MIDI, and a device's timestamps, time a frame to some milliseconds, which is this many of LTC's bits.
const LOOSE_BITS: f64 = 20.0;

/// What a stamp rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Ltc,
    UnsteadyLtc,
    Mtc,
    ArtNet,
    /// The clock that ran on from the incoming code, with none in the take.
    Freewheel,
    Jam,
    Generator,
}

impl Basis {
    /// What the display shows, and so what a take is to be stamped from.
    pub fn of(setup: &Setup) -> Basis {
        match setup.engine.mode {
            Mode::Generate => Basis::Generator,
            Mode::Jam => Basis::Jam,
            _ if setup.source() == Source::Mtc => Basis::Mtc,
            _ if setup.source() == Source::ArtNet => Basis::ArtNet,
            _ => Basis::Ltc,
        }
    }

    /// Whether it is the engine's own time, and not code that comes in.
    pub fn is_own(self) -> bool {
        matches!(self, Basis::Jam | Basis::Generator)
    }
}

pub struct Stamper {
    start: f64,
    sample_rate: u32,
    pub basis: Basis,
    settings: Settings,
    best: Option<Run>,
    latest: Option<Run>,
    is_final: bool,
    by_clock: Option<(Position, Rate)>,
}

impl Stamper {
    /// For a take whose first sample is `start`.
    pub fn new(start: i64, sample_rate: u32, setup: &Setup) -> Stamper {
        Stamper {
            start: start as f64,
            sample_rate,
            basis: Basis::of(setup),
            settings: setup.engine,
            best: None,
            latest: None,
            is_final: false,
            by_clock: None,
        }
    }

    /// Takes a frame of the time that the stamp rests on.
    pub fn observe(&mut self, frame: &Frame) {
        let hertz = f64::from(self.sample_rate);
        if self.is_final || frame.end < self.start - LEAD_SECONDS * hertz {
            return;
        }
        let bits = if self.basis == Basis::Ltc { 1.0 } else { LOOSE_BITS };
        if !self.latest.as_mut().is_some_and(|run| run.extend(frame, bits)) {
            self.is_final = self.best.is_some_and(|best| best.frames >= TRUSTED_FRAMES);
            self.latest = Some(Run::new(frame, self.sample_rate));
        }
        let to_beat = self.best.map_or(PROOF_FRAMES as u64 - 1, |best| best.frames);
        if let Some(run) = self.latest.filter(|run| run.frames > to_beat) {
            let enough = (FIT_SECONDS * hertz).max(2.0 * (run.first.start - self.start));
            (self.best, self.is_final) = (Some(run), run.last.end - run.first.start > enough);
        }
    }

    /// Takes what the freewheel shows at `sample`, for want of code.
    pub fn observe_clock(&mut self, sample: i64, position: Position, rate: Rate) {
        let since = Position::from_samples(sample - self.start as i64, self.sample_rate);
        self.by_clock.get_or_insert((position - since, rate));
    }

    pub fn stamp(&self) -> Option<(Stamp, Basis)> {
        let (position, rate, user_bits, basis) = match self.best {
            Some(run) if self.basis != Basis::Ltc => {
                let user_bits = self.basis.is_own().then(|| run.first.user_bits());
                (run.position_at(self.start, run.last.rate), run.last.rate, user_bits, self.basis)
            }
            Some(run) => {
                let is_steady = run.is_steady() && run.is_at_play_speed();
                let basis = if is_steady { Basis::Ltc } else { Basis::UnsteadyLtc };
                (run.position_at(self.start, run.rate()), run.rate(), Some(run.first.user_bits()), basis)
            }
            None => self.by_clock.map(|(position, rate)| (position, rate, None, Basis::Freewheel))?,
        };
        let settings = &self.settings;
        if settings.mode == Mode::Regenerate {
            let (position, rate) =
                (position + settings.offset + settings.trim, settings.rate.unwrap_or(rate));
            let user_bits = if settings.pass_user_bits { user_bits } else { Some(settings.user_bits) };
            return Some((Stamp::new(position.wrapped(rate), rate, self.sample_rate, user_bits), basis));
        }
        let rate = settings.rate.filter(|wanted| wanted.carrier() == rate).unwrap_or(rate);
        Some((Stamp::new(position, rate, self.sample_rate, user_bits), basis))
    }
}
