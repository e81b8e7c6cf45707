//! The edge follower, for any open eye: it times each bit from the one before, and has no clock.

use std::hint::select_unpredictable;

use super::eye::{Followed, Parse, measure};
use super::pyramid::Pyramid;
use super::slicer::{Crossings, Setting, UNIT};
use crate::ltc::Direction;
use crate::ltc::edges::DATA_EDGES;
use crate::ltc::word::{BITS, SYNC};

/// The ways to slice. Little hysteresis suits an eye that an echo has narrowed, smoothing suits
/// hiss, and much hysteresis suits code that droops through zero. The last is for the bottom of a
/// deep fade, where even a small error in the mean is more than the code.
pub(super) const SETTINGS: [Setting; 4] = [
    Setting { smoothing: 0, hysteresis: 0.15, at_zero: false },
    Setting { smoothing: 1, hysteresis: 0.1, at_zero: false },
    Setting { smoothing: 0, hysteresis: 0.6, at_zero: false },
    Setting { smoothing: 0, hysteresis: 0.04, at_zero: true },
];
/// Lengths in 32nds of the bits before. A half bit and a whole one part at their geometric mean.
const HALF_OR_WHOLE: i32 = 23;
/// A bit further off than this is nearly a half more or less: an edge was lost or gained.
const ASTRAY: i32 = 14;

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
        // A word that ends late has not slowed down.
        period += if bit < BITS - 1 { (edge - time - period) >> 2 } else { 0 };
        (time, next, edges[bit + 1]) = (edge, next + 1 + usize::from(is_one), edge);
    }
    if time + period / 3 > crossings.limit {
        return Err(time + period);
    }
    let bits = u128::from(sync) << known.start | u128::from(data) << (known.end % BITS);
    Ok(Some(Parse { edges, bits, skews, period, is_closed }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltc::Word;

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
