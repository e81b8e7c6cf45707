use std::path::PathBuf;
use std::time::Duration;

use biphase_control::Tracks;
use biphase_dsp::aes::{Allocation, Patch, Subframe};
use biphase_dsp::engine::{Command, Mode, Source};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::bench::{Bench, LATENCY, SECOND, code, position};

#[test]
fn a_take_begun_before_drifting_code_gets_its_stamp_and_its_name_while_it_runs() {
    let cases = [
        (Rate::Fps25, 1.0001, "25/1<", ">NDF<"),
        (Rate::Fps23_976, 0.99995, "24000/1001", ">NDF<"),
        (Rate::Fps29_97Df, 1.00003, "30000/1001", ">DF<"),
    ];
    for (rate, speed, ratio, flag) in cases {
        let mut bench = Bench::new(|_, _| {});
        bench.arm(true);
        bench.rest(3 * SECOND + 77);
        let [early] = bench.files();
        assert!(early.name.ends_with("_T001_no-code.wav") && early.time_reference == 0, "{}", early.name);
        assert!(early.bext.contains("No time code") && early.ixml.contains("No time code"));
        assert!(!early.ixml.contains("TIMECODE_RATE"));

        bench.play(&code("10:00:04:00", rate, speed, 3 * SECOND));
        let [running] = bench.files();
        assert!(running.span().end > bench.now - SECOND / 2, "the header is behind");
        running.assert_stamp(position("10:00:04:00", rate), 3 * SECOND + 77, speed);
        assert!(running.name.contains("_T001_TC10-00-0"), "{}", running.name);
        let [file] = bench.finish();
        assert_eq!((file.span(), file.silence()), (0..bench.now, 0));
        assert!(
            [ratio, flag, "1234ABCD", "Input 2"].iter().all(|text| file.ixml.contains(text)),
            "{}",
            file.ixml
        );
        assert_eq!(bench.logged(), ["take-begun", "take-ended"]);
    }
}

#[test]
fn the_key_takes_its_pre_roll_and_a_later_jump_changes_nothing() {
    let mut bench = Bench::new(|setup, _| (setup.pre_roll, setup.float) = (1.5, true));
    let first = code("23:59:50:00", Rate::Fps30, 1.0, 7 * SECOND);
    bench.play(&first[..6 * SECOND]);
    bench.arm(true);
    bench.play(&first[6 * SECOND..]);
    bench.play(&code("01:00:00:00", Rate::Fps30, 1.0, 5 * SECOND));
    let [file] = bench.finish();
    assert_eq!(file.span(), 9 * SECOND / 2..12 * SECOND);
    assert!(file.tracks[0].starts_with(&first[9 * SECOND / 2..]));
    file.assert_stamp(position("23:59:50:00", Rate::Fps30), 0, 1.0);
    assert!(file.name.ends_with("TC23-59-54-15.wav"), "{}", file.name);
}

#[test]
fn a_generator_that_jumps_as_it_starts_does_not_give_the_stamp() {
    let mut bench = Bench::new(|_, _| {});
    bench.arm(true);
    bench.play(&code("00:00:00:00", Rate::Fps25, 1.0, SECOND / 2));
    bench.play(&code("14:00:00:00", Rate::Fps25, 1.0, 2 * SECOND));
    let [file] = bench.finish();
    file.assert_stamp(position("14:00:00:00", Rate::Fps25), SECOND / 2, 1.0);
}

#[test]
fn takes_follow_the_code_and_are_cut_at_each_jump() {
    let mut bench = Bench::new(|setup, _| setup.follow_code = true);
    let (rate, speed, began) = (Rate::Fps25, 1.00005, 5 * SECOND + 123);
    bench.arm(true);
    bench.rest(began);
    assert!(bench.paths().is_empty());
    let mut first = code("10:00:00:00", rate, speed, 3 * SECOND);
    first[SECOND..SECOND * 3 / 2].fill(0.0);
    bench.play(&first);
    bench.play(&code("02:00:00:00", rate, 1.0, 2 * SECOND));
    bench.rest(4 * SECOND);
    assert_eq!((bench.status().take, bench.status().armed), (None, true));
    bench.play(&code("03:00:00:00", rate, -1.0, SECOND));
    bench.play(&code("03:00:00:00", rate, 2.0, SECOND));
    let again = bench.now;
    bench.play(&code("04:00:00:00", rate, 1.0, SECOND));

    let [one, two, three] = bench.finish();
    let (jump, frame) = (began + 3 * SECOND, SECOND / 25);
    assert!(one.span().start.abs_diff(began - 2 * SECOND) <= frame + 1, "{:?}", one.span());
    assert_eq!(one.span().end, two.span().start);
    assert!((jump..=jump + frame).contains(&two.span().start), "{:?}", two.span());
    assert!(two.span().end.abs_diff(jump + 3 * SECOND) <= frame, "{:?}", two.span());
    one.assert_stamp(position("10:00:00:00", rate), began, speed);
    two.assert_stamp(position("02:00:00:00", rate), jump, 1.0);
    three.assert_stamp(position("04:00:00:00", rate), again, 1.0);
}

#[test]
fn a_jam_stamps_a_take_that_has_no_code() {
    let mut bench = Bench::new(|setup, settings| (setup.pre_roll, settings.mode) = (0.0, Mode::Jam));
    bench.play(&code("10:00:00:00", Rate::Fps25, 1.0, 4 * SECOND));
    bench.rest(3 * SECOND);
    bench.arm(true);
    bench.rest(SECOND);
    let [file] = bench.finish();
    file.assert_stamp(position("10:00:00:00", Rate::Fps25), 0, 1.0);
    assert!(file.bext.contains("jammed"));
}

#[test]
fn a_take_carries_the_time_shown_and_not_other_code_at_the_input() {
    let (rate, other) = (Rate::Fps29_97Df, code("04:00:00:00", Rate::Fps25, 1.0, 3 * SECOND));
    let start = position("10:00:00:00", rate);
    for (input, is_started_first) in [(&other[..], true), (&other, false), (&vec![0.0; 3 * SECOND], true)] {
        let mut bench = Bench::new(|_, settings| {
            (settings.mode, settings.rate, settings.user_bits) =
                (Mode::Generate, Some(rate), UserBits(0xC0FF_EE00));
        });
        bench.arm(!is_started_first);
        bench.play(&input[..SECOND]);
        bench.remote.send(Command::Start { position: start, at: None });
        bench.play(&input[SECOND..2 * SECOND + 77]);
        bench.arm(true);
        bench.play(&input[2 * SECOND + 77..]);
        let [file] = bench.finish();
        file.assert_stamp(start, bench.first_sound.unwrap() + LATENCY, 1.0);
        assert!(
            file.bext.contains("generator") && file.ixml.contains("C0FFEE00") && file.ixml.contains(">DF<")
        );
    }

    // A generator that is stopped shows no running time, so there is none to stamp.
    let mut bench = Bench::new(|_, settings| settings.mode = Mode::Generate);
    bench.arm(true);
    bench.play(&other);
    assert!(matches!(bench.finish(), [file] if file.name.contains("no-code")));
}

#[test]
fn a_take_has_the_offset_and_keeps_to_the_jam_as_the_display_does() {
    for mode in [Mode::Regenerate, Mode::Jam] {
        let mut bench = Bench::new(|setup, settings| {
            (setup.pre_roll, settings.mode, settings.offset) = (0.0, mode, Position::from_seconds(3600.0));
        });
        bench.play(&code("10:00:00:00", Rate::Fps25, 1.0, 3 * SECOND));
        let later = code("14:00:00:00", Rate::Fps25, 1.0, 5 * SECOND);
        bench.play(&later[..2 * SECOND]);
        bench.arm(true);
        bench.play(&later[2 * SECOND..]);
        let [file] = bench.finish();
        let (shown, at) = if mode == Mode::Jam { ("11:00:00:00", 0) } else { ("15:00:00:00", 3 * SECOND) };
        file.assert_stamp(position(shown, Rate::Fps25), at, 1.0);
    }
}

#[test]
fn takes_follow_the_generator_when_it_is_what_rolls() {
    let mut bench = Bench::new(|setup, settings| {
        (setup.follow_code, setup.pre_roll, settings.mode) = (true, 0.0, Mode::Generate)
    });
    bench.arm(true);
    let starts = ["01:00:00:00", "02:00:00:00"].map(|label| {
        bench.play(&code("07:00:00:00", Rate::Fps25, 1.0, 2 * SECOND));
        let (start, at) = (position(label, Rate::Fps25), bench.now + LATENCY);
        bench.remote.send(Command::Start { position: start, at: None });
        bench.rest(2 * SECOND);
        bench.remote.send(Command::Stop);
        (start, at)
    });
    for (file, (start, at)) in bench.finish::<2>().iter().zip(starts) {
        file.assert_stamp(start, at, 1.0);
    }
}

#[test]
fn a_sleep_ends_a_take_and_the_next_has_its_own_stamp() {
    let mut bench = Bench::new(|_, _| {});
    bench.arm(true);
    bench.play(&code("10:00:00:00", Rate::Fps25, 1.0, 2 * SECOND));
    bench.now += 3600 * SECOND;
    bench.play(&code("11:00:02:00", Rate::Fps25, 1.0, 3 * SECOND));
    let [before, after] = bench.finish();
    assert_eq!((before.span(), after.tracks[0].len()), (0..2 * SECOND, 3 * SECOND));
    assert_eq!(after.time_reference, 39_602 * SECOND as u64);
}

#[test]
fn the_programme_has_four_tracks_and_a_missing_channel_is_told() {
    let mut patch = Patch::default();
    patch.allocation = Some(Allocation::TwoTrackMono);
    patch.sources[0] = Subframe::from_index(1);
    let mut bench =
        Bench::new(|setup, settings| (setup.tracks, settings.patch) = (Tracks::Programme, Some(patch)));
    bench.arm(true);
    bench.rest(SECOND);
    let [file] = bench.finish();
    assert_eq!((file.tracks.len(), file.ixml.matches("<NAME>").count(), file.span()), (4, 4, 0..SECOND));
    assert!(file.ixml.contains(patch.programme()[0].name.unwrap()) && file.tracks[0] == file.tracks[1]);

    let mut bench = Bench::new(|setup, _| setup.tracks = Tracks::Channels(vec![6, 1]));
    bench.arm(true);
    bench.rest(SECOND);
    let [file] = bench.finish();
    assert!(file.span() == (0..SECOND) && file.tracks[0] == [0.0; SECOND]);
    assert!(bench.fault().contains("no channel 7"), "{}", bench.fault());
}

#[test]
fn a_name_that_is_taken_is_left_alone() {
    let mut bench = Bench::new(|_, _| {});
    bench.arm(true);
    bench.rest(SECOND);
    let taken = PathBuf::from(bench.paths()[0].to_str().unwrap().replace("no-code", "TC09-59-59-00"));
    std::fs::write(&taken, "another's").unwrap();
    bench.play(&code("10:00:00:00", Rate::Fps25, 1.0, SECOND));
    bench.arm(false);
    assert_eq!(std::fs::read(taken).unwrap(), b"another's");
    assert!(bench.status().last_file.unwrap().to_str().unwrap().ends_with("TC09-59-59-00-2.wav"));
    assert_eq!(bench.paths().len(), 2);
}

#[test]
fn midi_time_code_that_jitters_makes_one_take_that_is_right_to_a_millisecond() {
    let mut bench = Bench::new(|setup, settings| (setup.follow_code, settings.source) = (true, Source::Mtc));
    bench.arm(true);
    bench.rest(3 * SECOND);
    let first = Label::parse("10:00:00:00", Rate::Fps25).unwrap();
    for quarter in 0..600 {
        bench.rest(SECOND / 100);
        let label = first.wrapping_add(quarter as i64 / 8 * 2, Rate::Fps25);
        let at = Duration::from_micros(2_999_000 + quarter * 10_000 + quarter * quarter * 7919 % 2000);
        bench.remote.send(Command::Midi {
            message: Message::quarter_frame(label, Rate::Fps25, quarter as usize),
            at,
        });
    }
    let [file] = bench.finish();
    let truth = (36_000 - 3) * SECOND + file.span().start;
    assert!(
        file.time_reference.abs_diff(truth as u64) <= 48 && file.bext.contains("MIDI"),
        "{}",
        file.time_reference
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn noisy_drifting_code_at_any_rate_stamps_to_a_sample(
        rate in prop::sample::select(Rate::ALL.to_vec()),
        ppm in -100.0..100.0,
        wait in 0..5 * SECOND,
        follow_code: bool,
        mut seed: u32,
    ) {
        let mut bench = Bench::new(|setup, settings| (setup.follow_code, settings.rate) = (follow_code, Some(rate)));
        let speed = 1.0 + ppm * 1e-6;
        let mut audio = code("23:58:57:00", rate.carrier(), speed, 4 * SECOND);
        for sample in &mut audio {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            // 20 dB below the code.
            *sample += seed as i32 as f32 / i32::MAX as f32 * 0.022;
        }
        bench.arm(true);
        bench.rest(wait);
        bench.play(&audio);
        let [file] = bench.finish();
        file.assert_stamp(position("23:58:57:00", rate.carrier()), wait, speed);
        let (frames, seconds) = rate.ratio();
        let has_rate = file.ixml.contains(&format!("<TIMECODE_RATE>{frames}/{seconds}<"));
        prop_assert!(has_rate);
    }
}
