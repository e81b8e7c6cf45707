//! The max-log forward-backward algorithm (BCJR), over a few candidate words for each slot.

use super::slot::{MOST_LLR, Slot};
use super::source::{Costs, Link, REGIMES, Regime, SWAP, least};
use crate::ltc::Word;
use crate::ltc::edges::{FREE_BITS, differences, turned};

/// The most candidates for one slot. The costliest give way.
const CANDIDATES: usize = 6;
/// A slot that has nothing to do with the word that was sent: its 64 bits, and an event.
const GARBLED: f32 = 50.0;

/// The most that one edge of `slot` is believed. Even in a clean frame, two swaps of polarity can turn an edge.
pub(super) fn most_llr(slot: &Slot) -> f32 {
    if slot.is_clean() { 2.0 * SWAP } else { MOST_LLR }
}

/// What an odd word and a swap of polarity cost, by what has been seen of this source and this line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Habits {
    pub odd: f32,
    pub swap: f32,
}

/// What it costs for `slot` to have been heard if `word` was sent.
pub(super) fn mismatch(slot: &Slot, word: Word, Habits { odd, swap }: Habits) -> f32 {
    let (most, against) = (most_llr(slot), turned(word) ^ turned(slot.word));
    // From the sync word down. The state is whether the polarity has turned, in bit 0, and whether
    // the free bits have changed the word's parity, in bit 1.
    let mut costs = [0.0, f32::INFINITY, f32::INFINITY, f32::INFINITY];
    for (edge, llr) in slot.llrs.iter().enumerate().rev() {
        if FREE_BITS.contains(&edge) {
            costs = std::array::from_fn(|state| least(costs[state], costs[state ^ 3]));
        }
        let llr = least(llr.abs(), most);
        let heard = if against >> edge & 1 == 1 { [llr, 0.0] } else { [0.0, llr] };
        costs = std::array::from_fn(|state| least(costs[state], costs[state ^ 1] + swap) + heard[state & 1]);
    }
    let [as_given, changed] = if word.has_even_zeros() { [0.0, odd] } else { [odd, 0.0] };
    least(least(costs[0], costs[1]) + as_given, least(costs[2], costs[3]) + changed)
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub word: Word,
    pub mismatch: f32,
    /// For each regime of the link into this slot, the least cost up to here, and from here on.
    pub forward: Costs,
    backward: Costs,
}

/// The candidates for one slot.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stage {
    nodes: [Node; CANDIDATES],
    count: usize,
}

impl Stage {
    /// A slot whose word is settled, with what each regime has cost so far.
    pub fn settled(word: Word, forward: Costs) -> Stage {
        Stage { nodes: [Node { word, forward, ..Node::default() }; CANDIDATES], count: 1 }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.count]
    }

    pub fn propose(&mut self, slot: &Slot, word: Word, habits: Habits) {
        if word.label().is_none() || self.nodes().iter().any(|node| differences(node.word, word) == 0) {
            return;
        }
        let node = Node { word, mismatch: least(mismatch(slot, word, habits), GARBLED), ..Node::default() };
        if self.count < CANDIDATES {
            (self.nodes[self.count], self.count) = (node, self.count + 1);
        } else if let Some(worst) =
            self.nodes[1..].iter_mut().max_by(|a, b| a.mismatch.total_cmp(&b.mismatch))
            && node.mismatch < worst.mismatch
        {
            *worst = node;
        }
    }

    /// The forward step, from the stage before and the link between them.
    pub fn step_forward(&mut self, before: Option<(&Stage, Link)>) {
        for node in &mut self.nodes[..self.count] {
            let mut costs = Regime::at_first();
            if let Some((before, link)) = before.filter(|(before, _)| before.count > 0) {
                costs = [f32::INFINITY; REGIMES];
                for from in before.nodes() {
                    let (so_far, step) =
                        (Regime::relax(from.forward), link.transition(from.word, node.word).costs());
                    costs = std::array::from_fn(|regime| least(costs[regime], so_far[regime] + step[regime]));
                }
            }
            node.forward = costs.map(|cost| cost + node.mismatch);
        }
    }

    /// The backward step, from the stage after and the link between them.
    pub fn step_backward(&mut self, after: Option<(&Stage, Link)>) {
        for node in &mut self.nodes[..self.count] {
            node.backward = [0.0; REGIMES];
            if let Some((after, link)) = after.filter(|(after, _)| after.count > 0) {
                let mut costs = [f32::INFINITY; REGIMES];
                for to in after.nodes() {
                    let step = link.transition(node.word, to.word).costs();
                    costs = std::array::from_fn(|regime| {
                        least(costs[regime], step[regime] + to.mismatch + to.backward[regime])
                    });
                }
                node.backward = Regime::relax(costs);
            }
        }
    }

    /// The node and regime on the best path, and how much more the best path through another word costs.
    pub fn best(&self) -> Option<(&Node, Regime, f32)> {
        let through = |node: &Node| cheapest(&std::array::from_fn(|at| node.forward[at] + node.backward[at]));
        let best = self.nodes().iter().min_by(|a, b| through(a).1.total_cmp(&through(b).1))?;
        let rivals = self.nodes().iter().filter(|node| node.word != best.word);
        let (regime, cost) = through(best);
        Some((best, regime, rivals.fold(f32::INFINITY, |margin, node| least(margin, through(node).1 - cost))))
    }
}

/// The regime that costs least, and that cost.
pub(super) fn cheapest(costs: &Costs) -> (Regime, f32) {
    let at = (1..REGIMES).fold(0, |best, at| if costs[at] < costs[best] { at } else { best });
    (Regime::ALL[at], costs[at])
}
