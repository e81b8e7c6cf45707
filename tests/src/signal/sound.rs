//! Sounds that hold no time code, at about the level of undamaged code.

use std::f32::consts::{PI, TAU};

use super::random::Random;
use super::take::{PEAK, biphase_mark};

/// Makes so many samples at a sample rate.
pub type Sound = fn(u32, usize, &mut Random) -> Vec<f32>;

/// Every sound, by name.
pub const ALL: [(&str, Sound); 4] =
    [("noise", noise), ("speech-like", speech), ("musical", music), ("random bi-phase", data)];

/// White noise.
pub fn noise(_: u32, length: usize, random: &mut Random) -> Vec<f32> {
    random.noise(length).into_iter().map(|sample| PEAK * sample).collect()
}

/// Pink noise from 20 Hz up: white noise through poles two octaves apart, side by side.
pub fn pink(sample_rate: u32, length: usize, random: &mut Random) -> Vec<f32> {
    let corners: [f32; 6] =
        std::array::from_fn(|at| (TAU * 20.0 * 4f32.powi(at as i32) / sample_rate as f32).min(2.0));
    let (kept, gains) = (corners.map(|corner| (-corner).exp()), corners.map(f32::sqrt));
    let (mut audio, mut poles) = (random.noise(length), [0.0; 6]);
    for sample in &mut audio {
        poles = std::array::from_fn(|at| poles[at] * kept[at] + *sample * gains[at]);
        *sample = poles.iter().sum();
    }
    let scale = PEAK / rms(&audio);
    audio.into_iter().map(|sample| sample * scale).collect()
}

/// The root of the mean square, and never quite zero.
pub fn rms(audio: &[f32]) -> f32 {
    let (lanes, _) = audio.as_chunks::<8>();
    let sums =
        lanes.iter().fold([0.0f32; 8], |sums, lane| std::array::from_fn(|at| sums[at] + lane[at] * lane[at]));
    (sums.iter().sum::<f32>() / audio.len() as f32).sqrt() + 1e-9
}

/// Syllables: gliding pulses or breath, through three formants.
pub fn speech(sample_rate: u32, length: usize, random: &mut Random) -> Vec<f32> {
    let step = 1.0 / sample_rate as f32;
    events(sample_rate, length, random, |span, random| {
        let mut formants = [(300.0, 900.0), (900.0, 2300.0), (2300.0, 3400.0)]
            .map(|(low, high)| (2.0 * (TAU * step * random.between(low, high) as f32).cos(), 0.0, 0.0));
        let (pitch, glide) = (random.between(80.0, 300.0) as f32, random.between(-0.3, 0.3) as f32);
        let (is_voiced, radius, mut phase) = (random.bits() % 4 > 0, 1.0 - PI * 90.0 * step, 0.0);
        let sample = |at| {
            let progress = at as f32 / span as f32;
            phase = phase - f32::from(phase >= 1.0) + pitch * (1.0 + glide * progress) * step;
            let source = if is_voiced { f32::from(phase >= 1.0) } else { random.normal() };
            let ring = |(tuning, last, before): &mut (f32, f32, f32)| {
                (*last, *before) = (source + radius * (*tuning * *last - radius * *before), *last);
                *last
            };
            formants.iter_mut().map(ring).sum::<f32>() * progress * (1.0 - progress)
        };
        (0..span).map(sample).collect()
    })
}

/// Fading square-wave notes and octaves, which are the music that is most like code.
pub fn music(sample_rate: u32, length: usize, random: &mut Random) -> Vec<f32> {
    events(sample_rate, length, random, |span, random| {
        let root = 110.0 * (random.between(0.0, 56.0).floor() / 12.0).exp2() / f64::from(sample_rate);
        let (interval, trill) = (random.pick(&[0.5, 1.25, 1.5, 2.0]), random.between(200.0, 4000.0) as usize);
        let chord = random.pick(&[0.0, 0.7]);
        let sample = |at: usize| {
            let square =
                |pitch: f64| if ((2.0 * pitch * at as f64) as u64).is_multiple_of(2) { 1.0 } else { -1.0 };
            let lead = square(if (at / trill).is_multiple_of(2) { root } else { root * interval });
            (lead + chord * square(root * 0.75)) * (1.0 - at as f32 / span as f32)
        };
        (0..span).map(sample).collect()
    })
}

/// Random bits in bi-phase mark at the bit rate of code. They hold a sync word every few seconds.
pub fn data(sample_rate: u32, length: usize, random: &mut Random) -> Vec<f32> {
    let bits = (0..length * 2000 / sample_rate as usize).map(|_| random.bits() & 1 == 1);
    let mut audio = biphase_mark(sample_rate, bits, |_| 2000.0).0;
    audio.resize(length, 0.0);
    audio
}

/// Short events, one after another, each brought to the level of the code.
fn events(
    sample_rate: u32,
    length: usize,
    random: &mut Random,
    event: impl Fn(usize, &mut Random) -> Vec<f32>,
) -> Vec<f32> {
    let mut audio = Vec::new();
    while audio.len() < length {
        let event = event((random.between(0.06, 0.4) * f64::from(sample_rate)) as usize, random);
        let scale = PEAK / rms(&event);
        audio.extend(event.iter().map(|x| x * scale));
    }
    audio.truncate(length);
    audio
}
