//! The standard's tolerances, measured on the output as a converter would play it.

use std::f64::consts::PI;

use biphase_dsp::ltc::{Generator, Rise, Word};
use biphase_dsp::time::{Label, Rate};

use crate::draw;

const RATE: Rate = Rate::Fps29_97;

/// The band-limited signal between samples.
fn played(audio: &[f32], time: f64) -> f64 {
    let weighted = |at: usize| {
        let phase = PI * (time - at as f64) + 1e-12;
        f64::from(audio[at]) * phase.sin() / phase * (phase / 48.0).cos().powi(2)
    };
    (time as usize - 23..=time as usize + 24).map(weighted).sum()
}

/// Over one word: the shortest and longest rise in µs, the worst error of an edge in percent of
/// a bit, and the worst overshoot and tilt in percent of peak to peak.
fn measure(sample_rate: u32, rise: Rise) -> [f64; 5] {
    let mut generator = Generator::new(sample_rate, RATE);
    generator.set_level_db(0.0);
    generator.set_rise(rise);
    let audio = draw(&mut generator, sample_rate as usize / 10, 256);
    let half = f64::from(sample_rate) / RATE.fps() / 160.0;
    let bits =
        Word::new(Label::from_frame_count(1, RATE), RATE, Default::default(), Default::default()).bits();
    let edges = (0..160).filter(|at| at % 2 == 0 || bits >> (at / 2) & 1 == 1);
    let mut worst = [f64::MAX, 0.0, 0.0, 0.0, 0.0];
    for (at, sign) in edges.zip([1.0, -1.0].into_iter().cycle()) {
        let level = |after: f64| sign * played(&audio, f64::from(160 + at) * half + after);
        let crossing = |height| {
            (2..18)
                .fold(0.0, |time, step| time + (half / f64::from(1 << step)).copysign(height - level(time)))
        };
        let rise = (crossing(0.8) - crossing(-0.8)) * 1e6 / f64::from(sample_rate);
        let peak = (0..40).map(|step| level(half * f64::from(step) / 50.0)).fold(0.0, f64::max);
        let figures = [
            rise,
            50.0 * crossing(0.0).abs() / half,
            50.0 * (peak - 1.0),
            50.0 * (level(half / 2.0) - 1.0).abs(),
        ];
        worst[0] = rise.min(worst[0]);
        worst[1..].iter_mut().zip(figures).for_each(|(worst, figure)| *worst = figure.max(*worst));
    }
    worst
}

#[test]
fn the_waveform_is_within_tolerance() {
    let mut misses = Vec::new();
    for sample_rate in [16_000, 22_050, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000, 192_000, 384_000] {
        for (rise, from, allowed) in [(Rise::Standard, 32_000, 40.0..50.0), (Rise::Fast, 64_000, 20.0..30.0)]
        {
            let figures @ [shortest, longest, timing, overshoot, tilt] = measure(sample_rate, rise);
            println!("{sample_rate} {rise:?}: {figures:.2?}");
            // Below `from`, the band is too narrow for so steep an edge.
            let allowed = if sample_rate >= from { allowed } else { 20.0..1.7e6 / f64::from(sample_rate) };
            let ringing = if sample_rate >= 32_000 { 2.0 } else { 3.0 };
            if !(allowed.contains(&shortest)
                && allowed.contains(&longest)
                && timing < 0.5
                && overshoot.max(tilt) < ringing)
            {
                misses.push((sample_rate, rise));
            }
        }
    }
    assert_eq!(misses, []);
}
