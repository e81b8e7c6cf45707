//! The generator through time: speed, locates and drift.

use biphase_dsp::ltc::{Direction, Flags, Generator};
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use biphase_tests::signal::{Random, read};

use crate::draw;

#[test]
fn frames_fall_where_the_speed_puts_them() {
    for &rate in Rate::ALL {
        for speed in [1.0, -1.0, 0.1, -0.37, 1.001, 2.5, -4.0f64] {
            let mut generator = Generator::new(48_000, rate);
            generator.set_speed(speed);
            let frames = read(&draw(&mut generator, (24_000.0 / speed.abs()) as usize, 256), 48_000, 256);
            assert!(frames.len() >= 11, "{rate} at {speed}");
            for frame in frames {
                let due =
                    frame.position_at_start(rate).wrapping_sub(Position::ZERO, rate).seconds() * 48e3 / speed;
                assert!((frame.start - due).abs() < 0.25 / speed.abs().min(1.0), "{speed}: {due} {frame:?}");
                assert_eq!(frame.direction == Direction::Reverse, speed < 0.0);
            }
        }
    }
}

#[test]
fn code_stays_whole_through_changes_of_speed_and_user_bits() {
    let (mut generator, mut audio) = (Generator::new(48_000, Rate::Fps25), Vec::new());
    for step in 0..2000 {
        generator.set_speed(1.0 + 0.2 * (f64::from(step) / 200.0).sin());
        generator.set_user_bits(UserBits(step / 250 * 0x1111_1111), Flags::default());
        audio.extend(draw(&mut generator, 100, 100));
    }
    let frames = read(&audio, 48_000, 256);
    assert_eq!(frames.len() as i64, generator.position().frames(Rate::Fps25));
    assert!(frames.windows(2).all(|pair| pair[1].follows(&pair[0])));
    assert!(frames.iter().all(|frame| frame.user_bits().0 % 0x1111_1111 == 0));
}

#[test]
fn any_block_size_draws_the_same_bits() {
    for seed in 0..60 {
        let perform = |block| {
            let (mut random, mut audio) = (Random(seed), Vec::new());
            let sample_rate = random.pick(&[16_000, 44_100, 48_000, 384_000]);
            let mut generator = Generator::new(sample_rate, random.pick(Rate::ALL));
            for _ in 0..12 {
                match random.bits() % 3 {
                    0 => generator.locate(Position::from_seconds(random.between(-1e5, 1e5))),
                    1 => generator.set_speed(random.between(-2.0, 2.0).powi(3)),
                    _ => generator.set_user_bits(UserBits(random.bits()), Flags::default()),
                }
                audio.extend(draw(&mut generator, random.bits() as usize % 5000, block));
            }
            audio
        };
        let whole = perform(5000);
        for block in [1, 7, 256, 513] {
            assert!(perform(block) == whole, "seed {seed}, blocks of {block}");
        }
    }
}

#[test]
fn a_locate_draws_what_playing_would_have() {
    let mut generator = Generator::new(48_000, Rate::Fps29_97Df);
    let played = draw(&mut generator, 6000, 256);
    for from in 0..3300 {
        generator.locate(Position::from_samples(from as i64, 48_000));
        let located = draw(&mut generator, 64, 64);
        assert!(located.iter().zip(&played[from..]).all(|(a, b)| (a - b).abs() < 1e-4), "{from}");
    }
}

#[test]
fn a_day_at_29_97_does_not_drift() {
    for (rate, sample_rate) in [(Rate::Fps29_97, 48_000), (Rate::Fps29_97Df, 44_100)] {
        let mut generator = Generator::new(sample_rate, rate);
        (0..86_400).for_each(|_| generator.skip(sample_rate));
        let frame = read(&draw(&mut generator, 20_000, 256), sample_rate, 256)[3];
        // A day holds 2,589,410.59 frames.
        let count = 2_589_411 + 3;
        let due = (count * 1001 - 86_400 * 30_000) as f64 / 30_000.0 * f64::from(sample_rate);
        assert_eq!(frame.label, Label::from_frame_count(count, rate));
        assert!((frame.start - due).abs() < 0.05, "{} for {due}", frame.start);
    }
}
