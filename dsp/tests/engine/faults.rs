use biphase_dsp::chase::Analyser;
use biphase_dsp::ltc::{Flags, Frame, Word};
use biphase_dsp::time::{Rate, UserBits};

use crate::support::*;

fn faults_of(frames: &[Frame], length: usize) -> Vec<String> {
    let (mut analyser, mut faults) = (Analyser::new(SAMPLE_RATE), Vec::new());
    for frame in frames {
        analyser.observe(frame, |fault| faults.push(fault));
    }
    analyser.advance(length as f64, |fault| faults.push(fault));
    faults.iter().map(|fault| format!("{} {}", fault.label.unwrap(), fault.kind)).collect()
}

fn faults(pieces: &[Vec<f32>]) -> Vec<String> {
    let audio = pieces.concat();
    faults_of(&read(&audio), audio.len())
}

#[test]
fn good_code_has_none() {
    for &rate in &Rate::ALL[..7] {
        for (start, speed) in [("23:59:58:00", 1.0), ("00:08:58:00", 1.0), ("00:01:02:00", -1.0)] {
            let mut audio = play(&mut source(start, rate, speed), 4.0);
            Dice(2).add_noise(&mut audio, 6.0);
            assert_eq!(faults(&[audio]), [""; 0], "{rate} from {start}");
        }
    }
}

#[test]
fn dropouts_are_not_jumps() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 8.0);
    for (from, to) in [(1.01, 1.19), (3.01, 4.99), (6.01, 8.0)] {
        audio[samples(from)..samples(to)].fill(0.0);
    }
    let expected = [
        "01:00:00:24 dropout of 0.200 s",
        "01:00:02:24 code stopped",
        "01:00:05:00 code back after 2.000 s",
        "01:00:05:24 code stopped",
    ];
    assert_eq!(faults(&[audio]), expected);
}

#[test]
fn jumps_repeats_and_changes_of_direction_and_rate_are_named() {
    let at = |start, rate, speed, seconds| play(&mut source(start, rate, speed), seconds);
    let found = faults(&[
        at("01:00:00:00", Rate::Fps25, 1.0, 2.0),
        at("01:00:02:01", Rate::Fps25, 1.0, 1.0),
        at("01:00:03:00", Rate::Fps25, 1.0, 0.04).repeat(5),
        at("01:00:03:01", Rate::Fps25, 1.0, 1.0),
        at("02:00:00:00", Rate::Fps30, 1.0, 2.0),
        at("02:00:02:00", Rate::Fps30, -1.0, 1.0),
    ]);
    let kinds: Vec<_> =
        found.iter().map(|fault| &fault[12..]).filter(|kind| !kind.starts_with("dropout")).collect();
    let expected = [
        "jump from 01:00:01:24",
        "repeated frame",
        "jump from 01:00:04:00",
        "rate changed from 25 to 30",
        "direction changed to reverse",
    ];
    assert_eq!(kinds, expected, "{found:?}");
}

#[test]
fn level_and_user_bits_are_reported_once_while_they_last() {
    let mut generator = source("01:00:00:00", Rate::Fps25, 1.0);
    let mut pieces = Vec::new();
    for frame in 0..150u32 {
        generator.set_level_db([-18.0, -45.0, 0.0][frame as usize / 50]);
        generator.set_user_bits(UserBits(frame.clamp(10, 40) * 0x0101_0101), Flags::default());
        pieces.push(play(&mut generator, 0.04));
    }
    let found = faults(&pieces);
    let kinds: Vec<_> =
        found.iter().map(|fault| &fault[12..]).filter(|kind| !kind.starts_with("dropout")).collect();
    let expected = [
        "user bits changed from 0A0A0A0A to 0B0B0B0B",
        "level is low, at -45 dBFS",
        "level is at full scale, and may be clipped",
    ];
    assert_eq!(kinds, expected);
}

#[test]
fn a_drop_flag_at_odds_with_the_count_is_no_jump() {
    const DROP_FLAG: u64 = 1 << 10;
    for (rate, flagged_as, expected) in [
        (Rate::Fps29_97, Rate::Fps29_97Df, "00:01:00;00 drop flag is set, but no numbers are dropped"),
        (Rate::Fps29_97Df, Rate::Fps29_97, "00:01:00:02 numbers are dropped, but the drop flag is not set"),
        (Rate::Fps25, Rate::Fps25, "00:00:59;00 drop flag is set, but no numbers are dropped"),
    ] {
        let mut frames = read(&play(&mut source("00:00:58:00", rate, 1.0), 4.0));
        for frame in &mut frames {
            frame.word = Word::from_data(frame.word.data() ^ DROP_FLAG);
            (frame.label, frame.rate) = (frame.word.label().unwrap(), flagged_as);
        }
        assert_eq!(faults_of(&frames, 0), [expected]);
    }
}

#[test]
fn one_frame_out_of_order_is_that_and_no_dropout() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 2.0);
    audio.copy_within(21 * 1920..22 * 1920, 23 * 1920);
    assert_eq!(faults(&[audio]), ["01:00:00:21 frame out of order, after 01:00:00:22"]);
}

#[test]
fn a_turn_in_a_scrub_is_only_a_change_of_direction() {
    let (mut generator, mut pieces) = (source("01:00:00:00", Rate::Fps25, 1.0), Vec::new());
    for step in 0..2000 {
        generator.set_speed(1.0 - f64::from(step) / 1000.0);
        pieces.push(play(&mut generator, 0.00205));
    }
    assert_eq!(faults(&pieces), ["01:00:00:24 direction changed to reverse"]);
}
