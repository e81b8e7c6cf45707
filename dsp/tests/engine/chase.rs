use std::time::Duration;

use biphase_dsp::chase::{Clock, State};
use biphase_dsp::engine::{InputStatus, Mode, Settings};
use biphase_dsp::time::{Position, Rate};

use crate::support::*;

fn states(audio: &[f32], settings: Settings) -> Vec<(State, f64)> {
    let mut changes: Vec<(State, f64)> = Vec::new();
    for status in in_host(audio, settings, &[480]).inputs {
        if changes.last().is_none_or(|last| last.0 != status.reading.state) {
            changes.push((status.reading.state, status.sample as f64 / f64::from(SAMPLE_RATE)));
        }
    }
    changes
}

#[test]
fn the_position_has_no_delay_at_any_rate_speed_or_direction() {
    for &rate in &Rate::ALL[..7] {
        for speed in [1.0, -1.0, 0.5, 3.0, 1.00008] {
            let audio = play(&mut source("23:59:59:00", rate, speed), 3.0);
            let last = *in_host(&audio, Settings::default(), &[333]).inputs.last().unwrap();
            // Off play speed the pull-down cannot be known, so compare in frames.
            let frames = |position: Position, rate: Rate| {
                position.wrapping_sub(label("23:59:59:00", rate).position(rate), rate).seconds() * rate.fps()
            };
            let shown = frames(last.reading.position.unwrap(), last.reading.rate.unwrap());
            let real = last.sample as f64 / f64::from(SAMPLE_RATE) * speed * rate.fps();
            assert!((shown - real).abs() < 1e-3, "{rate} at {speed}: {shown} for {real}");
            assert!((last.reading.speed / speed - 1.0).abs() < 0.0011, "{rate} at {speed}");
        }
    }
}

#[test]
fn freewheel_lasts_as_set_and_then_the_last_real_frame_stays() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 2.01);
    audio.resize(samples(7.0), 0.0);
    for (freewheel, ends) in
        [(Clock::DEFAULT_FREEWHEEL, 3.1), (Duration::from_secs(3), 5.1), (Duration::ZERO, 2.1)]
    {
        let mut settings = Settings::default();
        settings.freewheel = freewheel;
        let changes = states(&audio, settings);
        let mut expected =
            vec![State::NoSignal, State::Locking, State::Locked, State::Freewheel, State::NoSignal];
        expected.retain(|&state| state != State::Freewheel || !freewheel.is_zero());
        assert_eq!(changes.iter().map(|change| change.0).collect::<Vec<_>>(), expected);
        assert!((changes.last().unwrap().1 - ends).abs() < 0.02, "{changes:?}");

        let held = in_host(&audio, settings, &[480])
            .inputs
            .into_iter()
            .filter(|s| s.sample > samples(ends + 0.02) as u64);
        assert!(
            held.map(|status| status.reading.label)
                .all(|held| held == Some(label("01:00:01:24", Rate::Fps25)))
        );
    }
    let mut settings = Settings::default();
    settings.freewheel = Duration::MAX;
    assert_eq!(states(&audio, settings).last().unwrap().0, State::Freewheel);
}

#[test]
fn one_bad_frame_never_moves_the_clock() {
    let frames = read(&play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 3.0));
    let stranger = read(&play(&mut source("05:00:00:00", Rate::Fps25, 1.0), 3.0))[40];
    let mut misplaced = frames[40];
    (misplaced.start, misplaced.end) = (misplaced.start + 300.0, misplaced.end + 300.0);
    for bad in [stranger, misplaced] {
        let mut clock = Clock::new(SAMPLE_RATE);
        for (index, frame) in frames.iter().enumerate() {
            clock.observe(if index == 40 { &bad } else { frame });
            let reading = clock.reading(frame.end + 50.0);
            if index > 0 {
                assert_eq!(reading.state, State::Locked);
                let samples = reading.position.unwrap().seconds() * 48_000.0 - 172_800_000.0;
                assert!((samples - frame.end - 50.0).abs() < 0.1, "frame {index}");
            }
        }
    }
}

#[test]
fn a_jump_is_followed_within_three_frames() {
    let (mut dice, mut over_from_the_cut) = (Dice(4), 0);
    for trial in 0..600 {
        let (target, cut) =
            (["00:59:00:00", "01:00:01:05", "13:00:00:00"][trial % 3], 1.0 + 0.04 * dice.roll());
        let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), cut);
        let (mut after, into_frame) = (source(target, Rate::Fps25, 1.0), (1920.0 * dice.roll()) as u32);
        after.skip(into_frame);
        let start = after.position();
        audio.extend(play(&mut after, 0.5));
        let is_wrong = |status: &InputStatus| {
            let real =
                start + Position::from_samples(status.sample as i64 - samples(cut) as i64, SAMPLE_RATE);
            status.reading.position.is_none_or(|position| (position - real).seconds().abs() > 1e-5)
        };
        let last_wrong =
            in_host(&audio, Settings::default(), &[480]).inputs.into_iter().rfind(is_wrong).unwrap();
        let taken = last_wrong.sample as i64 - samples(cut) as i64 - samples(0.002) as i64;
        assert!(taken - i64::from(1920 - into_frame) < 3 * 1920, "trial {trial}");
        over_from_the_cut += usize::from(taken > 3 * 1920);
    }
    // A cut that spoils the first whole frame after it costs the part frame before that as well.
    assert!(over_from_the_cut <= 6, "{over_from_the_cut} of 600");
}

#[test]
fn drift_and_the_offset_from_the_timeline_are_measured() {
    let mut audio = play(&mut source("10:00:00:00", Rate::Fps29_97Df, 1.0 - 37e-6), 6.0);
    Dice(1).add_noise(&mut audio, 20.0);
    let played = in_host(&audio, in_mode(Mode::Read), &[512]);
    assert!((played.inputs.last().unwrap().reading.drift_ppm.unwrap() + 37.0).abs() < 0.2);
    let offset = played.outputs.last().unwrap().timeline_offset.unwrap();
    let start = label("10:00:00:00", Rate::Fps29_97Df).position(Rate::Fps29_97Df);
    assert!(((offset - start).seconds() + 6.0 * 37e-6).abs() < 1e-5);
}

#[test]
fn wow_stays_locked_and_in_the_right_frame() {
    let (mut generator, mut audio, mut truth) =
        (source("01:00:00:00", Rate::Fps25, 1.0), Vec::new(), Vec::new());
    for block in 0..4000 {
        generator.set_speed(1.0 + 0.05 * (f64::from(block) * 0.01).sin());
        audio.extend(play(&mut generator, 0.001));
        truth.push(generator.position());
    }
    // Until a second rolls over, slow 25 cannot be told from 24.
    for status in in_host(&audio, Settings::default(), &[480]).inputs.iter().skip(115) {
        assert_eq!(status.reading.state, State::Locked, "at {}", status.sample);
        let error = status.reading.position.unwrap() - truth[status.sample as usize / 48 - 1];
        assert!(error.seconds().abs() < 0.1 / 25.0, "{}", error.seconds());
    }
}

#[test]
fn a_source_that_repeats_one_frame_is_shown_standing_still() {
    let mut generator = source("01:00:00:00", Rate::Fps25, 1.0);
    let mut audio = play(&mut generator, 1.0);
    audio.extend(play(&mut generator, 0.04).repeat(20));
    let last = in_host(&audio, Settings::default(), &[480]).inputs.last().unwrap().reading;
    assert_eq!(
        (last.state, last.speed, last.label),
        (State::Locked, 0.0, Some(label("01:00:01:00", Rate::Fps25)))
    );
}
