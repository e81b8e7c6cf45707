//! Accepts a frame because its neighbours bear it out.
//!
//! Each edge gathers odds from its own signal and from the same edge in the frames before and
//! after. A neighbour can lend only so much, since the code may really have changed in between.

use super::sequence::differences;
use super::slot::{DATA_EDGES, Grade, Odds, SURE};
use super::window::{Entry, NEAR, Window};
use crate::ltc::Word;

/// The most that one side can lend an edge. It is less than `SURE`, so neighbours on one side
/// never outweigh a slot's own signal; and two sides overturn only an edge that was barely heard.
const LENT: f32 = 9.0;
/// The same, when the user bits often change.
const LENT_RESTLESS: f32 = 3.0;
/// A hum or a voice can spoil the same user bits in two frames running, so a small change needs more.
const SURE_OF_CHANGE: f32 = 21.0;
/// So does the very first frame, which has only one side.
const SURE_OF_FIRST: f32 = 19.0;
/// Odds against an edge that noise all but never gives.
const CONTRARY: f32 = 6.0;

fn lent_to(entry: &Entry) -> f32 {
    if entry.restless { LENT_RESTLESS } else { LENT }
}

/// Whether slot `index` holds just the word that is due after the frame before it.
pub(super) fn plainly_follows(window: &Window, index: usize) -> bool {
    let entry = &window.entries[index];
    let due = window.beside(index, -1).and_then(|before| window.carried(before.reported?, index - 1, index));
    due.is_some_and(|due| differences(due, entry.slot.word) == 0)
        && entry.slot.weakest + lent_to(entry) >= SURE
}

/// The word of slot `index`, if that slot and its neighbours make every edge of it sure.
pub(super) fn verdict(window: &Window, index: usize) -> Option<Word> {
    let entry = &window.entries[index];
    let lent = lent_to(entry);
    let from_reported =
        window.reported_before(index).and_then(|(from, word)| window.carried(word, from, index));
    let from_neighbour = |side: isize| {
        let word = window.beside(index, side)?.word()?;
        window.carried(word, index.wrapping_add_signed(side), index)
    };
    let candidates = [from_reported, Some(entry.slot.word), from_neighbour(1), from_neighbour(-1)];
    let is_new =
        |at: usize, word| !candidates[..at].iter().flatten().any(|&tried| differences(tried, word) == 0);
    let untried =
        candidates.iter().enumerate().filter_map(|(at, &word)| word.filter(|&word| is_new(at, word)));
    untried.filter(|word| word.label().is_some()).find_map(|word| {
        let (word, own) = entry.slot.support(word);
        if own.iter().any(|odds| odds + 2.0 * lent < SURE) {
            return None;
        }
        let sides = [-1, 1].map(|side| loan(window, index, side, word, lent));
        let needed = match () {
            () if window.barely_changes_user_bits(word) => SURE_OF_CHANGE,
            () if window.user_bits.is_none() && sides[0].is_none() => SURE_OF_FIRST,
            () => SURE,
        };
        let total = |edge: usize| own[edge] + sides.iter().flatten().map(|odds| odds[edge]).sum::<f32>();
        (sides.iter().flatten().any(|odds| odds.iter().any(|&odds| odds > 0.0))
            && (0..DATA_EDGES).all(|edge| total(edge) >= needed))
        .then_some(word)
    })
}

/// What the slots on one `side` say for and against `word`, unless they belong to other code.
fn loan(window: &Window, index: usize, side: isize, word: Word, lent: f32) -> Option<Odds> {
    let (neighbour, at) = (window.beside(index, side)?, index.wrapping_add_signed(side));
    let due = window.carried(word, index, at)?;
    if neighbour.reported.is_some_and(|reported| differences(reported, due) == 0) {
        return Some([lent; DATA_EDGES]);
    }
    if neighbour.slot.grade == Grade::Empty {
        return loan(window, at, side, due, lent);
    }
    if differences(neighbour.slot.word, due).count_ones() > NEAR {
        return None;
    }
    let (_, own) = neighbour.slot.support(due);
    let beyond = loan(window, at, side, due, lent).unwrap_or([0.0; DATA_EDGES]);
    let odds: Odds = std::array::from_fn(|edge| own[edge] + beyond[edge]);
    // A side that plainly holds another word speaks against this one, and not for any edge of it.
    let most = if odds.iter().any(|&odds| odds < -CONTRARY) { 0.0 } else { lent };
    Some(odds.map(|odds| odds.clamp(-lent, most)))
}
