//! Works out the time code at a take's first sample, and improves on it as more code comes.

use biphase_dsp::engine::{Settings, Source};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Position, Rate};
use biphase_media::survey::Run;
use biphase_media::wav::Stamp;

use super::roll::PROOF_FRAMES;

/// A run of this many frames is trusted. A shorter one, such as a generator makes as it starts, gives way.
const TRUSTED_FRAMES: u64 = 50;
/// The fit takes this many seconds, or twice as many as it is carried back. More would only add wander.
const FIT_SECONDS: f64 = 10.0;
/// Code from this many seconds before the take is fitted too, so that the shortest take has enough.
const LEAD_SECONDS: f64 = 1.0;
/// MIDI times a frame to some milliseconds, which is this many of LTC's bits.
const MIDI_BITS: f64 = 20.0;

/// What a stamp rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Ltc,
    UnsteadyLtc,
    Mtc,
    /// A clock that was jammed or is freewheeling, with no code in the take.
    Clock,
}

pub struct Stamper {
    start: f64,
    sample_rate: u32,
    is_midi: bool,
    wanted_rate: Option<Rate>,
    best: Option<Run>,
    latest: Option<Run>,
    is_final: bool,
    by_clock: Option<(Position, Rate)>,
}

impl Stamper {
    /// For a take whose first sample is `start`.
    pub fn new(start: i64, sample_rate: u32, settings: &Settings) -> Stamper {
        Stamper {
            start: start as f64,
            sample_rate,
            is_midi: settings.source == Source::Mtc,
            wanted_rate: settings.rate,
            best: None,
            latest: None,
            is_final: false,
            by_clock: None,
        }
    }

    pub fn observe(&mut self, frame: &Frame) {
        let hertz = f64::from(self.sample_rate);
        if self.is_final || frame.end < self.start - LEAD_SECONDS * hertz {
            return;
        }
        let bits = if self.is_midi { MIDI_BITS } else { 1.0 };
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

    /// Takes what a clock shows at `sample`, for want of code.
    pub fn observe_clock(&mut self, sample: i64, position: Position, rate: Rate) {
        let since = Position::from_samples(sample - self.start as i64, self.sample_rate);
        self.by_clock.get_or_insert((position - since, rate));
    }

    pub fn stamp(&self) -> Option<(Stamp, Basis)> {
        let (position, rate, user_bits, basis) = match self.best {
            Some(run) if self.is_midi => {
                (run.position_at(self.start, run.last.rate), run.last.rate, None, Basis::Mtc)
            }
            Some(run) => {
                let is_steady = run.is_steady() && run.is_at_play_speed();
                let basis = if is_steady { Basis::Ltc } else { Basis::UnsteadyLtc };
                (run.position_at(self.start, run.rate()), run.rate(), Some(run.first.user_bits()), basis)
            }
            None => self.by_clock.map(|(position, rate)| (position, rate, None, Basis::Clock))?,
        };
        let rate = self.wanted_rate.filter(|wanted| wanted.carrier() == rate).unwrap_or(rate);
        Some((Stamp::new(position, rate, self.sample_rate, user_bits), basis))
    }
}
