//! Seeded takes that tempt the reader to report a false frame.

use super::damage::Damage;
use super::random::Random;
use super::take::{CARRIERS, Take, words};
use super::{field, sound};

/// The length of a take.
pub const TAKE_SECONDS: u32 = 10;
const CODE: [&str; 7] = [
    "code in noise",
    "code, mixed damage",
    "code, clicks and dropouts",
    "code with cuts",
    "code in the field",
    "code with swaps of polarity",
    "buried code",
];

/// The name of each kind of take.
pub fn kinds() -> impl Iterator<Item = &'static str> {
    sound::ALL.iter().map(|(name, _)| *name).chain(CODE)
}

/// Take `number` of the kind with index `kind`, and the damage done to it.
pub fn take(kind: usize, number: u64) -> (Take, Vec<Damage>) {
    let random = &mut Random(kind as u64 * 1_000_000 + number);
    let (sample_rate, rate) = (random.pick(&[16_000, 44_100, 48_000]), random.pick(CARRIERS));
    if let Some((_, sound)) = sound::ALL.get(kind) {
        let audio = sound(sample_rate, (TAKE_SECONDS * sample_rate) as usize, random);
        return (Take { sample_rate, audio, sent: Vec::new() }, Vec::new());
    }
    let frames = TAKE_SECONDS * u32::from(rate.count());
    match kind - sound::ALL.len() {
        4 => return field::case(sample_rate, frames, 2.0, random).into(),
        5 => {
            let take = Take::new(sample_rate, rate, &field::any_words(rate, frames, random), |_| 1.0);
            let take = if random.bits().is_multiple_of(4) { take.reversed() } else { take };
            let damage =
                vec![Damage::Swaps(random.between(0.1, 2.0)), Damage::Noise(random.between(0.0, 50.0))];
            return (take.damaged(&damage, random), damage);
        }
        6 => return field::buried(sample_rate, rate, frames, random),
        _ => {}
    }
    let first = random.bits().into();
    let (user_bits, counts, wow) = (random.bits() / 2, random.pick(&[0, 0, 0, 1]), random.between(0.0, 0.02));
    let words = words(rate, first, frames, |at| user_bits + counts * at);
    let mut take = Take::new(sample_rate, rate, &words, |time| 1.0 + wow * (12.0 * time).sin());
    let mut any = |low, high| random.between(low, high);
    let damage = match kind - sound::ALL.len() {
        0 => vec![Damage::Noise(any(-9.0, 6.0))],
        1 => {
            let filters = [
                Damage::HighPass(any(50.0, 6e3)),
                Damage::LowPass(any(1.5e3, 8e3)),
                Damage::AllPass(any(100.0, 4e3)),
            ];
            let added = [
                Damage::Hum(any(-10.0, 15.0)),
                Damage::Voice(any(-20.0, 3.0)),
                Damage::Clipped(any(-10.0, 0.0)),
            ];
            let noise = Damage::Noise(any(0.0, 30.0));
            vec![random.pick(&filters), random.pick(&added), noise]
        }
        2 => vec![
            Damage::Clicks(any(0.0, 30.0)),
            Damage::Dropouts(any(0.0, 5.0)),
            Damage::Noise(any(6.0, 50.0)),
        ],
        _ => {
            let noise = Damage::Noise(any(6.0, 60.0));
            for second in 1..TAKE_SECONDS {
                let other = Take::steady(sample_rate, rate, 2 * u32::from(rate.count()), 1.0, random);
                let from = random.between(0.1, 0.9) * f64::from(sample_rate);
                take = take.spliced((second * sample_rate) as usize, &other, from as usize);
            }
            vec![noise]
        }
    };
    let take = if random.bits().is_multiple_of(4) { take.reversed() } else { take };
    (take.damaged(&damage, random), damage)
}
