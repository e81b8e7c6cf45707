//! A live input whose code is too buried to be read.

use biphase_dsp::chase::State;
use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::time::{Position, Rate};

use crate::support::*;

const RATE: Rate = Rate::Fps29_97Df;

fn chosen(mode: Mode) -> Settings {
    let mut settings = in_mode(mode);
    settings.input = Some(0);
    settings
}

fn buried(seconds: f64) -> Vec<f32> {
    let mut audio = play(&mut source("01:00:00:00", RATE, 1.0), seconds);
    Dice(1).add_noise(&mut audio, -10.0);
    audio
}

#[test]
fn a_chosen_channel_locks_within_three_seconds_and_says_that_it_is_pooled() {
    let audio = buried(8.0);
    let played = in_host(&audio, chosen(Mode::Regenerate), &[256]);
    for input in played.inputs.iter().filter(|input| input.sample > samples(3.0) as u64) {
        let reading = input.reading;
        assert_eq!(
            (reading.state, reading.pooled, reading.frame),
            (State::Locked, true, None),
            "{}",
            input.sample
        );
        let due = label("01:00:00:00", RATE).position(RATE)
            + Position::from_samples(input.sample as i64, SAMPLE_RATE);
        assert!(
            reading.position.unwrap().wrapping_sub(due, RATE).samples(SAMPLE_RATE).abs() <= 10,
            "{reading:?}"
        );
    }
    let regenerated = read(&played.audio[samples(3.0)..]);
    assert!(regenerated.len() >= 148 && regenerated.windows(2).all(|pair| pair[1].follows(&pair[0])));
    assert_eq!(in_host(&audio, chosen(Mode::Regenerate), &[37, 1500]).audio, played.audio);
}

#[test]
fn no_channel_is_pooled_unless_it_is_chosen() {
    let played = in_host(&buried(4.0), in_mode(Mode::Read), &[256]);
    assert!(played.inputs.iter().all(|input| input.reading.state == State::NoSignal));
}

#[test]
fn clean_code_that_stops_or_jumps_is_never_pooled() {
    let pieces = [("01:00:00:00", 3.0), ("02:00:03:00", 3.0)]
        .map(|(at, seconds)| play(&mut source(at, Rate::Fps25, 1.0), seconds));
    let played = in_host(&[&pieces.concat()[..], &[0.0; 96_000]].concat(), chosen(Mode::Read), &[256]);
    assert!(played.inputs.iter().all(|input| !input.reading.pooled));
}

#[test]
fn frames_take_over_when_the_noise_ends_and_pooling_when_it_returns() {
    let mut audio = play(&mut source("01:00:00:00", RATE, 1.0), 11.0);
    for (from, to) in [(0.0, 4.0), (7.0, 11.0)] {
        Dice(2).add_noise(&mut audio[samples(from)..samples(to)], -10.0);
    }
    let played = in_host(&audio, chosen(Mode::Read), &[256]);
    for (seconds, pooled) in [(3.9, true), (5.0, false), (6.9, false), (10.5, true)] {
        let input = played.inputs.iter().find(|input| input.sample > samples(seconds) as u64).unwrap();
        assert_eq!((input.reading.state, input.reading.pooled), (State::Locked, pooled), "at {seconds}");
    }
}
