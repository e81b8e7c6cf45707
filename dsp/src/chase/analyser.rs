use super::lock::scaled;
use super::{Fault, FaultKind};
use crate::ltc::{Direction, Frame};
use crate::time::Rate;

/// A dropout is reported with its length if it ends within this, and otherwise now.
const PATIENCE_SECONDS: f64 = 1.0;
/// Frames that a rate must hold for, since the first few cannot show pull-down in noise.
const RATE_FRAMES: u32 = 12;
/// Frames next to a turn that may be too slow or too uneven to read.
const TURN_FRAMES: i64 = 3;
const USER_BITS_SECONDS: f64 = 2.0;
/// Levels in dBFS at which a warning is given, and at which it is cleared.
const LOW: [f32; 2] = [-40.0, -37.0];
const CLIPPED: [f32; 2] = [-0.3, -1.5];

/// Finds the faults in a stream of frames, live or from a file.
///
/// A fault that persists is reported once. No method allocates, locks or panics.
#[derive(Clone, Debug)]
pub struct Analyser {
    sample_rate: f64,
    last: Option<Frame>,
    settled_rate: Option<Rate>,
    frames_at_rate: u32,
    user_bits_changed_at: f64,
    is_away: bool,
    is_repeating: bool,
    is_misflagged: bool,
    is_low: bool,
    is_clipped: bool,
}

impl Analyser {
    /// An analyser that has seen no code.
    pub fn new(sample_rate: u32) -> Analyser {
        Analyser {
            sample_rate: f64::from(sample_rate.max(1)),
            last: None,
            settled_rate: None,
            frames_at_rate: 0,
            user_bits_changed_at: f64::MIN,
            is_away: false,
            is_repeating: false,
            is_misflagged: false,
            is_low: false,
            is_clipped: false,
        }
    }

    /// Counts samples at `sample_rate` from now on.
    pub(crate) fn resample(&mut self, sample_rate: u32) {
        let ratio = f64::from(sample_rate.max(1)) / self.sample_rate;
        self.last = self.last.map(|frame| scaled(frame, ratio));
        self.user_bits_changed_at = self.user_bits_changed_at.max(-1e30) * ratio;
        self.sample_rate = f64::from(sample_rate.max(1));
    }

    /// Says that the audio has reached `sample`, so that code which has stopped is reported.
    pub fn advance(&mut self, sample: f64, mut on_fault: impl FnMut(Fault)) {
        let Some(last) = self.last else { return };
        let patience = (PATIENCE_SECONDS * self.sample_rate).max(4.0 * (last.end - last.start));
        if rises(&mut self.is_away, sample - last.end > patience) {
            on_fault(Fault {
                kind: FaultKind::Dropout { seconds: None },
                label: Some(last.label),
                sample: last.end,
            });
        }
    }

    /// Takes the next frame.
    pub fn observe(&mut self, frame: &Frame, mut on_fault: impl FnMut(Fault)) {
        if let Some(last) = self.last.as_mut().filter(|_| frame.out_of_order) {
            let kind = FaultKind::OutOfOrder { after: last.label };
            on_fault(Fault { kind, label: Some(frame.label), sample: frame.start });
            // The count goes on through it.
            let label = last.label.stepped(frame.direction == Direction::Forward, frame.rate);
            *last = Frame { label, ..*frame };
            return;
        }
        let turns = self.last.is_some_and(|last| is_turn(&last, frame));
        if !self.is_away && !turns {
            self.advance(frame.start, &mut on_fault);
        }
        let last = self.last.replace(*frame);
        if let Some(last) = last.filter(|last| !self.is_away && !turns && frames_between(last, frame) > 0.5) {
            let kind = FaultKind::Dropout { seconds: Some((frame.start - last.end) / self.sample_rate) };
            on_fault(Fault { kind, label: Some(last.label), sample: last.end });
        }
        let mut report = |kind| on_fault(Fault { kind, label: Some(frame.label), sample: frame.start });
        if let Some(last) = last {
            if std::mem::take(&mut self.is_away) {
                report(FaultKind::Resumed { seconds: (frame.start - last.end) / self.sample_rate });
            }
            self.check_count(&last, frame, &mut report);
            self.check_rate(&last, frame, &mut report);
            if last.user_bits() != frame.user_bits() {
                let calm = frame.start - std::mem::replace(&mut self.user_bits_changed_at, frame.start);
                if calm > USER_BITS_SECONDS * self.sample_rate {
                    report(FaultKind::UserBits { from: last.user_bits(), to: frame.user_bits() });
                }
            }
        }
        let (low, clipped) = (LOW[usize::from(self.is_low)], CLIPPED[usize::from(self.is_clipped)]);
        if rises(&mut self.is_low, frame.level_db < low) {
            report(FaultKind::LowLevel(frame.level_db));
        }
        if rises(&mut self.is_clipped, frame.level_db > clipped) {
            report(FaultKind::Clipped);
        }
    }

    fn check_count(&mut self, last: &Frame, frame: &Frame, report: &mut impl FnMut(FaultKind)) {
        let (forward, set) = (frame.direction == Direction::Forward, frame.label.drop_frame);
        let missing = frames_between(last, frame);
        let touches = missing < 0.5;
        let is_repeat = touches && last.label == frame.label && last.direction == frame.direction;
        if rises(&mut self.is_repeating, is_repeat) {
            report(FaultKind::Repeat);
        }
        if rises(&mut self.is_misflagged, set && frame.rate_confirmed && frame.rate.count() != 30) {
            report(FaultKind::DropFlag { set });
        }

        let counts_as = |rate| touches && last.label.stepped(forward, rate) == frame.label;
        let other_counting = if set { Rate::Fps30 } else { Rate::Fps30Df };
        // Over a gap, the source may have drifted or the tape changed speed.
        let counted =
            frame.label.position(frame.rate).wrapping_sub(last.label.position(frame.rate), frame.rate);
        let surplus = counted.frames(frame.rate) * frame.direction.sign() - 1;
        let has_run_on = !touches && (surplus as f64 - missing).abs() < 0.5 + 0.002 * missing;
        if last.direction != frame.direction {
            report(FaultKind::Direction(frame.direction));
        } else if is_repeat || counts_as(frame.rate) || has_run_on {
            // The labels are in order.
        } else if frame.rate.count() == 30 && counts_as(other_counting) {
            report(FaultKind::DropFlag { set });
        } else {
            report(FaultKind::Jump { from: last.label });
        }
    }

    fn check_rate(&mut self, last: &Frame, frame: &Frame, report: &mut impl FnMut(FaultKind)) {
        self.frames_at_rate = if last.rate == frame.rate { self.frames_at_rate.saturating_add(1) } else { 0 };
        if self.frames_at_rate >= RATE_FRAMES
            && frame.rate_confirmed
            && let Some(from) = self.settled_rate.replace(frame.rate).filter(|&from| from != frame.rate)
        {
            report(FaultKind::Rate { from, to: frame.rate });
        }
    }
}

/// Whether the code came to rest after `earlier` and set off the other way. No frame goes by whole
/// while it does, so the gap is no dropout.
fn is_turn(earlier: &Frame, later: &Frame) -> bool {
    let [from, to] = [earlier, later].map(|frame| frame.label.position(later.rate));
    earlier.direction != later.direction
        && to.wrapping_sub(from, later.rate).frames(later.rate).abs() <= TURN_FRAMES
}

/// The gap between two frames, in frames.
fn frames_between(earlier: &Frame, later: &Frame) -> f64 {
    2.0 * (later.start - earlier.end) / (later.end - later.start + earlier.end - earlier.start)
}

/// Sets `flag`, and returns whether that raised it.
fn rises(flag: &mut bool, now: bool) -> bool {
    !std::mem::replace(flag, now) && now
}
