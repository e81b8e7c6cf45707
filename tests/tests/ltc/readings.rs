//! When frames are reported, what is measured of them, and on which channel.

use biphase_dsp::ltc::{Reader, Scanner};
use biphase_dsp::time::Rate;
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, sound};

fn clean_takes() -> impl Iterator<Item = (Rate, Take)> {
    let ways = [(44_100, 1.0), (44_100, -1.0), (48_000, 1.0), (48_000, -1.0), (96_000, 1.0), (96_000, -1.0)];
    let cases = CARRIERS.iter().flat_map(move |&rate| ways.map(|way| (rate, way)));
    cases
        .zip(0..)
        .map(|((rate, (at, speed)), seed)| (rate, Take::steady(at, rate, 70, speed, &mut Random(seed))))
}

#[test]
fn clean_code_is_reported_at_once() {
    for (rate, take) in clean_takes() {
        let (mut reader, mut known) = (Reader::new(take.sample_rate), Vec::new());
        for (at, block) in take.audio.chunks(4).enumerate() {
            reader.read(block, |frame| known.push((4.0 * (at + 1) as f64, frame)));
        }
        assert_eq!(known.len(), 70);
        let per_second = f64::from(take.sample_rate);
        assert!(known[0].0 - take.sent[0].start <= 2.0 * per_second / rate.fps(), "{:?}", known[0]);
        for (at, frame) in &known[1..] {
            assert!(at - frame.end <= 0.002 * per_second, "{at}: {frame:?}");
        }
    }
}

#[test]
fn position_and_rate_are_exact_on_clean_code() {
    for (rate, take) in clean_takes() {
        let frames = take.read();
        let squares = frames.iter().zip(&take.sent).map(|(frame, sent)| (frame.start - sent.start).powi(2));
        let rms = (squares.sum::<f64>() / 70.0).sqrt();
        assert!(rms < 0.05, "{rate} at {}: {rms}", take.sample_rate);
        assert_eq!((frames[69].rate, frames[69].rate_confirmed), (rate, true));
    }
}

#[test]
fn level_snr_and_speed_are_measured() {
    let random = &mut Random(1);
    for (gain, snr, speed) in [(0.0, 20.0, 1.0), (-40.0, 10.0, 0.9), (12.0, 3.0, 1.1)] {
        let take = Take::steady(48_000, Rate::Fps25, 100, speed, random);
        let frames = take.damaged(&[Damage::Noise(snr), Damage::Gain(gain)], random).read();
        for frame in &frames[60..] {
            assert!((f64::from(frame.level_db) - (gain - 18.06)).abs() < 1.0, "{frame:?}");
            assert!((f64::from(frame.snr_db) - snr).abs() < 3.0, "{frame:?}");
            assert!((frame.speed - speed).abs() < 0.002, "{frame:?}");
        }
    }
}

#[test]
fn the_scanner_takes_the_code_and_not_its_crosstalk() {
    let random = &mut Random(1);
    let code = Take::steady(48_000, Rate::Fps25, 40, 1.0, random);
    let length = code.audio.len();
    let mut channels: Vec<_> = sound::ALL.iter().map(|(_, sound)| sound(48_000, length, random)).collect();
    channels.extend([code.clone().damaged(&[Damage::Gain(-40.0)], random).audio, code.audio]);
    let scan = |selected, block: usize| {
        let (mut scanner, mut found) = (Scanner::new(48_000, 6), Vec::new());
        scanner.select(selected);
        for from in (0..length).step_by(block) {
            let blocks: Vec<_> = channels.iter().map(|channel| &channel[from..]).collect();
            scanner.read(&blocks, block.min(length - from), |frame, _, channel| found.push((channel, frame)));
        }
        found
    };
    let found = scan(None, length);
    assert_eq!(found.len(), 40);
    assert!(found[1..].iter().all(|&(channel, _)| channel == 5));
    assert_eq!(scan(None, 37), found);
    assert_eq!(scan(Some(4), 256).iter().filter(|&&(channel, _)| channel == 4).count(), 40);
    assert_eq!(scan(Some(0), 256), []);
}
