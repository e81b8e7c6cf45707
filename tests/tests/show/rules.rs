//! Each rule by which a cue fires, on its own.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use biphase_control::show::{Cue, CuePlan};
use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::Generator;
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use biphase_tests::libltc;
use biphase_tests::signal::Random;

use crate::bench::*;

fn reading(frames: impl IntoIterator<Item = i64>) -> Bench {
    Bench::new(cues_on(frames), |_| {})
}

/// Code from `frame` at a speed that `speed` gives for each frame's worth of time.
fn at_speed(frame: i64, speeds: impl IntoIterator<Item = f64>) -> Vec<f32> {
    let mut generator = Generator::new(48_000, RATE);
    generator.locate(label(frame).position(RATE));
    let piece = |speed| {
        let mut audio = silence(1);
        generator.set_speed(speed);
        generator.fill(&mut audio);
        audio
    };
    speeds.into_iter().flat_map(piece).collect()
}

#[test]
fn a_cue_is_on_the_sample_of_its_frame_through_midnight_and_a_dropout_at_any_block_size() {
    let mut audio = code(650..750);
    audio[60 * FRAME + 700..80 * FRAME].fill(0.0);
    for (block, latency) in [(1, None), (37, None), (4096, None), (64, Some(128)), (1024, Some(2048))] {
        let mut bench =
            latency.map_or_else(|| reading(660..750), |it| Bench::on_device(cues_on(660..750), it, |_| {}));
        let began = bench.elapsed;
        bench.block = block;
        bench.play(&audio);
        for &(frame, at) in &bench.fired {
            assert!(
                at.abs_diff(began + (frame - 650) as usize * FRAME) <= 1,
                "{frame} at {at}, in blocks of {block}"
            );
        }
        assert_eq!(bench.take(), Vec::from_iter(660..750));
    }
}

#[test]
fn a_cue_on_the_first_frame_fires_as_soon_as_there_is_a_lock() {
    let mut bench = reading([99, 100, 101, 102]);
    bench.play(&silence(3)).play(&code(100..120));
    assert!(bench.fired.iter().all(|&(_, at)| at < 6 * FRAME + FRAME / 4), "{:?}", bench.fired);
    assert_eq!(bench.take(), [100, 101, 102]);
}

#[test]
fn nothing_fires_past_the_frame_after_a_park_and_play_goes_on_from_there() {
    // The second is at the end of a second, where the first two bits of the word do not change.
    for (parked, latency) in [(130, 0), (149, 0), (131, 1400), (149, 1400)] {
        let mut bench = Bench::on_device(cues_on(parked..parked + 9), latency, |_| {});
        bench.play(&code(100..parked)).play(&code(parked..parked + 1).repeat(40));
        let fired = bench.take();
        assert!(fired == [parked] || fired == [parked, parked + 1], "{fired:?} at a latency of {latency}");
        assert_eq!(
            [fired, bench.play(&code(parked + 1..200)).take()].concat(),
            Vec::from_iter(parked..parked + 9)
        );
    }
}

#[test]
fn a_source_that_repeats_its_frame_and_then_falls_silent_has_parked() {
    for samples in [FRAME / 3, FRAME, 2 * FRAME, 4 * FRAME] {
        let ending = [&code(130..131).repeat(4)[..samples], &silence(40)].concat();
        assert_eq!(reading(132..170).play(&code(100..131)).play(&ending).take(), [0; 0], "{samples}");
    }
}

#[test]
fn a_cue_that_waits_never_fires_past_a_park_or_a_stop_and_a_dropout_only_delays_it() {
    let waiting = |frames| Bench::on_device(CuePlan { waits: true, ..cues_on(frames) }, 4096, |_| {});
    for ending in [code(130..131).repeat(40), silence(40)] {
        assert_eq!(waiting(128..170).play(&code(100..131)).play(&ending).take(), [128, 129, 130]);
    }
    let mut bench = waiting(128..170);
    assert_eq!(
        bench.play(&code(100..130)).play(&silence(15)).play(&code(145..180)).take(),
        Vec::from_iter(128..170)
    );
}

#[test]
fn a_cue_that_fired_on_a_freewheel_does_not_fire_again_when_the_source_goes_on() {
    let mut bench = reading([135, 170]);
    assert_eq!(bench.play(&code(100..130)).play(&silence(50)).take(), [135]);
    assert_eq!(bench.play(&code(130..180)).take(), [170]);
    assert_eq!(bench.play(&code(120..180)).take(), [135, 170]);
}

#[test]
fn a_jump_at_any_phase_is_seen_within_the_frame() {
    let (mut random, mut overshoots) = (Random(15), [0; 6]);
    for _ in 0..100 {
        let mut bench = reading(120..140);
        let [cut, entry] = [(); 2].map(|()| random.bits() as usize % FRAME);
        bench.play(&code(100..121)[..20 * FRAME + cut]).play(&code(500..515)[entry..]);
        overshoots[bench.take().len().saturating_sub(1)] += 1;
    }
    println!("Of 100 cuts, those that fired 0, 1, 2... frames past the cut: {overshoots:?}");
    assert!(overshoots[2..] == [0; 4], "{overshoots:?}");
}

#[test]
fn one_bad_frame_fires_nothing_and_loses_nothing() {
    let mut bench = reading((110..130).chain(499..503));
    bench.play(&code(100..120)).play(&code(500..501)).play(&code(121..140)).play(&silence(40));
    assert_eq!(bench.play(&code(500..501)).play(&silence(10)).take(), Vec::from_iter(110..130));
}

#[test]
fn only_play_fires() {
    let fired = |frame, speeds: Vec<f64>| reading(210..230).play(&at_speed(frame, speeds)).take();
    for speed in [0.9, 1.1] {
        assert_eq!(fired(190, vec![speed; 60]), Vec::from_iter(210..230), "{speed}");
    }
    for (frame, speed) in [(260, -1.0), (200, 0.5), (180, 1.5), (160, 2.0), (100, 8.0)] {
        assert_eq!(fired(frame, vec![speed; 70]), [0; 0], "{speed}");
    }
    let scrub = (0..100).map(|at| 0.3 + 1.7 * (f64::from(at) * 0.15).sin().abs());
    assert_eq!(fired(200, scrub.collect()), [0; 0]);
}

#[test]
fn reverse_arms_a_cue_again_and_play_after_a_shuttle_misses_none() {
    let speeds = [vec![1.0; 40], vec![-1.0; 40], vec![1.0; 40]].concat();
    assert_eq!(reading([220]).play(&at_speed(200, speeds)).take(), [220, 220]);
    let speeds = [vec![4.0; 20], vec![1.0; 40]].concat();
    assert_eq!(reading([140, 183, 200]).play(&at_speed(100, speeds)).take(), [183, 200]);
}

#[test]
fn what_is_passed_while_disarmed_stays_passed() {
    let mut bench = reading([110, 129, 135, 150]);
    for (armed, frames, fired) in
        [(false, 100..130, &[][..]), (true, 130..140, &[135]), (false, 140..160, &[])]
    {
        bench.plan.armed.store(armed, Ordering::Relaxed);
        assert_eq!(bench.play(&code(frames)).take(), fired);
    }
}

#[test]
fn the_last_cue_passed_is_sent_after_a_locate_and_not_after_a_pause_or_a_dropout() {
    let mut bench = Bench::new(CuePlan { sends_last: true, ..cues_on([50, 90, 90, 300, 400]) }, |_| {});
    assert_eq!(bench.play(&code(100..130)).take(), [90, 90]);
    assert_eq!(
        bench
            .play(&code(129..130).repeat(20))
            .play(&code(130..150))
            .play(&silence(9))
            .play(&code(159..180))
            .take(),
        [0; 0]
    );
    assert_eq!(bench.play(&code(350..351).repeat(20)).take(), [0; 0]);
    assert_eq!(bench.play(&code(351..370)).play(&code(60..80)).play(&code(400..420)).take(), [300, 50, 400]);
}

#[test]
fn cues_go_by_the_time_that_is_shown() {
    let mut bench = Bench::new(cues_on([110, 310]), |settings| {
        (settings.mode, settings.offset) = (Mode::Regenerate, Position::from_frames(200, RATE));
    });
    bench.play(&code(100..130));
    assert!(matches!(bench.fired[..], [(310, at)] if at.abs_diff(10 * FRAME) <= 1), "{:?}", bench.fired);
}

#[test]
fn every_label_fires_once_at_every_rate_though_the_rate_is_named_late_or_lacks_it() {
    let first = Label::new(10, 0, 59, 0, Rate::Fps60).unwrap();
    let cues: Vec<_> = (0..120).map(|at| Cue::new(first.wrapping_add(at, Rate::Fps60), "")).collect();
    for &rate in Rate::ALL {
        let mut bench = Bench::new(CuePlan { cues: Arc::new(cues.clone().into()), ..cues_on([]) }, |it| {
            it.rate = Some(rate)
        });
        bench.play(&libltc::encode(48_000, rate.carrier(), first.nearest(rate.carrier()), UserBits(0), 80));
        assert_eq!(bench.take(), Vec::from_iter(cues.iter().map(|cue| number(cue.label))), "{rate}");
    }
}

#[test]
fn noise_and_a_poor_line_do_not_make_cues_late() {
    let mut random = Random(3);
    let level = code(0..1).into_iter().fold(0.0, f32::max);
    for (snr_db, high_pass) in [(20.0, 0.0), (6.0, 0.0), (20.0, 0.03), (20.0, 0.5)] {
        let (mut audio, mut mean) = (code(100..300), 0.0);
        audio[100 * FRAME..115 * FRAME].fill(0.0);
        for (sample, noise) in audio.iter_mut().zip(random.noise(200 * FRAME)) {
            mean += (*sample - mean) * high_pass;
            *sample += noise * level * 10_f32.powf(-snr_db / 20.0) - mean;
        }
        let mut bench = reading(120..299);
        bench.play(&audio);
        let late: Vec<_> = bench
            .fired
            .iter()
            .filter(|(frame, at)| at.abs_diff((frame - 100) as usize * FRAME) > 48)
            .collect();
        assert!(late.is_empty(), "{snr_db} dB, {high_pass}: {late:?}");
        assert_eq!(bench.take(), Vec::from_iter(120..299));
    }
}

#[test]
fn wow_loses_no_cue_and_makes_none_late() {
    for depth in [0.001, 0.003, 0.01] {
        let speeds: Vec<_> = (0..200).map(|at| 1.0 + depth * (f64::from(at) * 0.5).sin()).collect();
        let mut bench = reading(110..290);
        bench.play(&at_speed(100, speeds.clone()));
        let late_ms = |&(frame, at): &(i64, usize)| {
            let played = speeds[..at / FRAME].iter().sum::<f64>()
                + speeds[at / FRAME] * (at % FRAME) as f64 / FRAME as f64;
            40.0 * (played - (frame - 100) as f64)
        };
        let late: Vec<_> = bench.fired.iter().map(late_ms).filter(|ms| ms.abs() > 2.0).collect();
        assert!(late.is_empty(), "{late:?} ms late at a wow of {depth}");
        assert_eq!(bench.take(), Vec::from_iter(110..290));
    }
}
