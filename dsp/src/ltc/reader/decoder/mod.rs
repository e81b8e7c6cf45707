//! The sequence decoder: which slots are frames, and what their words are.
//!
//! It keeps the last frame that was reported and the slots since. The best path through them gives
//! each slot a word, which is reported when its margin over every rival reaches `SURE`. The rivals
//! are the other candidates, the word with one edge turned, a swap of polarity, a splice,
//! and a line that makes words of its own.

use std::collections::VecDeque;
use std::ops::Range;

use super::echo::may_be_echo;
use super::rate_estimator::RateEstimator;
use super::slot::{DIM, Llrs, Slot};
use super::source::{
    ANY_SWAP, Costs, Link, Motion, Parity, Regime, SWAP, TWO_SWAPS, UserMotion, WARY_SWAP, least,
};
use super::trellis::{Habits, Stage, cheapest, mismatch, most_llr};
use crate::ltc::edges::{DATA_EDGES, LABEL_EDGES, PREDICTED, SURE, differences};
use crate::ltc::word::{BITS, LABEL_MASK, USER_MASK};
use crate::ltc::{Frame, Word};

/// Slots that are kept. A frame that so many cannot bear out is given up.
const WINDOW: usize = 8;
/// Slots after a clean one in which it should be borne out, if nothing is wrong with it.
const PATIENCE: usize = 2;
/// The most frames in a row that damage has been seen to turn in the same way.
const LONGEST_FLUKE: usize = 4;
/// For ten seconds after a frame was lost, damage is likelier than a frame out of order.
const WARY_FRAMES: f64 = 250.0;
/// Edges beside a free bit, and those of the frame number, whose turning leads to a near label.
const CHEAP_EDGES: u64 = !PREDICTED | !PREDICTED << 1 | 0x71F;
/// Edges that have nothing but user bits and free bits beside them.
const USER_EDGES: u64 = (USER_MASK | !PREDICTED) & (USER_MASK | !PREDICTED) << 1;

#[derive(Clone, Debug)]
struct Entry {
    slot: Slot,
    /// To the entry before.
    link: Link,
    /// Whether the code has just come out of silence, and whether silence follows.
    arrives: bool,
    leaves: bool,
    /// What was known before this slot.
    parity: Parity,
    /// The share of this slot's noise that the slot before had too, as it has an echo's.
    repeated: f32,
}

/// One slot of the best path.
#[derive(Clone, Copy)]
struct Step {
    word: Word,
    /// For each edge of `word`, from this slot alone.
    llrs: Llrs,
    /// The regime of the link into this slot, and whether that link is just what the regime does.
    regime: Regime,
    is_usual: bool,
    /// Whether the slot bears `word` out. The path may also pass over a garbled one.
    is_heard: bool,
    /// Over the other candidates.
    margin: f32,
    costs: Costs,
}

#[derive(Debug)]
pub(super) struct Decoder {
    entries: VecDeque<Entry>,
    /// The word of the first entry if that was reported, and what each regime had cost by then.
    anchor: Option<(Word, Costs)>,
    parity: Parity,
    /// A line that has just spoilt a frame may do so again, until this sample.
    damaged_until: f64,
    rates: RateEstimator,
}

impl Decoder {
    pub fn new(sample_rate: u32) -> Decoder {
        let (entries, rates) = (VecDeque::with_capacity(WINDOW), RateEstimator::new(sample_rate));
        Decoder { entries, anchor: None, parity: Parity::UNKNOWN, damaged_until: f64::MIN, rates }
    }

    /// The end of the last slot. Nothing before it is read again.
    pub fn floor(&self) -> f64 {
        self.entries.back().map_or(f64::MIN, |last| last.slot.end)
    }

    /// Takes the next slot, and whether the code `arrives` there out of silence.
    pub fn push(&mut self, slot: Slot, arrives: bool, report: &mut dyn FnMut(Frame)) {
        if self.entries.len() == WINDOW {
            // The anchor stays, since a long stretch of doubt says nothing against it.
            self.entries.remove(usize::from(self.anchor.is_some()));
            if let (Some(_), [anchor, next, ..]) = (self.anchor, self.entries.make_contiguous()) {
                next.link = link(&anchor.slot, &next.slot, &self.rates);
            }
        }
        let link = link(self.entries.back().map_or(&slot, |last| &last.slot), &slot, &self.rates);
        if arrives && !link.is_unbroken {
            self.parity = Parity::UNKNOWN;
        }
        if self.anchor.is_some() && !link.abuts() {
            self.note_damage();
        }
        let (parity, last) = (self.parity, self.entries.back().map(|last| &last.slot));
        if slot.weakest >= SURE {
            self.parity.observe(slot.word, last.unwrap_or(&slot).word);
        }
        if let Some(costs) = self.plainly_follows(&slot, link, parity) {
            self.anchor = Some((slot.word, costs));
            self.rates.frame(slot.word, &slot).into_iter().for_each(report);
            self.entries[0] = Entry { slot, link, arrives, leaves: false, parity, repeated: 0.0 };
            return;
        }
        let repeated = last.map_or(0.0, |last| correlation(&last.llrs, &slot.llrs));
        self.entries.push_back(Entry { slot, link, arrives, leaves: false, parity, repeated });
        self.decode(report);
    }

    /// Whether `slot` may be an echo of the code that was last reported. On that code's own clock, a label
    /// that lags has only been misread.
    pub fn may_be_echo(&self, slot: &Slot) -> bool {
        let (Some((word, _)), Some(first), Some(last)) =
            (self.anchor, self.entries.front(), self.entries.back())
        else {
            return false;
        };
        let is_unbroken = || {
            self.entries.iter().skip(1).all(|entry| entry.link.is_unbroken)
                && link(&last.slot, slot, &self.rates).is_unbroken
        };
        !slot.is_clean()
            && !is_unbroken()
            && may_be_echo(slot, (word, &first.slot), self.rates.counting(slot))
    }

    /// Takes it that silence follows the last slot.
    pub fn leave(&mut self, report: &mut dyn FnMut(Frame)) {
        if let Some(last) = self.entries.back_mut() {
            last.leaves = true;
            self.decode(report);
        }
    }

    /// The short cut that nearly every frame takes: the slot spells just the word that is due after
    /// the anchor, and its weakest edge is sure enough. Returns the new costs of the regimes.
    fn plainly_follows(&self, slot: &Slot, link: Link, parity: Parity) -> Option<Costs> {
        let (word, costs) =
            self.anchor.filter(|_| self.entries.len() == 1 && link.abuts() && slot.is_whole)?;
        let (regime, transition) = (cheapest(&costs).0, link.transition(word, slot.word));
        let [label, user_bits] = link.change_costs(regime, false);
        let (relaxed, step) = (Regime::relax(costs), transition.costs());
        let costs = std::array::from_fn(|at| relaxed[at] + step[at]);
        let is_sure = transition.is_usual(regime)
            && regime.0 != Motion::Skipping
            && slot.weakest + least(label, user_bits) >= SURE
            && swap_margin(slot.word, regime, parity.cost_of_odd(self.parity)) >= SURE;
        is_sure.then(|| rebased(costs))
    }

    fn decode(&mut self, report: &mut dyn FnMut(Frame)) {
        // Each frame that is reported is a new anchor for those after it.
        while self.entries.len() > usize::from(self.anchor.is_some()) {
            let path = self.best_path();
            let mut open = usize::from(self.anchor.is_some())..self.entries.len();
            // The count goes on through a stray frame, so the word that was due there is the anchor.
            let stray = self.stray().zip(self.anchor).map(|(due, (_, costs))| (1, due, costs));
            let is_stray = stray.is_some();
            let mut borne_out = open.start..open.end - 1;
            if !is_stray && borne_out.any(|index| path[index].is_none_or(|step| !step.is_heard)) {
                self.note_damage();
            }
            let Some((index, word, costs)) =
                stray.or_else(|| open.find_map(|index| self.verdict(&path, index)))
            else {
                return;
            };
            // A clean frame is worth a short wait, which is often all that it lacks.
            let first = usize::from(self.anchor.is_some());
            let is_hopeful =
                |at: usize| self.entries[at].slot.is_clean() && self.framing_margin(&path, at) >= SURE;
            if index > first && self.entries.len() - first <= PATIENCE + 1 && is_hopeful(first) {
                return;
            }

            self.entries.drain(..index);
            self.anchor = Some((word, rebased(costs)));
            let slot = &self.entries[0].slot;
            let stray = slot.word.label().filter(|_| is_stray);
            if let Some(frame) = self.rates.frame(word, slot) {
                report(stray.map_or(frame, |label| Frame {
                    label,
                    word: slot.word,
                    out_of_order: true,
                    ..frame
                }));
            }
            // That frame may have shown the counting.
            for entry in self.entries.iter_mut().skip(1) {
                entry.link.counting = self.rates.counting(&entry.slot);
            }
        }
    }

    fn note_damage(&mut self) {
        if let Some(Entry { slot, .. }) = self.entries.back() {
            self.damaged_until = slot.end + WARY_FRAMES * slot.length();
        }
    }

    fn habits(&self, index: usize) -> Habits {
        let Entry { slot, parity, .. } = &self.entries[index];
        Habits {
            odd: parity.cost_of_odd(self.parity),
            swap: if slot.start < self.damaged_until { WARY_SWAP } else { SWAP },
        }
    }

    /// Each slot's own word, and what the words of the others would be there.
    fn candidates(&self, index: usize) -> Stage {
        let (slot, habits, mut stage) = (&self.entries[index].slot, self.habits(index), Stage::default());
        stage.propose(slot, slot.word, habits);
        for (other, entry) in self.entries.iter().enumerate().filter(|(other, _)| *other != index) {
            let anchor = self.anchor.filter(|_| other == 0).map(|(word, _)| word);
            let word = anchor.unwrap_or(entry.slot.word);
            let frames: i64 =
                (index.min(other) + 1..=index.max(other)).map(|at| self.entries[at].link.frames).sum();
            let link = Link { frames, ..self.entries[index.max(other)].link };
            let link = if other < index { link } else { link.reversed() };
            let Some(counted) = link.counted(word) else { continue };
            stage.propose(slot, counted, habits);
            if other.abs_diff(index) == 1 || anchor.is_some() {
                for word in [word, link.incremented(counted), counted.with_user_bits(slot.word.user_bits().0)]
                {
                    stage.propose(slot, word, habits);
                }
            }
        }
        stage
    }

    fn best_path(&self) -> [Option<Step>; WINDOW] {
        let (mut stages, length) = ([Stage::default(); WINDOW], self.entries.len());
        for index in 0..length {
            stages[index] = match self.anchor.filter(|_| index == 0) {
                Some((word, costs)) => Stage::settled(word, costs),
                None => {
                    let mut stage = self.candidates(index);
                    stage.step_forward(
                        index.checked_sub(1).map(|before| (&stages[before], self.entries[index].link)),
                    );
                    stage
                }
            };
        }
        for index in (0..length).rev() {
            let (stage, later) = stages.split_at_mut(index + 1);
            stage[index].step_backward(later.first().zip(self.entries.get(index + 1).map(|next| next.link)));
        }
        let mut before: Option<Word> = None;
        std::array::from_fn(|index| {
            let (best, from) = (stages[index].best(), before.take());
            let ((node, regime, margin), entry) = (best?, self.entries.get(index)?);
            let (word, llrs) = entry.slot.support(node.word);
            let most = most_llr(&entry.slot);
            let is_heard = node.mismatch < self.habits(index).swap;
            before = is_heard.then_some(word);
            let is_usual =
                from.zip(before).is_some_and(|(from, to)| entry.link.transition(from, to).is_usual(regime));
            Some(Step {
                word,
                llrs: llrs.map(|llr| llr.clamp(-most, most)),
                regime,
                is_usual,
                is_heard,
                margin,
                costs: node.forward,
            })
        })
    }

    /// The index, word and costs of slot `index`, if it can be reported now.
    fn verdict(&self, path: &[Option<Step>; WINDOW], index: usize) -> Option<(usize, Word, Costs)> {
        let slot = &self.entries[index].slot;
        let step = path[index].as_ref().filter(|_| slot.is_whole && self.is_outvoting(path, index))?;
        let margin = [step.margin, self.framing_margin(path, index), self.edge_margin(path, index)];
        margin.into_iter().all(|margin| margin >= SURE).then_some((index, step.word, step.costs))
    }

    /// Whether the run of slots that agree with slot `index` outnumbers the slots that agree with nothing.
    ///
    /// Those show a line that makes words of its own, as when a fade lets an echo through. Such errors
    /// are not independent, and can be the same in a few frames running, so the LLRs say too much.
    fn is_outvoting(&self, path: &[Option<Step>; WINDOW], index: usize) -> bool {
        let is_joined = |at: usize| {
            path.get(at)
                .and_then(Option::as_ref)
                .is_some_and(|step| step.is_usual && step.regime.0 != Motion::Skipping)
        };
        let first = (0..=index).rev().find(|&at| !is_joined(at)).unwrap_or(0);
        let run = 1 + (first + 1..WINDOW).take_while(|&at| is_joined(at)).count();
        let open = usize::from(self.anchor.is_some())..self.entries.len();
        let is_tied = first < open.start;
        let alone = open.filter(|&at| !is_joined(at) && !is_joined(at + 1)).count();
        let slot = &self.entries[index].slot;
        // Reverberation is the same in one frame and the next, and can turn the same edges in both.
        let fluke = if slot.snr < DIM { alone.max(2) } else { alone };
        // Only noise that shuts the eye can turn an edge for good.
        let outlasts_noise = || {
            self.entries.range(first..first + run).any(|entry| entry.slot.is_eye_open)
                || self.shared_noise_margin(path, first..first + run) >= SURE
        };
        is_tied || slot.is_clean() || run > fluke.min(LONGEST_FLUKE) && outlasts_noise()
    }

    /// The margin of a run's label over noise that all its slots share, as they do a room's.
    ///
    /// That never averages away: n slots whose noise has a correlation of ρ are worth n / (1 + (n - 1) ρ).
    fn shared_noise_margin(&self, path: &[Option<Step>; WINDOW], run: Range<usize>) -> f32 {
        // It is measured from magnitudes, in slots whose words differ a little, which shows about half of it.
        let shared = self.entries.range(run.clone()).skip(1).map(|entry| least(2.0 * entry.repeated, 1.0));
        let spread = 1.0 + shared.sum::<f32>();
        let sum = |edge: usize| path[run.clone()].iter().flatten().map(|step| step.llrs[edge]).sum::<f32>();
        (0..DATA_EDGES).filter(|edge| LABEL_EDGES >> edge & 1 == 1).map(sum).fold(f32::INFINITY, least)
            / spread
    }

    /// The margin over damage that leaves a perfect waveform. A splice joins the head of one word
    /// to the tail of another, and a swap of polarity turns one bit. A neighbour that predicts the
    /// word rules both out. Without one, only a clean frame at an end of the code is believed.
    fn framing_margin(&self, path: &[Option<Step>; WINDOW], index: usize) -> f32 {
        let (entry, Some(step)) = (&self.entries[index], &path[index]) else { return 0.0 };
        let (next, after) = (self.entries.get(index + 1), path.get(index + 1).and_then(Option::as_ref));
        let abuts = [index > 0 && entry.link.abuts(), next.is_some_and(|next| next.link.abuts())];
        let (odd, is_clean) = (self.habits(index).odd, entry.slot.is_clean());
        let witness = |link: &Step, is_framed: bool| match link.regime {
            _ if !link.is_usual => 0.0,
            Regime(Motion::Skipping, _) if !(is_clean && is_framed) => 0.0,
            // The rest of a word that the neighbour does not predict may belong to other code.
            Regime(_, UserMotion::Changing) if !is_framed => 0.0,
            regime => swap_margin(step.word, regime, odd),
        };
        let has_head = abuts[0] || entry.arrives;
        // Across a break, only a frame that was reported is a witness: a sound that repeats agrees with itself.
        let is_tied = index == 1 && self.anchor.is_some() || entry.link.is_unbroken;
        let is_framed = abuts[0] || abuts[1] && after.is_some_and(|after| after.is_usual);
        let from_before = if is_tied { witness(step, is_framed) } else { 0.0 };
        let after = after.filter(|_| next.is_some_and(|next| next.link.is_unbroken));
        let from_after = after.map_or(0.0, |after| witness(after, abuts[1] && (has_head || is_clean)));
        let alone = match () {
            () if !is_clean => 0.0,
            () if has_head && entry.leaves => f32::INFINITY,
            () if entry.arrives && next.is_none() => unpredicted_swap_margin(step.word, odd),
            () => 0.0,
        };
        from_before.max(from_after).max(alone)
    }

    /// The margin over the same word with one edge turned, in this slot and in any run of its
    /// neighbours. Each edge is a Markov chain of two states, and this is its forward-backward pass.
    fn edge_margin(&self, path: &[Option<Step>; WINDOW], index: usize) -> f32 {
        // What slot `from` and those beyond it say across the link into slot `link`.
        let pass = |beyond: Llrs, from: usize, link: usize| -> Llrs {
            let (Some(step), Some(across)) = (&path[from], path[link].as_ref().filter(|step| step.is_usual))
            else {
                return [0.0; DATA_EDGES];
            };
            let limits = [true, false].map(|two| self.entries[link].link.change_costs(across.regime, two));
            // Noise that both slots have is not heard twice. Over 64 edges, its share is known to an eighth.
            let fresh = (1.0 - 1.125 * self.entries[link].repeated).max(0.0);
            let is_anchor = from == 0 && self.anchor.is_some();
            std::array::from_fn(|edge| {
                let (limit, llr) = (
                    limits[(CHEAP_EDGES >> edge & 1) as usize][(USER_EDGES >> edge & 1) as usize],
                    step.llrs[edge],
                );
                if is_anchor {
                    limit
                } else {
                    least(least(llr, fresh * llr) + beyond[edge], limit).max(-limit)
                }
            })
        };
        let before = (0..index).fold([0.0; DATA_EDGES], |beyond, from| pass(beyond, from, from + 1));
        let after =
            (index + 1..self.entries.len()).rfold([0.0; DATA_EDGES], |beyond, from| pass(beyond, from, from));
        let Some(Step { llrs, .. }) = &path[index] else { return 0.0 };
        (0..DATA_EDGES)
            .fold(f32::INFINITY, |margin, edge| least(margin, before[edge] + llrs[edge] + after[edge]))
    }

    /// The word that was due in the slot after the anchor, if that slot is surely one frame out of
    /// order between two that are in order, and not the due frame damaged.
    fn stray(&self) -> Option<Word> {
        let (entry, next) = (self.entries.get(1)?, self.entries.get(2)?);
        let (slot, due, habits) = (&entry.slot, entry.link.counted(self.anchor?.0)?, self.habits(1));
        let is_between = entry.link.abuts()
            && next.link.abuts()
            && differences(next.link.counted(due)?, next.slot.word) == 0;
        let is_sound = slot.is_clean() && next.slot.weakest >= SURE && slot.start > self.damaged_until;
        let changed = differences(due, slot.word);
        if !is_between || !is_sound || slot.word.label().is_none() || changed & !LABEL_MASK != 0 {
            return None;
        }
        let damaged = least(
            mismatch(slot, due, habits),
            if changed.count_ones() <= 2 { TWO_SWAPS } else { f32::INFINITY },
        );
        (damaged - mismatch(slot, slot.word, habits) - entry.link.stray(due, slot.word) >= SURE)
            .then_some(due)
    }
}

fn link(before: &Slot, slot: &Slot, rates: &RateEstimator) -> Link {
    let frames =
        (2.0 * (slot.middle() - before.middle()) / (slot.length() + before.length())).clamp(0.0, 1e6);
    let gap = (slot.start - before.end) / slot.length() - (frames.round() - 1.0);
    // Short of half a bit, which is the least that a slip can lose and leave the code well formed.
    let is_unbroken =
        gap.abs() * (BITS as f64) < 0.45 * frames.round() && (1.0..=WINDOW as f64).contains(&frames.round());
    Link::between(
        frames.round() as i64,
        [before.direction, slot.direction],
        is_unbroken,
        rates.counting(slot),
    )
}

/// The margin over a swap of polarity in a bit that `regime` does not predict.
fn swap_margin(word: Word, regime: Regime, odd: f32) -> f32 {
    let is_predicted = regime.0 != Motion::Skipping && regime.1 != UserMotion::Changing;
    if is_predicted { f32::INFINITY } else { unpredicted_swap_margin(word, odd) }
}

fn unpredicted_swap_margin(word: Word, odd: f32) -> f32 {
    ANY_SWAP + if word.has_even_zeros() { odd } else { -odd }
}

fn rebased(costs: Costs) -> Costs {
    let least = cheapest(&costs).1;
    costs.map(|cost| cost - least)
}

/// How alike two slots are in which edges are weak, from 0 to 1.
fn correlation(a: &Llrs, b: &Llrs) -> f32 {
    let [a, b] = [a, b].map(|llrs| {
        let mean = llrs.iter().map(|llr| llr.abs()).sum::<f32>() / DATA_EDGES as f32;
        llrs.map(|llr| llr.abs() - mean)
    });
    let dot = |a: &Llrs, b: &Llrs| a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>();
    (dot(&a, &b) / (dot(&a, &a) * dot(&b, &b) + 1e-9).sqrt()).clamp(0.0, 1.0) as f32
}

#[cfg(test)]
mod tests;
