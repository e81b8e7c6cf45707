//! The edge follower, for any open eye: it times each bit from the one before, and has no clock.

use std::hint::select_unpredictable;

use super::curve::{Curve, MEASURED};
use super::pyramid::{Octave, Pyramid};
use super::slicer::{Crossings, Setting, UNIT};
use super::slot::Slot;
use super::source::least;
use super::strobe::{EVEN, REACH, WIDE_OPEN, edge_time};
use crate::ltc::Direction;
use crate::ltc::edges::{DATA_EDGES, turned};
use crate::ltc::word::{BITS, SYNC, Word};

/// The ways to slice. Little hysteresis suits an eye that an echo has narrowed, smoothing suits
/// hiss, and much hysteresis suits code that droops through zero.
pub(super) const SETTINGS: [Setting; 3] = [
    Setting { smoothing: 0, hysteresis: 0.15 },
    Setting { smoothing: 1, hysteresis: 0.1 },
    Setting { smoothing: 0, hysteresis: 0.6 },
];
/// Lengths in 32nds of the bits before. A half bit and a whole one part at their geometric mean.
const HALF_OR_WHOLE: i32 = 23;
/// A bit further off than this is nearly a half more or less: an edge was lost or gained.
const ASTRAY: i32 = 14;
/// The LLR of an edge with the mean step. An edge whose step is a quarter of that is then just sure.
const OPEN_EYE: f32 = 56.0;
/// No edge of clean code is further out than this, in bits. A fake edge is twice as far out or more.
const ON_TIME: f32 = 0.1;

/// A frame that was followed.
pub(super) struct Followed {
    pub slot: Slot,
    /// Where the walk ended, and the length of a bit there. It is negative on a walk back in time.
    pub boundary: f64,
    pub period: f64,
}

/// The clock edges of a frame in the order of the walk, and its bits, the first lowest.
struct Parse {
    edges: [i32; BITS + 1],
    bits: u128,
    /// How far the crossing inside each one is from its middle.
    skews: [i32; BITS],
    period: i32,
    /// Whether the last bit ends in an edge, as it may not where the code stops.
    is_closed: bool,
}

/// Reads the frame that begins at `boundary`. With a negative `period` it walks back in time.
///
/// If the frame has not all arrived, the error is the time at which to try again.
pub(super) fn follow(
    pyramid: &mut Pyramid,
    crossings: &mut Crossings,
    (boundary, period): (f64, f64),
    direction: Direction,
    setting: Setting,
) -> Result<Option<Followed>, f64> {
    let in_word_order = (period > 0.0) == (direction == Direction::Forward);
    let mut end = boundary + (BITS as f64 + 1.0) * period;
    // Each pass takes in what the last found lacking, if the code has slowed.
    for _ in 0..8 {
        if !pyramid.has(end, period.abs()) {
            return Err(end);
        }
        if crossings.slice(pyramid, [boundary - period, end], period.abs(), setting).is_none() {
            break;
        }
        let bit = (period.abs() / crossings.scale() * f64::from(UNIT)) as i32;
        match parse(crossings, crossings.walked(boundary), bit, in_word_order) {
            Ok(parse) => {
                let signal = pyramid.octave(crossings.octave);
                return Ok(
                    parse.and_then(|parse| measure(signal, crossings, &parse, direction, in_word_order))
                );
            }
            Err(needed) => end = crossings.in_input(f64::from(needed) / f64::from(UNIT)),
        }
    }
    Ok(None)
}

/// Finds the bits in the crossings. If they run out, the error is how far the frame should reach.
fn parse(
    crossings: &Crossings,
    start: i32,
    mut period: i32,
    in_word_order: bool,
) -> Result<Option<Parse>, i32> {
    let times = &crossings.times;
    // The crossing nearest to `start`. There may be none where the code begins.
    let mut next = times[..crossings.count].partition_point(|&time| time < start);
    let before = next.checked_sub(1).map_or(i32::MAX, |at| start - times[at]);
    let first = match (before, times[next] - start) {
        (before, after) if after <= before && after < period * 2 / 5 => {
            next += 1;
            start + after
        }
        (before, _) if before < period * 2 / 5 => start - before,
        _ => start,
    };
    let mut edges = [first; BITS + 1];

    let (known, sync) = match in_word_order {
        true => (DATA_EDGES..BITS, SYNC),
        false => (0..BITS - DATA_EDGES, SYNC.reverse_bits()),
    };
    let (mut data, mut time, mut is_closed, mut skews) = (0u64, edges[0], true, [0; BITS]);
    for bit in 0..BITS {
        let (first, second) = (times[next % 512], times[(next + 1) % 512]);
        let mut is_one = first - time < (period * HALF_OR_WHOLE) >> 5;
        if !known.contains(&bit) {
            data = data >> 1 | u64::from(is_one) << 63;
        } else if bit % (BITS - 1) == 0 {
            // The sync word's outer bit is a one, even from a source that ends each word late.
            is_one = true;
        } else if is_one != (sync >> (bit - known.start) & 1 == 1) && first <= crossings.limit {
            return Ok(None);
        }
        let mut edge = select_unpredictable(is_one, second, first);
        let error = edge - time - period;
        if error.abs() > (period * ASTRAY) >> 5 {
            if edge > crossings.limit && time + period + period / 2 > crossings.limit {
                return Err(time + (BITS - bit + 1) as i32 * period);
            }
            if bit < BITS - 1 {
                return Ok(None);
            }
            (edge, is_closed) = (time + period, false);
        }
        skews[bit] = select_unpredictable(is_one, first - ((time + edge) >> 1), 0);
        period += (edge - time - period) >> 2;
        (time, next, edges[bit + 1]) = (edge, next + 1 + usize::from(is_one), edge);
    }
    if time + period / 3 > crossings.limit {
        return Err(time + period);
    }
    let bits = u128::from(sync) << known.start | u128::from(data) << (known.end % BITS);
    Ok(Some(Parse { edges, bits, skews, period, is_closed }))
}

/// Weighs each edge by the step that the signal takes there.
fn measure(
    signal: &Octave,
    crossings: &Crossings,
    parse: &Parse,
    direction: Direction,
    in_word_order: bool,
) -> Option<Followed> {
    let Parse { edges, period, .. } = parse;
    let mean_period = (edges[BITS] - edges[0]) / BITS as i32;
    // Samples on each side of an edge in which it settles, short of the next edge.
    let reach = ((mean_period + 3 * UNIT - UNIT / 8) / (4 * UNIT)).clamp(1, REACH as i32);
    let nearest = |edge: usize| (edges[edge] + UNIT / 2) / UNIT;
    let sides = |edge: usize| {
        [nearest(edge) - reach, nearest(edge) + reach - 1].map(|at| crossings.sample(signal, at))
    };
    let mut steps = [0.0f32; BITS];
    for (edge, step) in steps.iter_mut().enumerate().skip(1) {
        let [before, after] = sides(edge);
        *step = (after - before).abs();
    }
    let mean = sum(&steps) / (BITS - 1) as f32;
    if mean < 1e-15 {
        return None;
    }
    steps[0] = mean;
    let steps = steps.map(|step| step * (1.0 / mean));
    let variance = (sum(&steps.map(|step| (step - 1.0).powi(2))) / (BITS - 1) as f32).max(1e-9);

    // Bit 0 lies at the frame's boundary, where there may be no edge, or one of other code. So it
    // is also read from the level of its two halves.
    let data = if in_word_order { parse.bits as u64 } else { ((parse.bits >> 16) as u64).reverse_bits() };
    let (outer, inner, outward) = if in_word_order { (0, 1, -1) } else { (BITS, BITS - 1, 1) };
    let bit = (edges[inner] - edges[inner.wrapping_add_signed(-4 * outward as isize)]).abs() / 4;
    let [near, far] = [1, 3].map(|quarter| {
        (crossings.sample(signal, (edges[inner] + outward * quarter * bit / 4) / UNIT) - crossings.mean) * 2.0
            / mean
    });
    let (is_one, level) = (near * far < 0.0, near.abs().min(far.abs()));
    let outer_step = (sides(outer)[1] - sides(outer)[0]).abs() / mean;
    let has_edge = (in_word_order || parse.is_closed) && outer_step > 1.0 - WIDE_OPEN;
    let outer_eye = match (has_edge, is_one == (data & 1 == 1)) {
        (true, true) => outer_step.max(level),
        (true, false) => (outer_step - 2.0 * level).max(0.0),
        (false, true) => level,
        (false, false) => 0.0,
    };

    let exact = |edge: usize| {
        let first = nearest(edge) - REACH as i32;
        let mut samples: [f32; 2 * REACH] =
            std::array::from_fn(|at| crossings.sample(signal, first + at as i32));
        if reach == 1 {
            let [before, after] = [samples[REACH - 1], samples[REACH]].map(|sample| sample - crossings.mean);
            return f64::from(nearest(edge))
                + f64::from(least(before / (before - after), 1.5).max(-0.5) - 0.5);
        }
        // A short bit has no settled samples beside its edges, so the mean levels stand in for them.
        let half_step = (mean / 2.0).copysign(samples[REACH] - samples[REACH - 1]);
        for at in 0..REACH - reach as usize {
            (samples[at], samples[2 * REACH - 1 - at]) =
                (crossings.mean - half_step, crossings.mean + half_step);
        }
        f64::from(first) + f64::from(edge_time(samples).max(0.0).min(2.0 * REACH as f32))
    };
    let curve = Curve::fit(&std::array::from_fn::<_, MEASURED, _>(|group| {
        (exact(8 * group + 4) + exact(8 * group + 7)) / 2.0
    }));
    let bit = f64::from(mean_period) / f64::from(UNIT);
    let bounds = [0, BITS].map(|edge| {
        // A curve averages the noise away, but only steady code follows one.
        let (smooth, own) = (curve.time(edge as f64), f64::from(edges[edge]) / f64::from(UNIT));
        crossings.in_input(if (smooth - own).abs() < 1.0 + bit / 32.0 { smooth } else { own })
    });

    let (timing, is_on_time) = timing_llrs(parse, mean_period, in_word_order);
    let is_even =
        steps.iter().fold(outer_eye > 1.0 - WIDE_OPEN, |all, step| all & ((step - 1.0).abs() < WIDE_OPEN));
    let is_clean = variance < EVEN && is_even && is_on_time;
    let turned = turned(Word::from_data(data));
    // A step is two samples apart, each with the noise of this octave.
    let snr = 1.0 / (2.0 * variance * crossings.scale() as f32);
    let slot = if is_clean {
        Slot::clean(bounds, direction, turned, mean / 2.0, snr)
    } else {
        // Too large a step is a click, and as doubtful as one that is too small.
        let weigh = |step: f32, edge: usize| least(OPEN_EYE * least(step, 1.0 / step), timing[edge]);
        let levelled = levelled(&steps);
        let llrs = std::array::from_fn(|edge| {
            let llr = match if in_word_order { edge } else { BITS - edge } {
                0 | BITS => weigh(outer_eye * levelled[inner] / steps[inner].max(1e-3), inner),
                walked => weigh(levelled[walked], walked),
            };
            if turned >> edge & 1 == 1 { -llr } else { llr }
        });
        Slot::new(bounds, direction, llrs, mean / 2.0, snr)
    };
    let is_smooth = curve.scatter < 0.1;
    let period = if is_smooth { curve.period(BITS as f64) } else { f64::from(*period) / f64::from(UNIT) };
    let period = (period * crossings.scale()).copysign(bounds[1] - bounds[0]);
    (slot.bit() > 2.0).then_some(Followed { slot, boundary: bounds[1], period })
}

/// Each step against the four around it, which takes a fade out.
#[cold]
fn levelled(steps: &[f32; BITS]) -> [f32; BITS] {
    std::array::from_fn(|edge| {
        let around = &steps[edge.clamp(3, BITS - 3) - 2..][..5];
        4.0 * steps[edge] / (around.iter().sum::<f32>() - steps[edge] + 1e-3).max(1e-3)
    })
}

/// For each edge, the most that its timing lets it be believed, and whether all are on time.
///
/// Misreading an edge puts two crossings half a bit from where they belong, so crossings `d` bits out
/// give an LLR of 2 ((1/2 - d)² - d²) / 2σ². A click can fake an edge with a perfect step, but it leaves an outlier
/// in time, which then stands in for σ.
fn timing_llrs(parse: &Parse, period: i32, in_word_order: bool) -> ([f32; BITS], bool) {
    let (Parse { edges, skews, bits, .. }, scale) = (parse, 1.0 / period as f32);
    // Some sources are lopsided in every one.
    let lopsided = skews.iter().sum::<i32>() / bits.count_ones() as i32;
    let skews = skews.map(|skew| if skew == 0 { 0 } else { (skew - lopsided).abs() });
    let mut errors = [0.0; BITS];
    for edge in 1..BITS {
        let displaced = (edges[edge] - ((edges[edge - 1] + edges[edge + 1]) >> 1)).abs();
        errors[edge] = displaced.max(skews[edge - 1]).max(skews[edge]) as f32 * scale;
    }
    // The sync word's outer edge is left out, since some sources end each word late.
    errors[if in_word_order { BITS - 1 } else { 1 }] = 0.0;
    let squares = errors.map(|error| error * error);
    let first = sum(&squares) / BITS as f32;
    let variance = sum(&squares.map(|square| least(square, 4.0 * first))) / BITS as f32 + 1e-6;
    let llrs = errors.map(|error| {
        let outlier = (error * error - 9.0 * variance).max(0.0);
        (0.25 - error).max(0.0) / (variance + 0.5 * outlier)
    });
    (llrs, errors.iter().fold(true, |all, &error| all & (error < ON_TIME)))
}

/// In eight lanes, so that it vectorises.
fn sum(values: &[f32; BITS]) -> f32 {
    let groups = values.as_chunks::<8>().0.iter();
    groups
        .fold([0.0; 8], |sums: [f32; 8], group| std::array::from_fn(|lane| sums[lane] + group[lane]))
        .iter()
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORD: Word = Word::from_data(0x5011_2304_9506_7108);

    /// `WORD` from sample 200, with each half bit as long as `length` gives, and where it ends.
    fn signal(length: impl Fn(usize) -> usize) -> (Pyramid, f64) {
        let (mut audio, mut level) = (vec![0.0; 200], 1.0);
        for half in 0..2 * BITS {
            level *= if half % 2 == 0 || WORD.bits() >> (half / 2) & 1 == 1 { -1.0 } else { 1.0 };
            audio.extend(std::iter::repeat_n(level, length(half)));
        }
        let (mut pyramid, end) = (Pyramid::new(4, 24.0), audio.len() as f64);
        audio.resize(6000, 0.0);
        pyramid.push(&audio);
        (pyramid, end)
    }

    #[test]
    fn a_word_that_slows_to_half_speed_is_read_in_both_walks() {
        let (mut pyramid, end) = signal(|half| 12 + half * 12 / 160);
        for start in [(200.0, 24.0), (end, -46.0)] {
            let read = follow(&mut pyramid, &mut Crossings::new(), start, Direction::Forward, SETTINGS[0]);
            let slot = read.unwrap().unwrap().slot;
            assert!(
                slot.word == WORD && (slot.start - 200.0).abs() < 3.0 && (slot.end - end).abs() < 3.0,
                "{slot:?}"
            );
        }
    }

    #[test]
    fn an_edge_that_is_out_of_time_is_in_doubt() {
        let (mut pyramid, _) = signal(|half| match half {
            59 => 7,
            60 => 17,
            _ => 12,
        });
        let read =
            follow(&mut pyramid, &mut Crossings::new(), (200.0, 24.0), Direction::Forward, SETTINGS[0]);
        let llrs = read.unwrap().unwrap().slot.llrs;
        assert!(llrs[30].abs() < 5.0 && llrs[10].abs() > 20.0, "{llrs:?}");
    }
}
