//! Where the outputs are left when code parks, stops or is scrubbed.

use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{self, Command, Layout, Mode, Motion, Report, Settings, Signal, Source, Timing};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::{Label, Position, Rate};

use crate::support::*;

/// Asserts that the last full frame, the last Art-Net frame and the output's status are all `held`.
#[track_caller]
fn assert_ends_on(played: &Played, held: Label, rate: Rate) {
    let mut signals = played.signals.iter().rev().map(|&(_, signal)| signal);
    let full_frame = Signal::Midi(Message::full_frame(held, rate));
    assert_eq!(signals.clone().find(|signal| matches!(signal, Signal::Midi(_))), Some(full_frame));
    let last_frame = signals.find(|signal| matches!(signal, Signal::Frame { .. }));
    assert_eq!(last_frame, Some(Signal::Frame { label: held, rate }));
    let output = played.outputs.last().unwrap();
    assert_eq!((output.motion, output.position.label(rate)), (Motion::Parked, held));
}

#[test]
fn outputs_end_on_the_frame_that_is_held_after_a_park_or_a_stop() {
    let mut dice = Dice(21);
    for trial in 0..60 {
        let (rate, way) = ([Rate::Fps24, Rate::Fps25, Rate::Fps30][trial % 3], [1.0, -1.0][trial / 3 % 2]);
        let mut generator = source("10:00:02:00", rate, way);
        let mut audio = play(&mut generator, 2.0);
        let frame = play(&mut generator, 1.0 / rate.fps());
        // It parks and stays, parks and falls silent, or is cut at any place in a frame.
        audio.extend(frame.repeat([20, 20, 1][trial / 6 % 3]));
        if trial / 6 % 3 > 0 {
            audio.truncate(audio.len() - (dice.roll() * frame.len() as f64) as usize);
            audio.resize(audio.len() + samples(1.5), 0.0);
        }
        let mut settings = in_mode([Mode::Read, Mode::Regenerate][trial / 18 % 2]);
        settings.trim = Position::from_seconds(0.2 * dice.roll());
        settings.offset = Position::from_frames(-100, rate);
        let played = in_host(&audio, settings, &[1 + (2000.0 * dice.roll()) as usize]);
        let held = played.inputs.last().unwrap().reading.label.unwrap();
        assert_ends_on(
            &played,
            held.wrapping_add(if settings.mode == Mode::Read { 0 } else { -100 }, rate),
            rate,
        );
    }
}

#[test]
fn a_lone_frame_is_neither_held_nor_sent() {
    let mut stray = play(&mut source("04:00:00:00", Rate::Fps25, 1.0), 0.041);
    stray.resize(samples(1.0), 0.0);
    assert!(in_host(&stray, Settings::default(), &[480]).signals.is_empty());

    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 1.01);
    audio.resize(samples(3.0), 0.0);
    audio.extend(&stray);
    let (played, held) = (in_host(&audio, Settings::default(), &[480]), label("01:00:00:24", Rate::Fps25));
    assert!(played.inputs.iter().any(|input| input.reading.label.is_some_and(|label| label.hours() == 4)));
    assert_eq!(played.inputs.last().unwrap().reading.label, Some(held));
    assert_ends_on(&played, held, Rate::Fps25);
}

#[test]
fn a_scrub_is_never_run_on_beyond_its_turns() {
    let (rate, mut dice) = (Rate::Fps25, Dice(5));
    for trial in 0..60 {
        let (fastest, period) = (1.0 + 2.0 * dice.roll(), 2.0 + 3.0 * dice.roll());
        let (mut generator, mut audio, mut truth) =
            (source("01:00:10:00", rate, 1.0), Vec::new(), Vec::new());
        for millisecond in 0..2000 + (2000.0 * period) as u32 {
            // Two seconds of play first show the rate.
            let phase = f64::from(millisecond.saturating_sub(2000)) / 1e3 / period * std::f64::consts::TAU;
            generator.set_speed(fastest * (phase - fastest.recip().acos()).cos());
            audio.extend(play(&mut generator, 0.001));
            truth.push(generator.position().frames(rate));
        }
        let played = in_host(&audio, Settings::default(), &[480]);
        let swing = &truth[1900..];
        let reached = swing.iter().min().unwrap() - 1..=swing.iter().max().unwrap() + 1;
        for &(at, signal) in played.signals.iter().filter(|(at, _)| *at > samples(2.0)) {
            if let Signal::Frame { label, .. } = signal {
                assert!(reached.contains(&label.frame_count(rate)), "trial {trial}: {label} at sample {at}");
            }
        }
        let mut scrubbed = played.inputs.iter().filter(|input| input.sample > samples(2.5) as u64);
        assert!(scrubbed.clone().any(|input| input.reading.speed < 0.0), "trial {trial}");
        assert!(scrubbed.all(|input| input.reading.state != State::Freewheel), "trial {trial}");
    }
}

#[test]
fn steady_code_freewheels_at_any_speed_and_through_wow() {
    for (speed, wow) in [(1.0, 0.01), (-1.0, 0.0), (0.5, 0.0), (3.0, 0.005)] {
        let (mut generator, mut audio) = (source("01:00:10:00", Rate::Fps25, speed), Vec::new());
        for millisecond in 0..2000 {
            generator.set_speed(speed * (1.0 + wow * (f64::from(millisecond) * 0.02).sin()));
            audio.extend(play(&mut generator, 0.001));
        }
        audio.resize(samples(2.8), 0.0);
        let played = in_host(&audio, Settings::default(), &[480]);
        assert_eq!(played.inputs.last().unwrap().reading.state, State::Freewheel, "at {speed}");
        assert_eq!(played.outputs.last().unwrap().motion, Motion::Freewheel, "at {speed}");
    }
}

#[test]
fn a_stopped_generator_finishes_its_frame_and_every_carrier_ends_on_it() {
    let mut dice = Dice(8);
    for trial in 0..40 {
        let (rate, block) = ([Rate::Fps25, Rate::Fps29_97Df][trial % 2], 1 + (2000.0 * dice.roll()) as usize);
        let mut settings = in_mode(Mode::Generate);
        settings.rate = Some(rate);
        let (_, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 1), settings);
        remote.send(Command::Start { position: Position::from_seconds(3600.0), at: None });
        let (mut played, stop) = (Played::default(), samples(1.0 + dice.roll()) / block * block);
        for start in (0..stop + samples(0.5)).step_by(block) {
            if start == stop {
                remote.send(Command::Stop);
            }
            let (mut out, at) = ([vec![0.0; block]], Duration::from_secs(start as u64) / SAMPLE_RATE);
            sender.process(&mut out, block, Timing::Device { at });
            played.audio.extend(&out[0]);
            played.signals.extend(sender.signals());
            played.outputs.extend(remote.reports().filter_map(|report| match report {
                Report::Output(output) => Some(output),
                _ => None,
            }));
        }
        assert_ends_on(&played, read(&played.audio).last().unwrap().label, rate);
        assert!(played.audio[stop + samples(1.01 / rate.fps())..].iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn mtc_that_ends_with_a_full_frame_is_not_freewheeled() {
    let (rate, mut settings) = (Rate::Fps25, Settings::default());
    settings.source = Source::Mtc;
    let (mut listener, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 0), settings);
    let (end, mut labels) = (Label::from_frame_count(50, rate), Vec::new());
    // A block is a quarter frame.
    for quarter in 0..400 {
        let (label, at) = (
            Label::from_frame_count(quarter as i64 / 8 * 2, rate),
            Duration::from_millis(10) * quarter as u32,
        );
        match quarter {
            ..200 => {
                _ = remote.send(Command::Midi { message: Message::quarter_frame(label, rate, quarter), at })
            }
            200 => _ = remote.send(Command::Midi { message: Message::full_frame(end, rate), at }),
            _ => {}
        }
        listener.process::<[f32; 0]>(&[], 480, Some(at));
        sender.process::<[f32; 0]>(&mut [], 480, Timing::Device { at });
        labels.extend(sender.spans().iter().map(|span| span.position.label(rate)));
    }
    assert_eq!(labels.last(), Some(&end));
    assert!(labels.iter().all(|&label| label <= end.wrapping_add(4, rate)));
}
