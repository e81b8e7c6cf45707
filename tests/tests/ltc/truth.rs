//! What really happens is reported, and what never happened is not.

use biphase_dsp::ltc::{Reader, Word};
use biphase_dsp::time::Rate;
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, read, sound, tempting, words};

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
fn user_bits_that_hold_a_decimal_count_or_turn_pages() {
    let decimal = |count: u32| count / 100 * 0x100 + count / 10 % 10 * 0x10 + count % 10;
    reads_all(|rate, random| words(rate, random.bits().into(), 40, |at| decimal(at + 75)));
    reads_all(|rate, random| words(rate, random.bits().into(), 40, |at| 1 << (at % 4 * 9)));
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

/// In each of these takes, damage leaves a word that is sure on its own and was never sent.
#[test]
fn damage_that_leaves_a_plausible_word_gives_no_false_frame() {
    let (music, data, clicks, cuts, field, swaps) = (2, 3, 6, 7, 8, 9);
    for (kind, number, what) in [
        (music, 46, "a trill that reads the same in both directions"),
        (data, 5, "a sync word in other data"),
        (field, 2_476, "a path that makes a sync word fit one bit late"),
        (field, 100_277, "a step of speed in the last bits of clean code"),
        (swaps, 3_064, "a swap in the same bit of two frames in a row"),
        (clicks, 28, "a click that fakes an edge with a perfect step"),
        (clicks, 102_986, "a click on the first edge of clean code"),
        (clicks, 108_843, "a click on the first clean frame, after spoilt ones"),
        (clicks, 7_055, "a click on the high bits of a counter"),
        (clicks, 8_892, "a click that leaves the frame clean"),
        (clicks, 9_804, "a click on the low bits of a counter"),
        (cuts, 9_538, "a cut in the last bits of a counter"),
        (cuts, 10_676, "a cut in the label, beside a counter"),
        (cuts, 13_576, "a cut that looks like a start from silence"),
        (cuts, 100_004, "a cut that turns the last frame of a second into frame 29"),
        (cuts, 104_543, "a cut that turns frame 29 into frame 23"),
        (cuts, 106_320, "a cut that turns frame 29 into frame 24"),
        (cuts, 104_340, "a cut that makes a copy of the next frame"),
    ] {
        let tally = tempting::take(kind, number).0.tally();
        assert!((tally.right > 0 || tally.sent == 0) && tally.false_frames() == 0, "{what}: {tally:?}");
    }
}

/// The same edge is then misread each time, so the frames agree with each other.
#[test]
fn a_fade_in_the_same_place_in_every_frame_gives_no_false_frame() {
    for number in [100_571, 200_105, 200_480, 311_783, 313_353] {
        assert_eq!(tempting::take(8, number).0.tally().false_frames(), 0, "{number}");
    }
}

#[test]
fn a_room_that_turns_the_same_edges_in_every_frame_gives_no_false_frame() {
    for number in [503_357, 540_147, 541_089] {
        assert_eq!(tempting::take(10, number).0.tally().false_frames(), 0, "{number}");
    }
}

#[test]
fn after_a_dropout_the_reader_goes_back_to_the_code_and_not_to_its_echo() {
    for number in [301_603, 313_400] {
        let tally = tempting::take(8, number).0.tally();
        assert!(tally.right > 80 && tally.false_frames() == 0, "{number}: {tally:?}");
    }
}

#[test]
fn an_echo_that_falls_on_the_same_clock_costs_no_frame() {
    for seed in 0..24 {
        let random = &mut Random(seed);
        let take = Take::steady(48_000, Rate::Fps25, 30, 1.0, random);
        let tally = take.damaged(&[Damage::Echo(12.0, -3.0)], random).tally();
        assert!(tally.right >= 29 && tally.false_frames() == 0, "{seed}: {tally:?}");
    }
}

#[test]
fn code_under_a_loud_tone_is_read_from_its_start_wherever_that_falls() {
    for seed in 0..12 {
        let random = &mut Random(seed);
        let mut take = Take::steady(48_000, Rate::Fps29_97, 40, 1.0, random);
        take.audio.drain(..2400 + random.bits() as usize % 1600);
        let read = take.damaged(&[Damage::Tone(1000.0, 10.0)], random).read().len();
        assert!(read >= 37, "{seed}: {read}");
    }
}

#[test]
fn other_sounds_give_no_frames() {
    for (name, sound) in sound::ALL {
        assert_eq!(read(&sound(16_000, 16_000 * 120, &mut Random(1)), 16_000, 4096), [], "{name}");
    }
}
