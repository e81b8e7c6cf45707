use biphase_dsp::engine::{self, Layout, Mode, Timing};
use biphase_dsp::time::Rate;

use crate::support::*;

#[test]
fn samples_that_are_not_numbers_leave_no_trace() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 3.0);
    for (at, poison) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX].into_iter().enumerate() {
        audio[30_000 + 9_000 * at..][..700].fill(poison);
    }
    let played = in_host(&audio, in_mode(Mode::Regenerate), &[480]);
    assert!(played.audio.iter().all(|sample| sample.abs() < 0.13));
    assert!(played.inputs.iter().all(|status| !status.peaks[0].is_nan()));
    assert_eq!(read(&played.audio).last().unwrap().label, label("01:00:02:23", Rate::Fps25));
}

#[test]
fn no_timeline_or_setting_makes_it_panic() {
    let mut dice = Dice(9);
    let mut pick = move |count: usize| (dice.roll() * count as f64) as usize;
    let audio = play(&mut source("23:59:58:00", Rate::Fps25, 1.0), 4.0);
    for sample_rate in [0, 1, 8_000, 48_000, 768_000] {
        let (mut listener, mut sender, _remote) =
            engine::new(Layout::new(sample_rate, 2), in_mode(Mode::Read));
        for block in audio.chunks(700) {
            let mut settings = in_mode([Mode::Read, Mode::Generate, Mode::Regenerate, Mode::Jam][pick(4)]);
            (settings.rate, settings.output) = (Rate::ALL.get(pick(15)).copied(), pick(4));
            settings.level_db = [f32::NAN, f32::INFINITY, -18.0][pick(3)];
            settings.trim = biphase_dsp::time::Position::from_seconds([0.0, 1e30, -1e30, f64::NAN][pick(4)]);
            listener.apply(&settings);
            sender.apply(&settings);
            let mut channels = [block.to_vec(), vec![0.0; pick(800)]];
            let playing_at = [None, Some(0), Some(i64::MAX), Some(i64::MIN), Some(-5)][pick(5)];
            listener.process(&channels, block.len(), None);
            sender.process(&mut channels, block.len(), Timing::Host { playing_at });
            assert!(channels.iter().flatten().all(|sample| sample.abs() <= 1.0));
        }
    }
}
