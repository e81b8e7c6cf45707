//! Buried code: the time is found, it is never wrong, and it is given up when the code changes.

use biphase_dsp::ltc::{Pool, PooledTime, Word};
use biphase_dsp::time::Rate;
use biphase_tests::signal::Damage::*;
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, sound, words};

/// Code from frame `first` on a clock that is a little off. Odd seeds have no polarity bit.
fn buried(seed: u64, sample_rate: u32, rate: Rate, first: i64, seconds: u32, damage: &[Damage]) -> Take {
    let random = &mut Random(seed);
    let (user_bits, speed) = (random.bits(), 1.0 + random.between(-1e-4, 1e-4));
    let cleared = if seed % 2 == 1 { 1 << 27 | 1 << 59 } else { 0 };
    let words = words(rate, first, seconds * u32::from(rate.count()), |_| user_bits);
    let words: Vec<_> = words.into_iter().map(|word| Word::from_data(word.data() & !cleared)).collect();
    Take::new(sample_rate, rate, &words, |_| speed).damaged(damage, random)
}

/// The first time, which like all the others must be right.
#[track_caller]
fn first_time(take: &Take, rate: Rate) -> PooledTime {
    let times = take.pooled();
    assert!(
        !times.is_empty() && times.iter().all(|&(time, is_right)| is_right && time.rate == rate),
        "{rate}: {times:?}"
    );
    times[0].0
}

#[test]
fn at_minus_10_db_it_locks_within_3_seconds_at_every_rate() {
    for (seed, &rate) in (0..14).zip(CARRIERS.iter().cycle()) {
        let time = first_time(&buried(seed, 48_000, rate, 1_234_567 * seed as i64, 3, &[Noise(-10.0)]), rate);
        assert!(time.odds >= 6.0 && (time.snr_db + 10.0).abs() < 3.0, "{time:?}");
    }
}

#[test]
fn at_minus_20_db_it_gives_the_start_to_half_a_bit() {
    for (seed, rate) in [(0, Rate::Fps25), (1, Rate::Fps25), (2, Rate::Fps29_97Df), (3, Rate::Fps23_976)] {
        let take = buried(seed, 48_000, rate, 777_777, 20, &[Noise(-20.0)]);
        let (time, first) = (first_time(&take, rate), take.sent[0]);
        let error =
            time.position_at(first.start).wrapping_sub(first.word.label().unwrap().position(rate), rate);
        assert!(error.seconds().abs() < 0.5 / (80.0 * rate.fps()), "{error:?}");
    }
}

#[test]
fn other_sound_rooms_and_leaks_at_any_sample_rate() {
    let cases: [(u32, &[Damage]); 5] = [
        (44_100, &[Voice(20.0), Noise(-6.0)]),
        (96_000, &[Pink(15.0)]),
        (16_000, &[Noise(-8.0), Hum(30.0)]),
        (48_000, &[HighPass(300.0), Room(-3.0), Noise(-6.0)]),
        (48_000, &[HighPass(4000.0), Noise(0.0)]),
    ];
    for (seed, (sample_rate, damage)) in (0..).zip(cases) {
        first_time(&buried(seed, sample_rate, Rate::Fps24, 99_999, 10, damage), Rate::Fps24);
    }
}

#[test]
fn it_counts_through_dropped_numbers_and_midnight() {
    let rate = Rate::Fps29_97Df;
    for (seed, before) in (0..).zip([5, 15, 25, 35, 45, 90]) {
        for end in [1800, rate.frames_per_day()] {
            first_time(&buried(seed, 48_000, rate, end - before, 5, &[Noise(-10.0)]), rate);
        }
    }
}

#[test]
fn a_jump_or_a_stop_ends_the_lock_within_half_a_second() {
    let rate = Rate::Fps25;
    // One hour on, and one edge: 01 to 02 hours. Then anywhere, and then no code at all.
    for after in [Some(180_100), Some(1_000_003), None] {
        let later = after.map_or(Vec::new(), |first| words(rate, first, 100, |_| 0));
        let mut take = Take::new(48_000, rate, &[words(rate, 90_000, 100, |_| 0), later].concat(), |_| 1.0);
        take.audio.resize(8 * 48_000, 0.0);
        let take = take.damaged(&[Noise(-10.0)], &mut Random(1));
        let (mut pool, change) = (Pool::new(48_000), take.sent[99].end as usize);
        pool.read(&take.audio[..change], |_| ());
        assert!(pool.time().is_some());
        pool.read(&take.audio[change..change + 24_000], |_| ());
        assert_eq!(pool.time(), None, "{after:?}");
        pool.read(&take.audio[change + 24_000..], |_| ());
        assert_eq!(pool.time().is_some(), after.is_some());
        assert!(take.pooled().iter().all(|&(_, is_right)| is_right));
    }
}

#[test]
fn what_is_not_running_code_gives_no_time() {
    let (rate, random) = (Rate::Fps25, &mut Random(1));
    let running = words(rate, 500_000, 200, |_| 3);
    let code = |words: &[Word]| Take::new(16_000, rate, words, |_| 1.0);
    let mut takes = vec![code(&running).reversed(), code(&[running[7]; 200])];
    takes.extend(sound::ALL.map(|(_, sound)| Take {
        sample_rate: 16_000,
        audio: sound(16_000, 320_000, random),
        sent: Vec::new(),
    }));
    for take in takes {
        assert_eq!(take.damaged(&[Noise(0.0)], random).pooled(), []);
    }
}

#[test]
fn a_lead_in_of_near_silence_does_not_deafen_it() {
    for seed in 0..4 {
        let mut take = buried(seed, 48_000, Rate::Fps25, 500_000, 7, &[Noise(-6.0)]);
        take.audio[..2 * 48_000].iter_mut().for_each(|sample| *sample *= 1e-6);
        let is_after = |(time, is_right): &(PooledTime, bool)| *is_right && time.span[0] > 2.0 * 48_000.0;
        assert!(take.pooled().iter().any(is_after), "{seed}");
    }
}
