//! Sources, ways of moving and damage, all drawn at random.

use std::f64::consts::TAU;

use biphase_dsp::ltc::Word;
use biphase_dsp::time::Rate;

use super::damage::Damage;
use super::random::Random;
use super::take::{CARRIERS, Take, words};

/// How the code is timed.
#[derive(Clone, Copy, Debug)]
pub enum Motion {
    /// At this speed.
    Steady(f64),
    /// A speed that swings by this share, at this frequency.
    Flutter(f64, f64),
    /// Each half bit has its own length, with this deviation, as from a busy processor.
    Jitter(f64),
    /// The last half bit of each word is this many times too long.
    LateWords(f64),
    /// The first half of each bit is longer by this share, and the second shorter.
    Lopsided(f64),
    /// Jogged by hand around this speed, by a factor of three each way, at this frequency.
    Jogged(f64, f64),
    /// A speed that steps up and down by this share, twice a second.
    Steps(f64),
    /// Back and forth at up to this speed, at this frequency.
    Rocked(f64, f64),
}

/// A take, and how it was made.
pub struct Case {
    /// The audio and the truth.
    pub take: Take,
    /// How it moves.
    pub motion: Motion,
    /// What was done to it.
    pub damage: Vec<Damage>,
}

impl From<Case> for (Take, Vec<Damage>) {
    fn from(case: Case) -> (Take, Vec<Damage>) {
        (case.take, case.damage)
    }
}

/// Words from any source: with or without the polarity bit, and with user bits that are zero, fixed,
/// counting or random.
pub fn any_words(rate: Rate, count: u32, random: &mut Random) -> Vec<Word> {
    let (first, fixed, kind, sets_polarity) =
        (random.bits(), random.bits() / 2, random.bits() % 6, !random.bits().is_multiple_of(3));
    let words = words(rate, first.into(), count, |at| match kind {
        0 | 1 => 0,
        2 | 3 => fixed,
        4 => fixed + at,
        _ => random.bits(),
    });
    let cleared = if sets_polarity { 0 } else { 1 << 27 | 1 << 59 };
    words.into_iter().map(|word| Word::from_data(word.data() & !cleared)).collect()
}

/// About `frames` frames with one way of moving and up to three kinds of damage. At a `severity` of 1 a
/// plain edge timer can mostly read each kind alone. At 2 the damage is up to 12 dB worse.
pub fn case(sample_rate: u32, frames: u32, severity: f64, random: &mut Random) -> Case {
    let (rate, motion) = (random.pick(CARRIERS), any_motion(random));
    let seconds = f64::from(frames) / rate.fps();
    let frames = match motion {
        Motion::Jogged(speed, _) | Motion::Steady(speed) => 2 + (f64::from(frames) * speed) as u32,
        Motion::Rocked(peak, hertz) => 8 + (2.0 * rate.fps() * peak / (TAU * hertz)) as u32,
        _ => frames,
    };
    let words = any_words(rate, frames, random);
    let take = Take::stretched(sample_rate, rate, &words, |half, time| match motion {
        Motion::Steady(speed) => 1.0 / speed,
        Motion::Flutter(depth, hertz) => 1.0 + depth * (TAU * hertz * time).sin(),
        Motion::Jitter(deviation) => 1.0 + deviation * f64::from(random.normal()),
        Motion::LateWords(stretch) if half % 160 == 159 => stretch,
        Motion::Lopsided(share) => 1.0 + [share, -share][half % 2],
        Motion::Jogged(speed, hertz) => 3f64.powf((TAU * hertz * time).sin()) / speed,
        Motion::Steps(share) => 1.0 + [share, -share][(2.0 * time) as usize % 2],
        Motion::LateWords(_) | Motion::Rocked(..) => 1.0,
    });
    let take = match motion {
        Motion::Rocked(peak, hertz) => take.rocked(peak, hertz, seconds),
        _ if random.bits().is_multiple_of(4) => take.reversed(),
        _ => take,
    };
    let damage: Vec<_> =
        (0..1 + random.bits() % 3).map(|_| any_damage(12.0 * (severity - 1.0), random)).collect();
    Case { take: take.damaged(&damage, random), motion, damage }
}

/// Case `number` of the comparison with libltc.
pub fn numbered(number: u64) -> Case {
    let random = &mut Random(number);
    case(random.pick(&[44_100, 48_000, 48_000, 96_000]), 100, 1.0, random)
}

fn any_motion(random: &mut Random) -> Motion {
    let kind = random.bits() % 10;
    let mut any = |low, high| random.between(low, high);
    match kind {
        0 | 1 => Motion::Steady(1.0),
        2 => Motion::Steady(any(-2.0, 1.0).exp2()),
        3 => Motion::Flutter(any(0.005, 0.05), any(2.0, 100.0)),
        4 => Motion::Jitter(any(0.02, 0.09)),
        5 => Motion::LateWords(any(1.1, 1.7)),
        6 => Motion::Lopsided(any(-0.25, 0.25)),
        7 => Motion::Jogged(any(0.2, 0.6), any(0.2, 1.5)),
        8 => Motion::Steps(any(0.02, 0.12)),
        _ => Motion::Rocked(any(0.5, 2.0), any(0.25, 1.0)),
    }
}

/// Any damage, with what it adds up to `worse` dB louder.
fn any_damage(worse: f64, random: &mut Random) -> Damage {
    let (kind, worse) = (random.bits() % 22, random.between(0.0, worse));
    let mut any = |low, high| random.between(low, high);
    match kind {
        0 => Damage::Echo(any(-3.0, 7.0).exp2(), (any(-12.0, -3.0) + worse).min(-2.0)),
        1 => Damage::HighPass(any(5.0, 12.0).exp2()),
        2 => Damage::LowPass(any(2500.0, 9000.0)),
        3 => Damage::AllPass(any(20.0, 400.0)),
        4 => Damage::Noise(any(10.0, 30.0) - worse),
        5 => Damage::Hum(any(-20.0, -4.0) + worse),
        6 => Damage::Tone(any(200.0, 7000.0), any(-18.0, -6.0) + worse),
        7 => Damage::Voice(any(-24.0, -12.0) + worse),
        8 => Damage::Music(any(-20.0, -8.0) + worse),
        9 => Damage::Pink(any(-24.0, -10.0) + worse),
        10 => Damage::Limiter(any(0.0, 20.0), any(-0.4, 0.4)),
        11 => Damage::Slips(1.0, 200),
        12 => Damage::Crosstalk((any(-20.0, -4.0) + worse).min(-4.0)),
        13 => Damage::Room(any(-24.0, -10.0) + worse),
        14 => Damage::Ringing(any(3000.0, 9000.0), any(1.0, 4.0)),
        15 => Damage::Fading(any(6.0, 24.0), any(1.0, 40.0)),
        16 => Damage::Quantised(any(-12.0, 3.0)),
        17 => Damage::Held(any(2.0, 4.0) as usize),
        18 => Damage::Clicks(any(1.0, 20.0)),
        19 => Damage::Dropouts(any(0.5, 3.0)),
        20 => Damage::Offset(any(-20.0, -4.0) + worse),
        _ => Damage::Swaps(any(0.2, 1.0)),
    }
}

/// Steady code under other sound or in a room, from where frames can be read to where nothing can
/// be found. One take in four has a jump that keeps the frame clock, and one in eight is in reverse.
pub fn buried(sample_rate: u32, rate: Rate, frames: u32, random: &mut Random) -> (Take, Vec<Damage>) {
    let (mut words, speed) = (any_words(rate, frames, random), 1.0 + random.between(-1e-4, 1e-4));
    if random.bits().is_multiple_of(4) {
        let at = 1 + random.bits() % (frames - 1);
        words.splice(at as usize.., any_words(rate, frames - at, random));
    }
    let take = Take::new(sample_rate, rate, &words, |_| speed);
    let take = if random.bits().is_multiple_of(8) { take.reversed() } else { take };
    let kind = random.bits() % 6;
    let mut any = |low, high| random.between(low, high);
    let damage = match kind {
        0 => vec![Damage::Noise(any(-24.0, -4.0))],
        1 => vec![Damage::Pink(any(4.0, 24.0))],
        2 => vec![Damage::Voice(any(5.0, 30.0)), Damage::Noise(any(-12.0, 10.0))],
        3 => vec![Damage::Music(any(0.0, 20.0)), Damage::Noise(any(-6.0, 20.0))],
        4 => vec![
            Damage::HighPass(any(100.0, 800.0)),
            Damage::Room(any(-6.0, 8.0)),
            Damage::Noise(any(-6.0, 30.0)),
        ],
        _ => vec![
            Damage::HighPass(any(500.0, 6000.0)),
            Damage::Hum(any(-10.0, 20.0)),
            Damage::Noise(any(-10.0, 10.0)),
        ],
    };
    (take.damaged(&damage, random), damage)
}
