//! How soon and how exactly buried code gives its time.

use biphase_dsp::ltc::Word;
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, words};

const TAKES: u64 = 70;
const SECONDS: u32 = 20;

pub fn run() {
    println!(
        "| SNR, dB | Takes with a time, of {TAKES} | Median lock, s | Slowest, s | Worst start, bits | False times |"
    );
    for snr in [-10.0, -15.0, -20.0, -22.0] {
        let (mut locks, mut worst, mut false_times) = (Vec::new(), 0.0f64, 0);
        for (number, &rate) in (0..TAKES).zip(CARRIERS.iter().cycle()) {
            let random = &mut Random(1000 + number);
            let (first, user_bits, speed) = (random.bits(), random.bits(), 1.0 + random.between(-1e-4, 1e-4));
            let cleared = if number % 2 == 1 { 1 << 27 | 1 << 59 } else { 0 };
            let words = words(rate, first.into(), SECONDS * u32::from(rate.count()), |_| user_bits);
            let words: Vec<_> =
                words.into_iter().map(|word| Word::from_data(word.data() & !cleared)).collect();
            let take = Take::new(48_000, rate, &words, |_| speed).damaged(&[Damage::Noise(snr)], random);
            let times = take.pooled();
            false_times += times.iter().filter(|(_, is_right)| !is_right).count();
            if let Some(((time, _), label)) = times.first().zip(words[0].label()) {
                let error = time.position_at(take.sent[0].start).wrapping_sub(label.position(rate), rate);
                worst = worst.max(error.seconds().abs() * 80.0 * rate.fps());
                locks.push((time.span[1] - take.sent[0].start) / 48_000.0);
            }
        }
        locks.sort_by(f64::total_cmp);
        let [median, slowest] =
            [locks.get(locks.len() / 2), locks.last()].map(|lock| lock.copied().unwrap_or(f64::NAN));
        println!("| {snr} | {} | {median:.1} | {slowest:.1} | {worst:.2} | {false_times} |", locks.len());
    }
}
