//! What really happens is reported, and what never happened is not.

use biphase_dsp::ltc::{Reader, Word};
use biphase_dsp::time::Rate;
use biphase_tests::signal::{CARRIERS, Random, Take, read, sound, words};

fn reads_all(make: impl Fn(Rate, &mut Random) -> Vec<Word>) {
    for (seed, &rate) in (0..28).zip(CARRIERS.iter().cycle()) {
        let take = Take::new(48_000, rate, &make(rate, &mut Random(seed)), |_| 1.0);
        for tally in [take.tally(), take.reversed().tally()] {
            assert_eq!((tally.right, tally.false_frames()), (tally.sent, 0), "seed {seed}, {rate}");
        }
    }
}

#[test]
fn jumps() {
    reads_all(|rate, random| (0..6).flat_map(|_| words(rate, random.bits().into(), 5, |_| 9)).collect());
}

#[test]
fn user_bits_that_change_at_random() {
    reads_all(|rate, random| words(rate, random.bits().into(), 40, |_| random.bits()));
}

#[test]
fn user_bits_that_count() {
    reads_all(|rate, random| words(rate, random.bits().into(), 40, |at| at));
}

#[test]
fn paused_code() {
    reads_all(|rate, random| {
        let running = words(rate, random.bits().into(), 20, |_| 0);
        [&running[..10], &[running[10]; 10], &running[10..]].concat()
    });
}

#[test]
fn a_lone_frame() {
    reads_all(|rate, random| words(rate, random.bits().into(), 1, |_| random.bits()));
}

#[test]
fn a_jump_or_new_user_bits_wait_for_one_frame() {
    let rate = Rate::Fps25;
    for after in [words(rate, 777_777, 5, |_| 0), words(rate, 10, 5, |_| 0xABCD)] {
        let take = Take::new(48_000, rate, &[words(rate, 0, 10, |_| 0), after].concat(), |_| 1.0);
        let (mut reader, mut waits) = (Reader::new(48_000), Vec::new());
        for (at, block) in take.audio.chunks(16).enumerate() {
            reader.read(block, |frame| waits.push(((16.0 * at as f64 - frame.end) / 1920.0).round()));
        }
        assert_eq!(waits[8..], [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    }
}

/// Cuts that keep the bit clock and the place in the word leave a perfect waveform.
#[test]
fn a_cut_at_any_bit_makes_no_new_word() {
    let random = &mut Random(1);
    for at in (0..1920).step_by(12) {
        let [first, second] = [(); 2].map(|()| Take::steady(48_000, Rate::Fps25, 12, 1.0, random));
        let until = first.sent[6].start as usize + at;
        for from in [until, until - random.bits() as usize % 1920] {
            let take = first.clone().spliced(until, &second, from);
            for tally in [take.tally(), take.reversed().tally()] {
                assert!(tally.right >= 9 && tally.false_frames() == 0, "{until} to {from}: {tally:?}");
            }
        }
    }
}

#[test]
fn other_sounds_give_no_frames() {
    for (name, sound) in sound::ALL {
        assert_eq!(read(&sound(16_000, 16_000 * 120, &mut Random(1)), 16_000, 4096), [], "{name}");
    }
}
