//! Tests a count against a run of frames, and reads from them the digits that stand still.
//!
//! Each edge is multiplied by the sign that the count gives it, and averaged. If the count is right,
//! the means are one clear word that says where the real one differs from the guess. Their spread
//! is measured and not assumed, since an echo is the same in every frame and does not average away.

use super::clock::Heard;
use super::count::from_the_start;
use crate::ltc::Word;
use crate::ltc::edges::{DATA_EDGES, DROP_FRAME, FREE_BITS, LABEL_EDGES, SURE, SYNC_SIGNS, turned};
use crate::ltc::word::{BITS, LABEL_MASK};
use crate::time::{Label, Rate};

/// Two runs of this many frames hold the end of a second, which shows the counting.
const FEWEST_FRAMES: u32 = 16;
/// The digits of the frame number and the second.
const COUNTED: u64 = LABEL_MASK & 0xFFFF_FFFF;
/// The most that one frame says against the count, so that it takes three to end a lock.
const MOST_LLR: f32 = 5.0;

pub(super) type Edges = [f32; BITS + 1];

/// The bit at which the word is split. Edges up to it are tied to the sync word before, and the rest
/// to the one after, so that it does not matter whether the source sets it as its polarity bit.
fn split(rate: Rate) -> usize {
    FREE_BITS[usize::from(rate.count() == 25)]
}

/// The edges of `heard` with their signs taken out, if it is frame `label`. Also those signs.
pub(super) fn aligned(heard: &Heard, label: Label, rate: Rate) -> (Edges, Edges) {
    let (split, masks) = (split(rate), [from_the_start(label), turned(Word::default().with_digits(label))]);
    let signs: Edges = std::array::from_fn(|edge| match edge.checked_sub(DATA_EDGES) {
        Some(edge) => SYNC_SIGNS[edge],
        None if masks[usize::from(edge > split)] >> edge & 1 == 1 => -1.0,
        None => 1.0,
    });
    (
        std::array::from_fn(|edge| heard.edges[edge] * signs[edge] * heard.signs[usize::from(edge > split)]),
        signs,
    )
}

/// What a run of frames has proved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Proved {
    /// The label of the last of them.
    pub label: Label,
    /// The least LLR among the edges of the label.
    pub llr: f32,
    /// The signal-to-noise ratio of one edge in one frame.
    pub snr: f32,
    /// The mean of each edge, and its variance from frame to frame.
    means: Edges,
    noise: f32,
}

impl Proved {
    /// Whether the data in one frame's aligned `edges` is nearer to these means than to nothing.
    pub fn is_borne_out_by(&self, edges: &Edges) -> bool {
        self.means
            .iter()
            .zip(edges)
            .take(DATA_EDGES)
            .map(|(mean, edge)| mean * (edge - mean / 2.0))
            .sum::<f32>()
            > 0.0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Proof {
    pub frames: u32,
    sums: Edges,
    squares: f32,
    /// For each bit, the sum of 1 where the guess has a one and -1 where it has a zero.
    ones: [f32; BITS],
}

impl Proof {
    pub const EMPTY: Proof = Proof { frames: 0, sums: [0.0; BITS + 1], squares: 0.0, ones: [0.0; BITS] };

    pub fn add(&mut self, (edges, signs): &(Edges, Edges)) {
        self.frames += 1;
        self.squares += edges.iter().map(|edge| edge * edge).sum::<f32>();
        self.sums.iter_mut().zip(edges).for_each(|(sum, edge)| *sum += edge);
        self.ones.iter_mut().zip(signs.windows(2)).for_each(|(ones, pair)| *ones += pair[0] * pair[1]);
    }

    /// What is proved so far, if the last frame was guessed to be `label`.
    pub fn verdict(&self, label: Label, rate: Rate) -> Option<Proved> {
        let (frames, split) = (self.frames as f32, split(rate));
        let turned = (0..DATA_EDGES).fold(0, |all, edge| all | u64::from(self.sums[edge] < 0.0) << edge);
        let changed = turned ^ turned >> 1;
        let is_in_step =
            changed & COUNTED == 0 && turned & 1 == 0 && self.sums[DATA_EDGES..].iter().all(|&sum| sum > 0.0);
        if self.frames < FEWEST_FRAMES || !is_in_step {
            return None;
        }
        // The size of an edge depends on the bits beside it, on any path but an ideal one.
        let bit = |at: usize| if at < DATA_EDGES && changed >> at & 1 == 1 { -self.ones[at] } else { self.ones[at] } / frames;
        let rows = || (1..BITS).filter(|&edge| edge != split && edge != split + 1);
        let terms = |edge: usize| {
            [
                1.0,
                if edge == split + 1 { 0.0 } else { bit(edge - 1) },
                if edge == split { 0.0 } else { bit(edge) },
            ]
        };
        let size = |edge: usize| self.sums[edge].abs() / frames;
        let fit = least_squares(rows().map(|edge| (terms(edge), size(edge))));
        let error = |edge: usize| {
            size(edge) - terms(edge).iter().zip(fit).map(|(term, weight)| term * weight).sum::<f32>()
        };
        let spread =
            rows().map(|edge| error(edge).powi(2)).sum::<f32>() / (rows().count() - fit.len()) as f32;
        let (amplitude, means) = (fit[0], self.sums.map(|sum| sum / frames));
        let explained = frames * means.iter().map(|mean| mean * mean).sum::<f32>();
        let noise = ((self.squares - explained) / ((frames - 1.0) * means.len() as f32))
            .max(1e-3 * amplitude.powi(2));
        // Eighty edges may happen to spread less than the noise would have them.
        let variance = spread.max(noise / frames);
        let llr = |edge: usize| {
            // An edge that is far too weak fits neither sign: the guess is right only part of the time.
            let beyond = (error(edge).min(0.0).powi(2) - 9.0 * variance).max(0.0);
            2.0 * amplitude * (amplitude + error(edge)).min(2.0 * size(edge)) / (variance + beyond)
        };
        let llr =
            (1..DATA_EDGES).filter(|edge| LABEL_EDGES >> edge & 1 == 1).map(llr).fold(f32::MAX, f32::min);
        let word =
            Word::from_data(Word::default().with_digits(label).data() ^ changed & (LABEL_MASK | DROP_FRAME));
        let label = word.label().filter(|label| !label.drop_frame || rate.count() == 30)?;
        (amplitude > 0.0 && llr >= SURE).then_some(Proved {
            label,
            llr,
            snr: amplitude.powi(2) / noise,
            means,
            noise,
        })
    }
}

/// The three weights that best give each value from its terms, by Cramer's rule.
fn least_squares(rows: impl Iterator<Item = ([f32; 3], f32)>) -> [f32; 3] {
    let (mut normal, mut right) = ([[0.0; 3]; 3], [0.0; 3]);
    for (terms, value) in rows {
        for (at, term) in terms.into_iter().enumerate() {
            normal[at] = std::array::from_fn(|other| normal[at][other] + term * terms[other]);
            right[at] += term * value;
        }
    }
    let determinant = |[a, b, c]: [[f32; 3]; 3]| {
        a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
            + a[2] * (b[0] * c[1] - b[1] * c[0])
    };
    std::array::from_fn(|at| {
        determinant(std::array::from_fn(|row| if row == at { right } else { normal[row] }))
            / determinant(normal)
    })
}

/// Page's CUSUM test, which notices within frames that the code has changed. One runs on each edge of
/// the label, for a jump that turns only that, and one on all together, for any other or a stop.
#[derive(Clone, Debug)]
pub(super) struct Watch {
    proved: Proved,
    each: [f32; DATA_EDGES],
    all: f32,
}

impl Watch {
    pub fn new(proved: &Proved) -> Watch {
        Watch { proved: *proved, each: [0.0; DATA_EDGES], all: 0.0 }
    }

    /// Takes a frame's aligned edges, and says whether the code is still as it was proved.
    pub fn holds(&mut self, edges: &Edges) -> bool {
        let (Proved { means, noise, .. }, mut present) = (&self.proved, 0.0);
        for (edge, against) in
            self.each.iter_mut().enumerate().filter(|(edge, _)| LABEL_EDGES >> edge & 1 == 1)
        {
            let unturned = 2.0 * means[edge] * edges[edge] / noise;
            *against = (*against - unturned.clamp(-MOST_LLR, MOST_LLR)).max(0.0);
            present += means[edge] * (edges[edge] - means[edge] / 2.0) / noise;
        }
        // After a jump, up to half of the frames still fit by chance, so a fit says little.
        self.all = (self.all - present.clamp(-MOST_LLR, MOST_LLR / 4.0)).max(0.0);
        self.all < SURE && self.each.iter().all(|&against| against < SURE)
    }
}
