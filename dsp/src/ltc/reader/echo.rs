//! Tells an echo from the code itself.
//!
//! A reader that loses the code for a moment can come upon its echo, whose frames are sound but late.

use super::slot::{DIM, Slot};
use crate::ltc::Word;
use crate::time::{Label, Rate};

/// An echo's delay in frames: up to a fifth of a second. Less than a quarter frame may be a change of speed.
const DELAY: std::ops::Range<f64> = 0.25..6.0;
/// Frames for which late code is taken for an echo. After them, it is the code itself after a gap.
const MEMORY: f64 = 25.0;

/// Whether `slot`, which is on a new clock, may be an echo of the code that had `word` in slot `last`.
pub(super) fn may_be_echo(slot: &Slot, (word, last): (Word, &Slot), counting: Rate) -> bool {
    let is_alike = slot.direction == last.direction && (slot.length() / last.length() - 1.0).abs() < 0.02;
    let elapsed = (slot.middle() - last.middle()) / last.length();
    let is_late = |(from, to): (Label, Label)| {
        let counted = (to.frame_count(counting) - from.frame_count(counting)) * slot.direction.sign();
        DELAY.contains(&(elapsed - counted as f64))
    };
    slot.snr < DIM && is_alike && elapsed < MEMORY && word.label().zip(slot.word.label()).is_some_and(is_late)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltc::Flags;
    use crate::time::UserBits;

    #[test]
    fn only_dim_code_that_is_a_little_late_is_an_echo() {
        let rate = Rate::Fps25;
        let word =
            |count| Word::new(Label::from_frame_count(count, rate), rate, UserBits(0), Flags::default());
        let last = Slot::of(word(100), 0, 20.0);
        for (count, number, snr, is_echo) in [
            (102, 4, 2.0, true),
            (102, 4, 30.0, false),
            (104, 4, 2.0, false),
            (50, 4, 2.0, false),
            (138, 40, 2.0, false),
        ] {
            let slot = Slot { snr, ..Slot::of(word(count), number, 20.0) };
            assert_eq!(may_be_echo(&slot, (last.word, &last), rate), is_echo, "{count} at {number}");
        }
    }
}
