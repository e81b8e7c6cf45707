//! The coherent demodulator: a whitened matched filter, with pulse and noise learnt from the frame.
//!
//! The cells are taken to be x = Σ aₖ g(t - k) + n. Each clock edge k has a sign aₖ, g is the pulse
//! that one edge becomes on this signal path, and n is autoregressive noise. Signs, pulse and noise
//! are estimated in turn. Nothing is kept for the next frame, so a voice is followed as it changes.

use fearless_simd::{f32x8, prelude::*};

use super::cells::{Cells, FIRST_EDGE, MARGIN, ROW, ROWS};
use super::edge_filter::{EdgeFilter, TAPS};
use crate::ltc::prediction::{autocorrelation, convolve, whitener};
use crate::ltc::word::BITS;
use crate::vector::eight;

pub(super) const EDGES: usize = BITS + 1;
/// Rows of the pulse: one before its edge, its own, and two after.
const SPAN: usize = 4;
/// Rows in which every edge that the pulse reaches from has a sign.
const FITTED: std::ops::Range<usize> = 3..ROWS - 2;
/// Past this spread the first signs are too often wrong to start from. Noise alone gives π/2 - 1.
const HOPELESS: f32 = 0.45;
/// The signs hardly ever change after this many rounds.
const ROUNDS: usize = 5;
/// Steady noise has this many times its mean energy in two rows once in a hundred (χ², 15 degrees).
const OUTLIER: f32 = 2.0;
/// Energy beyond that is a click or a burst, and may lie in as few dimensions as this.
const CLICK_DIMENSIONS: f32 = 2.0;

/// The fewest edges that a fade takes away.
const FADE: usize = 5;
/// The log odds against a fade at a given edge: one in ten seconds.
const FADE_COST: f32 = 10.0;

type Signs = [f32; ROWS];
type Pulse<S> = [f32x8<S>; SPAN];

/// One frame's clock edges, in the order of the walk.
pub(super) struct Soft {
    /// About 1 for an edge that rises and -1 for one that falls.
    pub values: [f32; EDGES],
    /// The variance that steady noise gives them.
    pub variance: f32,
    /// The least variance that any filter found, for the signal-to-noise ratio.
    pub noise: f32,
    /// The log-likelihood ratio for each edge rising.
    pub llrs: [f32; EDGES],
}

/// Reads `cells`, unless they hold no code. It leaves in `filter` the better to track the next frame with.
#[inline(always)]
pub(super) fn demodulate<S: Simd>(simd: S, cells: &Cells, filter: &mut EdgeFilter) -> Option<Soft> {
    let cells = normalised(simd, cells)?;
    let lags = lags(simd, &cells);
    let (outputs, spread) = first_outputs(simd, &cells, &lags, filter)?;
    let mut signs = outputs.map(tentative);
    // Hum or a tone would swamp the estimate of the pulse, so the strongest colour goes first.
    let signal = filtered(simd, &whitener(&lags, 1e-4).0, &cells);
    let mut round = 0;
    loop {
        let (pulse, parameters) = fit_pulse(simd, &signal, &signs);
        let mut residual = Cells::EMPTY;
        for row in FITTED {
            let mut rest = signal.row(simd, row);
            for (lag, &pulse) in pulse.iter().enumerate() {
                rest = pulse.mul_add(-signs[row + 1 - lag], rest);
            }
            residual.set_row(row, rest);
        }
        let noise_whitener = whitener(&self::lags(simd, &residual), 1e-3).0;
        let innovation = filtered(simd, &noise_whitener, &residual);
        let mut padded = [0.0; ROW * (SPAN + 2)];
        for (row, pulse) in pulse.iter().enumerate() {
            pulse.store_slice(&mut padded[ROW * (row + 1)..][..ROW]);
        }
        let mut matched = [0.0; ROW * (SPAN + 1)];
        convolve(simd, &noise_whitener, &padded, &mut matched);

        let mut soft = weigh(simd, &innovation, &matched, &signs, parameters);
        let signs = &mut signs[FIRST_EDGE..][..EDGES];
        let is_settled = signs.iter().zip(&soft.values).all(|(sign, value)| sign * value >= 0.0);
        round += 1;
        if is_settled || round == ROUNDS {
            hold_to_presence(&mut soft, &outputs, spread);
            return Some(Soft { noise: soft.noise.min(spread).max(1e-9), ..soft });
        }
        signs.iter_mut().zip(soft.values).for_each(|(sign, value)| *sign = tentative(value));
    }
}

/// The sign of a soft value, or less where it is so weak that no edge may be there.
#[inline(always)]
fn tentative(value: f32) -> f32 {
    (3.0 * value).clamp(-1.0, 1.0)
}

/// Without DC and at unit power, so that no product below can overflow. Silence has none.
#[inline(always)]
pub(super) fn normalised<S: Simd>(simd: S, cells: &Cells) -> Option<Cells> {
    let (mut sum, mut power) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for row in 0..ROWS {
        sum += cells.row(simd, row);
    }
    let mean = sum.reduce_sum() / (ROW * ROWS) as f32;
    for row in 0..ROWS {
        let centred = cells.row(simd, row) - mean;
        power = centred.mul_add(centred, power);
    }
    let rms = (power.reduce_sum() / (ROW * ROWS) as f32).sqrt();
    // Below this it is the rounding of the DC.
    if rms <= 1e-5 * mean.abs() + 1e-15 {
        return None;
    }
    let mut scaled = Cells::EMPTY;
    for row in 0..ROWS {
        scaled.set_row(row, (cells.row(simd, row) - mean) * (1.0 / rms));
    }
    Some(scaled)
}

#[inline(always)]
pub(super) fn lags<S: Simd>(simd: S, cells: &Cells) -> [f32; TAPS] {
    autocorrelation(simd, &cells.0[..Cells::at(ROWS)], ROW * MARGIN)
}

/// The edge filter for a signal with autocorrelation `lags`. The code is part of that signal, and
/// the floor keeps the filter from flattening it too.
pub(super) fn blind_filter(lags: &[f32; TAPS]) -> EdgeFilter {
    EdgeFilter::whitened(&whitener(lags, 0.02).0)
}

#[inline(always)]
fn filtered<S: Simd>(simd: S, taps: &[f32; TAPS], cells: &Cells) -> Cells {
    let mut output = Cells::EMPTY;
    convolve(simd, taps, &cells.0[Cells::at(0) + 1 - TAPS..], &mut output.0[Cells::at(0)..Cells::at(ROWS)]);
    output
}

/// The output of whichever of the two edge filters has the more even one, and its variance.
#[inline(always)]
fn first_outputs<S: Simd>(
    simd: S,
    cells: &Cells,
    lags: &[f32; TAPS],
    filter: &mut EdgeFilter,
) -> Option<(Signs, f32)> {
    let filters = [EdgeFilter::SQUARE, blind_filter(lags)];
    let (mut outputs, mut spreads) = ([[0.0; ROWS]; 2], [0.0; 2]);
    for ((filter, outputs), spread) in filters.iter().zip(&mut outputs).zip(&mut spreads) {
        for (row, output) in outputs.iter_mut().enumerate() {
            *output = filter.products(simd, cells, Cells::at(row)).reduce_sum();
        }
        let inner = &outputs[FIRST_EDGE..][..BITS];
        let scale = BITS as f32 / (total(simd, inner, f32::abs) + 1e-9);
        outputs.iter_mut().for_each(|output| *output *= scale);
        *spread = total(simd, &outputs[FIRST_EDGE..][..BITS], |value| (value.abs() - 1.0).min(1.5).powi(2));
    }
    // The two may settle the clock in different places, so it takes a clear gain to change over.
    let handicap = if *filter == EdgeFilter::SQUARE { 1.5 } else { 1.1 };
    *filter = filters[usize::from(spreads[1] * handicap < spreads[0] && spreads[0] > 0.01 * BITS as f32)];
    let best = usize::from(spreads[1] < spreads[0]);
    (spreads[best] < HOPELESS * BITS as f32).then(|| (outputs[best], spreads[best] / BITS as f32))
}

/// Holds each edge's LLR to the odds that code is there at all, by the edge filter's `outputs` around it.
///
/// A word of mostly zeros is nearly a tone, which the whitener takes out. To the matched filter a
/// fade then looks just like more zeros. The edge filter is too blunt to be fooled in that way.
#[inline(always)]
fn hold_to_presence(soft: &mut Soft, outputs: &Signs, variance: f32) {
    // For a mean of 1 against a mean of 0, the Gaussian LLR is (x - 1/2) / σ².
    let scale = 1.0 / (variance + 1e-3);
    let present: [f32; EDGES] = std::array::from_fn(|edge| {
        (outputs[FIRST_EDGE + edge] * 1f32.copysign(soft.values[edge]) - 0.5) * scale
    });
    for (edge, llr) in soft.llrs.iter_mut().enumerate() {
        let around = &present[edge.saturating_sub(FADE / 2).min(EDGES - FADE)..][..FADE];
        let most = (around.iter().sum::<f32>() + FADE_COST).max(0.0);
        *llr = llr.clamp(-most, most);
    }
}

/// The sum of `term` over `values`, in eight lanes so that it vectorises.
#[inline(always)]
fn total<S: Simd>(simd: S, values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let mut lanes = [0.0; 8];
    for values in values.as_chunks::<8>().0 {
        for (lane, &value) in lanes.iter_mut().zip(values) {
            *lane += term(value);
        }
    }
    eight(simd, &lanes, 0).reduce_sum()
}

/// The least-squares pulse, and how many free parameters it has. A row that noise could explain is
/// shrunk towards nothing (James-Stein).
#[inline(always)]
fn fit_pulse<S: Simd>(simd: S, signal: &Cells, signs: &Signs) -> (Pulse<S>, f32) {
    let (mut pulse, mut power) = ([f32x8::splat(simd, 0.0); SPAN], f32x8::splat(simd, 0.0));
    let mut normal = [[0.0f32; SPAN]; SPAN];
    for row in FITTED {
        let cells = signal.row(simd, row);
        let near: [f32; SPAN] = std::array::from_fn(|lag| signs[row + 1 - lag]);
        power = cells.mul_add(cells, power);
        for lag in 0..SPAN {
            pulse[lag] = cells.mul_add(near[lag], pulse[lag]);
            normal[lag] = std::array::from_fn(|other| normal[lag][other] + near[lag] * near[other]);
        }
    }
    // Gauss-Jordan elimination. The ridge keeps it sound on a word of all zeros or all ones.
    let correlation = pulse;
    (0..SPAN).for_each(|lag| normal[lag][lag] += if lag == 1 { 1e-3 } else { 0.1 });
    for pivot in 0..SPAN {
        let scale = 1.0 / normal[pivot][pivot];
        normal[pivot] = normal[pivot].map(|value| value * scale);
        pulse[pivot] *= scale;
        for other in 0..SPAN {
            let factor = if other == pivot { 0.0 } else { normal[other][pivot] };
            normal[other] =
                std::array::from_fn(|column| normal[other][column] - factor * normal[pivot][column]);
            pulse[other] = pulse[pivot].mul_add(-factor, pulse[other]);
        }
    }
    for lag in 0..SPAN {
        power -= pulse[lag] * correlation[lag];
    }
    let count = FITTED.len() as f32;
    let (chance, mut parameters) = (power.reduce_sum().max(0.0) / (count * count), 0.0);
    for row in &mut pulse {
        let kept = (1.0 - 1.5 * chance / ((*row * *row).reduce_sum() + 1e-20)).max(0.0);
        *row *= kept;
        parameters += kept * ROW as f32;
    }
    (pulse, parameters)
}

/// Each edge's soft value with its neighbours' pulses taken away, and the noise around it.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    innovation: &Cells,
    matched: &[f32; ROW * (SPAN + 1)],
    signs: &Signs,
    parameters: f32,
) -> Soft {
    let energy = total(simd, matched, |tap| tap * tap) + 1e-12;
    let mut row_energies = [0.0; ROWS];
    for (row, energy) in row_energies.iter_mut().enumerate() {
        let cells = innovation.row(simd, row);
        *energy = (cells * cells).reduce_sum();
    }
    // The noise of one cell, as a share of the pulse's energy: the variance of a soft value.
    let predicted = steady(simd, &row_energies[FIRST_EDGE..][..BITS], 3.0) / (ROW as f32 * energy);
    // The pulse was fitted to these signs, so it favours them by this much: the overfit penalty.
    let bias = (predicted * parameters / FITTED.len() as f32).min(0.5);

    let (mut values, mut local, mut errors) = ([0.0; EDGES], [0.0; EDGES], [0.0; EDGES]);
    for edge in 0..EDGES {
        let (row, mut sum) = (FIRST_EDGE + edge, f32x8::splat(simd, 0.0));
        for lag in 0..=SPAN {
            sum = innovation.row(simd, row + lag - 1).mul_add(eight(simd, matched, ROW * lag), sum);
        }
        let change = sum.reduce_sum() / energy;
        values[edge] = (signs[row] * (1.0 - bias) + change) / (1.0 - bias);
        // Where the code begins or ends, an outer edge has only one of its halves.
        let least = if edge % BITS == 0 { 0.5 } else { 1.0 };
        errors[edge] = (values[edge].abs() - 1.0).max(least - values[edge].abs()).max(0.0).powi(2);
        // What no size of this edge's own pulse explains.
        local[edge] = (row_energies[row] + row_energies[row + 1]) / energy - change * change;
    }
    // What the model leaves out shows in the values themselves.
    let variance = (predicted / (1.0 - bias)).max(steady(simd, &errors[..BITS], 9.0)).max(1e-7);
    let usual = OUTLIER * (2 * ROW - 1) as f32 * predicted;
    let llrs = std::array::from_fn(|edge| {
        let extra = (local[edge] - usual).max(0.0) / CLICK_DIMENSIONS;
        // A value that is further from both signs than noise puts one in seventy fits neither, as in a fade.
        // Its pulse was then wrongly taken from its neighbours, so they are in doubt too.
        let worst = errors[edge.saturating_sub(1)].max(errors[edge]).max(errors[(edge + 1).min(BITS)]);
        let beyond = 2.0 * (worst - 6.0 * variance).max(0.0);
        2.0 * values[edge].clamp(-1.5, 1.5) / (variance + extra + beyond)
    });
    Soft { values, variance, noise: predicted, llrs }
}

/// The mean of `powers` with each held to `limit` times that mean, which leaves out clicks.
#[inline(always)]
fn steady<S: Simd>(simd: S, powers: &[f32], limit: f32) -> f32 {
    let mut mean = f32::MAX / limit;
    for _ in 0..4 {
        let cut = limit * mean;
        mean = total(simd, powers, |power| if power < cut { power } else { cut }) / powers.len() as f32;
    }
    mean
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    /// Evenly spread, with a variance of one.
    fn random(state: &mut u64) -> f32 {
        *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((*state >> 40) as f32 / (1 << 24) as f32 - 0.5) * 12f32.sqrt()
    }

    /// The LLRs for the true signs of square code, with `other` added to each cell.
    fn llrs(seed: &mut u64, other: impl Fn(usize, &mut u64) -> f32) -> Option<Vec<f32>> {
        let (signs, mut cells): (Signs, _) = (std::array::from_fn(|_| random(seed).signum()), Cells::EMPTY);
        for at in 0..ROW * ROWS {
            cells.0[Cells::at(0) + at] =
                signs[at / ROW] * if at % ROW < ROW / 2 { -1.0 } else { 1.0 } + other(at, seed);
        }
        let mut filter = EdgeFilter::SQUARE;
        let soft = dispatch!(Level::new(), simd => demodulate(simd, &cells, &mut filter))?;
        Some(soft.llrs.iter().zip(&signs[FIRST_EDGE..]).map(|(llr, sign)| llr * sign).collect())
    }

    #[test]
    fn edges_are_wrong_as_often_as_their_llrs_say() {
        let seed = &mut 1;
        let all: Vec<f32> =
            (0..400).filter_map(|_| llrs(seed, |_, seed| 1.2 * random(seed))).flatten().collect();
        let (wrong, due) = (
            all.iter().filter(|&&llr| llr < 0.0).count() as f32,
            all.iter().map(|llr| 1.0 / (1.0 + llr.abs().exp())).sum::<f32>(),
        );
        assert!(all.len() > 390 * EDGES && (0.6..1.6).contains(&(wrong / due)), "{wrong}, {due}");
    }

    #[test]
    fn a_tone_four_times_as_large_as_the_code_is_whitened_away() {
        let llrs = llrs(&mut 2, |at, seed| 4.0 * (0.45 * at as f32).sin() + 0.05 * random(seed)).unwrap();
        assert!(llrs.iter().all(|&llr| llr > 14.0), "{llrs:?}");
    }

    #[test]
    fn a_click_makes_its_own_edge_doubtful_and_no_other() {
        for size in [-8.0, -3.0, 3.0, 8.0] {
            let click =
                |at: usize, _: &mut u64| if at / (ROW / 2) == 2 * (FIRST_EDGE + 40) { size } else { 0.0 };
            for (edge, llr) in llrs(&mut 3, click).unwrap().into_iter().enumerate() {
                assert!(llr > if edge.abs_diff(40) < SPAN { -4.0 } else { 14.0 }, "{size}: {llr} at {edge}");
            }
        }
    }
}
