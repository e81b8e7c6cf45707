//! How the rates of pictures and of time code relate.

use biphase_dsp::time::Rate;

/// Half the step from 24 to 23.976.
const TOLERANCE: f64 = 0.0005;
/// A measured rate is taken for a usual one within this share, which is half the step from 24 to 25.
const USUAL_WITHIN: f64 = 0.02;
const USUAL_COUNTS: [f64; 11] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 96.0, 100.0, 120.0, 200.0, 240.0];

/// Whether two rates have the same labels, and so differ only in speed.
pub fn counts_alike(a: Rate, b: Rate) -> bool {
    (a.count(), a.is_drop_frame()) == (b.count(), b.is_drop_frame())
}

/// The other rate that has the labels of `rate`, 0.1% faster or slower.
pub fn twin(rate: Rate) -> Option<Rate> {
    Rate::ALL.iter().copied().find(|&twin| twin != rate && counts_alike(twin, rate))
}

/// The usual rate that `fps` is a measure of, or else `fps`.
pub fn nominal_fps(fps: f64) -> f64 {
    let rates = USUAL_COUNTS.into_iter().flat_map(|count| [count, count / 1.001]);
    let rates = rates.filter(|rate| rate.fract() == 0.0 || rate.round() % 6.0 == 0.0);
    let miss = |rate: &f64| (rate / fps - 1.0).abs();
    rates.min_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|rate| miss(rate) < USUAL_WITHIN).unwrap_or(fps)
}

/// Whether `fps` is `base` times a whole number.
pub fn is_multiple(fps: f64, base: f64) -> bool {
    let times = fps / base;
    (times / times.round() - 1.0).abs() < TOLERANCE
}

/// Whether `fps` is a whole number divided by 1.001.
pub fn is_pulled_down(fps: f64) -> bool {
    is_multiple(fps, 1.0 / 1.001)
}

/// The time code rate of pictures at `fps`: their own, the fastest that divides it (50 for 100), or the
/// slowest that it divides (30 for 15).
pub fn for_pictures(fps: f64, drops: bool) -> Option<Rate> {
    let rates = || Rate::ALL.iter().copied().filter(|rate| rate.is_drop_frame() == drops);
    let slower = rates().rfind(|rate| is_multiple(fps, rate.fps()));
    slower.or(rates().find(|rate| is_multiple(rate.fps(), fps)))
}

/// `fps` as frames and seconds.
pub fn ratio(fps: f64) -> (u32, u32) {
    match fps {
        _ if is_pulled_down(fps) => ((fps * 1.001).round() as u32 * 1000, 1001),
        _ if is_multiple(fps, 1.0) => (fps.round() as u32, 1),
        _ => ((fps * 1000.0).round() as u32, 1000),
    }
}

/// `fps` as people write it: `25`, `29.97`, `23.976`.
pub fn fps_text(fps: f64) -> String {
    format!("{fps:.3}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
