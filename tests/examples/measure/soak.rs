//! Counts false frames in hours of signal that tempts the reader.

use std::process::ExitCode;

use biphase_tests::signal::{CARRIERS, Damage, Random, Take, Tally, sound, words};

const TAKE_SECONDS: u32 = 10;
const CODE: [&str; 4] =
    ["code in noise", "code, mixed damage", "code, clicks and dropouts", "code with cuts"];

pub fn run(hours: f64) -> ExitCode {
    let names: Vec<&str> = sound::ALL.iter().map(|(name, _)| *name).chain(CODE).collect();
    let takes = (hours * 3600.0 / f64::from(TAKE_SECONDS) / names.len() as f64).ceil() as u64;
    println!("| Signal | Hours | Sent | Read | Wrong label | Wrong user bits | Invented |");
    let mut false_frames = 0;
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..names.len()).map(|kind| scope.spawn(move || soak(kind, takes))).collect();
        for (name, worker) in names.iter().zip(workers) {
            let (hours, tally) = worker.join().expect("the reader panicked");
            let Tally { sent, right, wrong_label, wrong_user_bits, invented } = tally;
            println!(
                "| {name} | {hours:.2} | {sent} | {right} | {wrong_label} | {wrong_user_bits} | {invented} |"
            );
            false_frames += tally.false_frames();
        }
    });
    ExitCode::from(u8::from(false_frames > 0))
}

fn soak(kind: usize, takes: u64) -> (f64, Tally) {
    let (mut hours, mut total) = (0.0, Tally::default());
    for seed in (0..takes).map(|take| kind as u64 * 1_000_000 + take) {
        let (take, damage) = make(kind, &mut Random(seed));
        let tally = take.tally();
        if tally.false_frames() > 0 {
            eprintln!("seed {seed}, {} Hz, {damage:.1?}: {tally:?}", take.sample_rate);
        }
        hours += take.audio.len() as f64 / f64::from(take.sample_rate) / 3600.0;
        total += tally;
    }
    (hours, total)
}

fn make(kind: usize, random: &mut Random) -> (Take, Vec<Damage>) {
    let (sample_rate, rate) = (random.pick(&[16_000, 44_100, 48_000]), random.pick(CARRIERS));
    if let Some((_, sound)) = sound::ALL.get(kind) {
        let audio = sound(sample_rate, (TAKE_SECONDS * sample_rate) as usize, random);
        return (Take { sample_rate, audio, sent: Vec::new() }, Vec::new());
    }
    let (frames, first) = (TAKE_SECONDS * u32::from(rate.count()), random.bits().into());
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
