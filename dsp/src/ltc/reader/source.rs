//! What sources of time code do, and how surprising each thing is.
//!
//! A cost is minus the natural logarithm of a probability, in nats. docs/reader.md has the table.

use std::f32::consts::LN_2;

use crate::ltc::edges::{PREDICTED, differences};
use crate::ltc::word::{LABEL_MASK, USER_MASK};
use crate::ltc::{Direction, Word};
use crate::time::Rate;

/// A jump, or new user bits: once in ten seconds, which is far more often than in any show.
const EVENT: f32 = 5.5;
/// The same where the code has broken off, and may have come back as other code.
const EVENT_AT_A_BREAK: f32 = 1.0;
/// A change of regime. It lies between two events and three, so three in a row make a habit.
pub(super) const NEW_REGIME: f32 = 14.0;
/// Naming a label among the 16 nearest, or among all 2.6 million. Each way of naming is one of two.
const NEAR_LABEL: f32 = 3.5;
const NEAR_FRAMES: i64 = 8;
const ANY_LABEL: f32 = 15.5;
const ANY_USER_BITS: f32 = 33.0 * LN_2;
/// A swap of polarity in the middle of a given bit, which turns that bit and leaves no other trace:
/// a swap an hour (11.5), in one bit of 80 (4.4), in its middle quarter (1.4).
pub(super) const SWAP: f32 = 17.3;
/// The same on a line that has just spoilt a frame, and may be swapping every second or two.
pub(super) const WARY_SWAP: f32 = 9.5;
/// The same in any of the 16 or so bits whose turning leaves a word that could be sent.
pub(super) const ANY_SWAP: f32 = SWAP - 4.0 * LN_2;

/// Two in one frame. A contact that has bounced is as likely as not to bounce again, so the second
/// costs little more than its place.
pub(super) const TWO_SWAPS: f32 = SWAP + 7.0;

/// Every way of counting. The drop flag is not trusted to say which: some sources get it wrong.
pub(super) const COUNTINGS: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps30, Rate::Fps30Df];
const FLAG_MASK: u64 = PREDICTED & !LABEL_MASK & !USER_MASK;

/// What the labels do from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Running,
    Held,
    /// A jump in every frame, as from a machine that winds.
    Skipping,
}

/// What the user bits do from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UserMotion {
    Fixed,
    Counting,
    Changing,
}

/// The hidden state of a source. Regimes are numbered in the order of `Regime::ALL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Regime(pub Motion, pub UserMotion);

pub(super) const REGIMES: usize = 9;
/// A cost for each regime.
pub(super) type Costs = [f32; REGIMES];

impl Regime {
    pub const ALL: [Regime; REGIMES] = {
        use {Motion::*, UserMotion::*};
        let mut all = [Regime(Running, Fixed); REGIMES];
        let mut at = 0;
        while at < REGIMES {
            all[at] = Regime([Running, Held, Skipping][at / 3], [Fixed, Counting, Changing][at % 3]);
            at += 1;
        }
        all
    };

    /// What each regime costs in code that has only just been met.
    pub fn at_first() -> Costs {
        let mut costs = [f32::INFINITY; REGIMES];
        costs[0] = 0.0;
        Regime::relax(costs)
    }

    /// The least cost of being in each regime, if labels and user bits may each change theirs.
    pub fn relax(mut costs: Costs) -> Costs {
        for trio in [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]] {
            let switched = least(least(costs[trio[0]], costs[trio[1]]), costs[trio[2]]) + NEW_REGIME;
            trio.into_iter().for_each(|at| costs[at] = least(costs[at], switched));
        }
        costs
    }
}

/// `f32::min`, without the time that it takes over NaN.
pub(super) fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// How two slots lie to each other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// Frames that running code counts from the one to the other: negative in reverse, and none
    /// across a turn, where the same frame goes by again.
    pub frames: i64,
    /// Whether one clock runs through both.
    pub is_unbroken: bool,
    /// The counting to expect.
    pub counting: Rate,
}

/// What it costs for one word to follow another, in each motion and each motion of the user bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    labels: [f32; 3],
    user_bits: [f32; 3],
    /// The cost of an event here. Whatever costs more than naming the word has one in it.
    surprises: [[bool; 3]; 2],
}

impl Transition {
    pub fn costs(&self) -> Costs {
        std::array::from_fn(|regime| self.labels[regime / 3] + self.user_bits[regime % 3])
    }

    /// Whether this is just what `regime` does.
    pub fn is_usual(&self, Regime(motion, user_motion): Regime) -> bool {
        !self.surprises[0][motion as usize] && !self.surprises[1][user_motion as usize]
    }
}

impl Link {
    pub fn between(frames: i64, directions: [Direction; 2], is_unbroken: bool, counting: Rate) -> Link {
        let turns = directions[0] != directions[1];
        let frames = if turns { 0 } else { frames * directions[1].sign() };
        Link { frames, is_unbroken: is_unbroken && !turns, counting }
    }

    pub fn reversed(self) -> Link {
        Link { frames: -self.frames, ..self }
    }

    pub fn abuts(&self) -> bool {
        self.is_unbroken && self.frames.abs() == 1
    }

    fn event(&self) -> f32 {
        match self.frames.abs() {
            1 if self.is_unbroken => EVENT,
            frames if self.is_unbroken => EVENT - (frames as f32).ln(),
            _ => EVENT_AT_A_BREAK,
        }
    }

    /// `word` as running code would have it at the other end of the link.
    pub fn counted(&self, word: Word) -> Option<Word> {
        counted(word, self.frames, self.counting)
    }

    /// `word` with the user bits that a counter would have at the other end of the link.
    pub fn incremented(&self, word: Word) -> Word {
        word.with_user_bits(word.user_bits().0.wrapping_add(self.frames as u32))
    }

    pub fn transition(&self, from: Word, to: Word) -> Transition {
        let (event, changed, due) = (self.event(), differences(from, to), self.counted(from));
        let is_label = |word: Option<Word>| word.is_some_and(|word| differences(word, to) & LABEL_MASK == 0);
        let counts = is_label(due);
        let named = if counts { NEAR_LABEL } else { self.naming(due.unwrap_or(from), to) };
        let running = match () {
            () if counts => 0.0,
            // Only the end of a second shows the counting, and the one expected may be a guess.
            () if COUNTINGS.iter().any(|&rate| is_label(counted(from, self.frames, rate))) => event,
            () => event + named,
        };
        let is_held = changed & LABEL_MASK == 0;
        let labels = [running, if is_held { 0.0 } else { event + named }, named];

        let is_fixed = changed & USER_MASK == 0;
        let is_counted = differences(self.incremented(from), to) & USER_MASK == 0;
        let named = least(bits_named((changed & USER_MASK).count_ones(), 32), ANY_USER_BITS);
        let is_flagged = changed & FLAG_MASK != 0;
        let flags = if is_flagged { event + bits_named((changed & FLAG_MASK).count_ones(), 4) } else { 0.0 };
        // A jump is often to other code, so its user bits say nothing of any regime.
        let is_jump = !counts && !is_held;
        let unless = |is_usual: bool| {
            if is_usual {
                0.0
            } else if is_jump {
                EVENT_AT_A_BREAK + named
            } else {
                event + named
            }
        };
        let changing = if is_jump {
            EVENT_AT_A_BREAK + named
        } else if is_fixed {
            event
        } else {
            named
        };
        Transition {
            labels,
            user_bits: [unless(is_fixed), unless(is_counted), changing].map(|cost| cost + flags),
            surprises: [
                [!counts, !is_held, false],
                [!is_fixed, !is_counted, false].map(|is| is || is_flagged),
            ],
        }
    }

    /// The cost of naming the label of `word` where that of `due` was expected.
    fn naming(&self, due: Word, word: Word) -> f32 {
        let count = |word: Word| word.label().map_or(0, |label| label.frame_count(self.counting));
        let by_count = if (count(due) - count(word)).abs() <= NEAR_FRAMES { NEAR_LABEL } else { ANY_LABEL };
        least(by_count, bits_named((differences(due, word) & LABEL_MASK).count_ones(), 26))
    }

    /// The cost of one frame that is out of order, with `word` where `due` belongs.
    pub fn stray(&self, due: Word, word: Word) -> f32 {
        EVENT + self.naming(due, word)
    }

    /// The least that it costs for an edge to differ from what `regime` predicts across this link:
    /// for an edge beside a digit or a flag, and for one among the user bits. This bounds the
    /// extrinsic information that a neighbour can give. An edge that `turns_two` bits costs more than
    /// one beside a free bit, or one that leads to a near label.
    pub fn change_costs(&self, Regime(motion, user_motion): Regime, turns_two: bool) -> [f32; 2] {
        let one_bit = bits_named(1, 32);
        let change = self.event() + if turns_two && self.is_unbroken { bits_named(2, 26) } else { one_bit };
        let label = if motion == Motion::Skipping { 0.0 } else { change };
        match user_motion {
            UserMotion::Fixed => [label, change],
            // Counters come in many kinds, which agree in most frames.
            UserMotion::Counting => [label, one_bit],
            UserMotion::Changing => [label, 0.0],
        }
    }
}

/// `word` as it would be `frames` later, or earlier if negative, counting as `rate` does.
fn counted(word: Word, frames: i64, rate: Rate) -> Option<Word> {
    let label = word.label().filter(|label| label.frames < rate.count())?;
    Some(word.with_digits(match frames {
        -1 | 1 => label.stepped(frames > 0, rate),
        _ => label.wrapping_add(frames, rate),
    }))
}

/// The cost of naming `changed` bits among `all`: each further one is half as likely to be there.
fn bits_named(changed: u32, all: u32) -> f32 {
    /// ln n!, to a tenth.
    const LN_FACTORIAL: [f32; 33] = [
        0.0, 0.0, 0.7, 1.8, 3.2, 4.8, 6.6, 8.5, 10.6, 12.8, 15.1, 17.5, 20.0, 22.6, 25.2, 27.9, 30.7, 33.5,
        36.4, 39.3, 42.3, 45.4, 48.5, 51.6, 54.8, 58.0, 61.3, 64.6, 67.9, 71.3, 74.7, 78.1, 81.6,
    ];
    let [all_ways, these, others] = [all, changed, all - changed].map(|count| LN_FACTORIAL[count as usize]);
    (changed + 1) as f32 * LN_2 + all_ways - these - others
}

/// The log odds that the source sets its polarity bit.
///
/// One wrong edge keeps parity, so it is no check against noise. But it is the only sign of a swap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parity(f32);

impl Parity {
    /// Most sources set it.
    pub const UNKNOWN: Parity = Parity(1.0);

    /// Takes a word that was heard surely, and the one before it.
    pub fn observe(&mut self, word: Word, before: Word) {
        // Words can stay even for long by chance. Only a free bit that changes to keep one so is
        // evidence, and it stands for the frame in which it did not need to as well.
        let is_set = (word.data() ^ before.data()) & !PREDICTED != 0;
        let evidence = if !word.has_even_zeros() {
            -ANY_SWAP
        } else if is_set {
            2.0 * LN_2
        } else {
            0.0
        };
        self.0 = (self.0 + evidence).clamp(-2.0 * ANY_SWAP, SWAP);
    }

    /// What it costs for an odd word to have been sent, when `self` was known before the word and
    /// `later` since. The word itself is no evidence.
    pub fn cost_of_odd(self, later: Parity) -> f32 {
        least(self.0, later.0 + ANY_SWAP).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_costs_of_naming_bits_are_those_of_a_probability() {
        let ways =
            |changed: u32| (0..changed).map(|at| f64::from(32 - at) / f64::from(at + 1)).product::<f64>();
        let total: f64 =
            (0..=32).map(|changed| ways(changed) * f64::from(-bits_named(changed, 32)).exp()).sum();
        assert!((total - 1.0).abs() < 0.05, "{total}");
    }
}
