//! Searches for the frame number and then the second, with a bank of correlators for each.
//!
//! User bits and flags are unknown but fixed, so each leaves the sign of the edges after it unknown.
//! A correlator therefore sums each run of edges that the digits tie together, and adds the
//! magnitudes. This only proposes a label. `proof` decides.

use super::clock::Heard;
use crate::ltc::Word;
use crate::ltc::edges::turned;
use crate::time::{Label, Rate};

/// Edges 0 to 15 depend on the frame number alone, and 16 to 27 on the second as well.
const EDGES: usize = 16;
/// The first edge of each run, counted from the bank's first.
const FRAME_RUNS: &[usize] = &[0, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16];
const SECOND_RUNS: &[usize] = &[0, 5, 6, 7, 8, 12];
/// The share of a sum that is kept at each frame: about two seconds' worth.
const KEPT: f32 = 1.0 - 1.0 / 64.0;
/// The log odds at which a rival takes the lead. A wrong leader costs only time.
const OVERTAKES: f32 = 3.0;

type Sums = [f32; EDGES];

/// The edges of `label` with no user bits, with a one for each that goes against edge 0.
pub(super) fn from_the_start(label: Label) -> u64 {
    let turned = turned(Word::default().with_digits(label));
    if turned & 1 == 1 { !turned } else { turned }
}

#[derive(Debug)]
pub(super) struct Count {
    /// The best guess at the label of the next frame.
    pub label: Label,
    /// Sums for each frame number and each second, counted on from the guess.
    frames: [Sums; 30],
    seconds: [Sums; 60],
}

impl Count {
    pub fn new() -> Count {
        Count { label: Label::default(), frames: [[0.0; EDGES]; 30], seconds: [[0.0; EDGES]; 60] }
    }

    /// Takes the frame that `label` stands for, and says whether that changed the guess.
    pub fn observe(&mut self, heard: &Heard, rate: Rate) -> bool {
        let (label, count) = (self.label, rate.count());
        let weight = heard.signs[0] * heard.amplitude;
        let numbered = |by: usize| Label { frames: (label.frames + by as u8) % count, ..label };
        let frames = &mut self.frames[..usize::from(count)];
        let by = correlate(frames, &heard.edges, weight, FRAME_RUNS, |by| from_the_start(numbered(by)));
        if by > 0 {
            (self.label, self.seconds) = (numbered(by), [[0.0; EDGES]; 60]);
            return true;
        }
        let timed = |by: usize| Label { seconds: (label.seconds + by as u8) % 60, ..label };
        let by = correlate(&mut self.seconds, &heard.edges[EDGES..], weight, SECOND_RUNS, |by| {
            from_the_start(timed(by)) >> EDGES
        });
        self.label = timed(by);
        by > 0
    }
}

/// Adds `edges` to each correlator of `bank`. Returns the one that leads, and turns it to the front.
fn correlate(
    bank: &mut [Sums],
    edges: &[f32],
    weight: f32,
    runs: &[usize],
    turned: impl Fn(usize) -> u64,
) -> usize {
    let weighted: Sums = std::array::from_fn(|edge| edges[edge] * weight);
    let mut best = (0, f32::MIN);
    for (index, sums) in bank.iter_mut().enumerate() {
        let turned = turned(index) as u32;
        for (edge, sum) in sums.iter_mut().enumerate() {
            // The offset keeps silence from fading into subnormal numbers, which are slow.
            *sum =
                *sum * KEPT + 1e-12 + if turned & 1 << edge == 0 { weighted[edge] } else { -weighted[edge] };
        }
        let score: f32 = runs.windows(2).map(|run| sums[run[0]..run[1]].iter().sum::<f32>().abs()).sum();
        let score = if index == 0 { score + OVERTAKES } else { score };
        if score > best.1 {
            best = (index, score);
        }
    }
    bank.rotate_left(best.0);
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltc::Flags;
    use crate::time::UserBits;

    #[test]
    fn the_frame_and_the_second_are_found_whatever_the_user_bits() {
        for (rate, user_bits) in [(Rate::Fps24, 0), (Rate::Fps25, 0xDEAD_BEEF), (Rate::Fps30, 0x1357_9BDF)] {
            let (mut count, mut label) = (Count::new(), Label::from_frame_count(123_456, rate));
            for _ in 0..20 {
                let turned = turned(Word::new(label, rate, UserBits(user_bits), Flags::default()));
                let edges =
                    std::array::from_fn(|edge| if turned >> edge.min(63) & 1 == 1 { -1.0 } else { 1.0 });
                count.observe(&Heard { start: 0.0, edges, signs: [edges[0], 1.0], amplitude: 1.0 }, rate);
                (count.label, label) = (count.label.stepped(true, rate), label.stepped(true, rate));
            }
            assert_eq!((count.label.seconds, count.label.frames), (label.seconds, label.frames));
        }
    }
}
