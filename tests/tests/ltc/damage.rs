//! Each kind of damage, and mixtures: enough frames are read, and none is false.

use biphase_dsp::time::Rate;
use biphase_tests::signal::Damage::*;
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, Tally, words};

/// Every rate in both directions, for each case of sample rate, speed, damage and least percentage.
fn check<'a>(cases: impl IntoIterator<Item = (u32, f64, &'a [Damage], f64)>) {
    let mut misses = Vec::new();
    for (sample_rate, speed, damage, least) in cases {
        let (random, mut tally) = (&mut Random(3), Tally::default());
        let frames = (40.0 * speed).clamp(5.0, 40.0) as u32;
        for (&rate, sign) in CARRIERS.iter().flat_map(|rate| [(rate, 1.0), (rate, -1.0)]) {
            tally +=
                Take::steady(sample_rate, rate, frames, sign * speed, random).damaged(damage, random).tally();
        }
        if tally.percent() < least || tally.false_frames() > 0 {
            misses.push(format!("{sample_rate} Hz, {speed}x, {damage:?}: {tally:?}"));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn noise() {
    let cases: [(&[Damage], f64); 3] = [(&[Noise(6.0)], 99.0), (&[Noise(0.0)], 98.0), (&[Noise(-3.0)], 85.0)];
    check(cases.map(|(damage, least)| (48_000, 1.0, damage, least)));
}

#[test]
fn each_fault_of_a_signal_path() {
    let faults = [
        Gain(-62.0),
        Gain(30.0),
        Inverted,
        Offset(12.0),
        Hum(10.0),
        Voice(-12.0),
        HighPass(500.0),
        HighPass(6000.0),
        LowPass(2500.0),
        AllPass(1500.0),
        Clipped(-20.0),
    ];
    check(faults.chunks(1).map(|fault| (48_000, 1.0, fault, 98.0)));
}

#[test]
fn mixtures_at_any_sample_rate() {
    let mixtures: [&[Damage]; 4] = [
        &[HighPass(3000.0), Noise(24.0), Gain(-30.0), Inverted],
        &[LowPass(3000.0), Hum(6.0), Noise(12.0), Offset(0.0)],
        &[AllPass(400.0), Voice(-15.0), Noise(15.0)],
        &[HighPass(300.0), Noise(15.0), Clipped(-6.0)],
    ];
    check([22_050, 44_100, 88_200].into_iter().flat_map(|at| mixtures.map(|damage| (at, 1.0, damage, 95.0))));
}

#[test]
fn clicks_and_dropouts() {
    check([(48_000, 1.0, &[Clicks(5.0)][..], 75.0), (48_000, 1.0, &[Dropouts(2.0)], 80.0)]);
}

#[test]
fn shuttle_and_low_sample_rates() {
    let cases = [
        (48_000, 0.02),
        (48_000, 0.3),
        (48_000, 3.0),
        (48_000, 7.0),
        (192_000, 30.0),
        (8000, 1.0),
        (11_025, 1.0),
    ];
    check(cases.map(|(sample_rate, speed)| (sample_rate, speed, &[][..], 95.0)));
    // At 30 frames a second, this waveform aliases at 8x: docs/reader.md states the limit.
    for speed in [8.0, -8.0] {
        let tally = Take::steady(48_000, Rate::Fps25, 100, speed, &mut Random(1)).tally();
        assert!(tally.right >= 95 && tally.false_frames() == 0, "{tally:?}");
    }
}

#[test]
fn wow_flutter_and_a_tape_that_winds_up() {
    let speeds: [fn(f64) -> f64; 3] = [
        |time| 1.0 + 0.05 * (12.0 * time).sin(),
        |time| 1.0 + 0.01 * (190.0 * time).sin(),
        |time| 0.3 + 0.5 * time,
    ];
    for speed in speeds {
        let take = Take::new(48_000, Rate::Fps25, &words(Rate::Fps25, 5000, 100, |_| 7), speed);
        let tally = take.damaged(&[Noise(20.0)], &mut Random(1)).tally();
        assert!(tally.right >= 98 && tally.false_frames() == 0, "{tally:?}");
    }
}
