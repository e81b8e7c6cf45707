use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::{Flags, Frame};
use biphase_dsp::time::{Position, Rate, UserBits};

use crate::support::*;

fn assert_unbroken(frames: &[Frame]) {
    for pair in frames.windows(2) {
        assert!(pair[1].follows(&pair[0]), "{} and then {}", pair[0].label, pair[1].label);
    }
}

#[test]
fn the_phase_holds_to_a_sample_through_noise_drift_and_a_dropout() {
    for (seed, rate, ppm) in
        [(1, Rate::Fps25, 80.0), (2, Rate::Fps29_97Df, -80.0), (3, Rate::Fps23_976, 80.0)]
    {
        let speed = 1.0 + ppm * 1e-6;
        let mut audio = play(&mut source("09:59:58:00", rate, speed), 6.0);
        audio[samples(2.0)..samples(2.8)].fill(0.0);
        Dice(seed).add_noise(&mut audio, 15.0);
        let frames = read(&in_host(&audio, in_mode(Mode::Regenerate), &[256]).audio);
        assert!(frames[0].start < samples(0.2) as f64 && frames.last().unwrap().end > samples(5.9) as f64);
        assert_unbroken(&frames);
        for frame in frames {
            let count = frame.label.frame_count(rate) - label("09:59:58:00", rate).frame_count(rate);
            let due = count as f64 * f64::from(SAMPLE_RATE) / rate.fps() / speed;
            assert!((frame.start - due).abs() < 1.0, "{rate}: {} is {} off", frame.label, frame.start - due);
        }
    }
}

#[test]
fn the_output_is_the_same_for_any_block_size() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps24, 1.00005), 1.3);
    audio.extend(play(&mut source("02:00:00:00", Rate::Fps24, 1.0), 1.5));
    audio.resize(samples(4.5), 0.0);
    Dice(5).add_noise(&mut audio, 20.0);
    for mode in [Mode::Regenerate, Mode::Jam] {
        let whole = in_host(&audio, in_mode(mode), &[64]);
        assert!(read(&whole.audio).len() > 50);
        for sizes in [&[1, 0, 7, 500][..], &[4096], &[30_000, 1]] {
            let cut = in_host(&audio, in_mode(mode), sizes);
            assert!(cut.audio == whole.audio, "{mode:?} in {sizes:?}");
            assert_eq!(cut.signals, whole.signals);
        }
    }
}

#[test]
fn the_phase_is_the_same_wherever_the_code_is_joined() {
    let audio = play(&mut source("01:00:00:00", Rate::Fps30, 1.0), 1.0);
    for skipped in [0, 1, 333, 799, 1599, 5000] {
        let frames = read(&in_host(&audio[skipped..], in_mode(Mode::Regenerate), &[128]).audio);
        assert!(frames.len() > 20);
        for frame in frames {
            assert!((frame.start + skipped as f64 - 1600.0 * f64::from(frame.label.frames())).abs() < 0.1);
        }
    }
}

#[test]
fn offset_user_bits_and_another_rate_keep_real_time() {
    let mut generator = source("01:00:00:00", Rate::Fps23_976, 1.0);
    generator.set_user_bits(UserBits(0xCAFE_0001), Flags::default());
    let audio = play(&mut generator, 3.0);
    let mut settings = in_mode(Mode::Regenerate);
    (settings.rate, settings.offset) = (Some(Rate::Fps25), Position::from_seconds(-10.0));
    for (pass, bits) in [(true, 0xCAFE_0001), (false, 0x1234)] {
        (settings.pass_user_bits, settings.user_bits) = (pass, UserBits(0x1234));
        let frames = read(&in_host(&audio, settings, &[480]).audio);
        assert!(frames.len() > 65);
        assert_unbroken(&frames);
        for frame in frames {
            // An hour of labels at 23.976 takes 3603.6 s.
            let seconds = frame.label.position(Rate::Fps25).seconds() - (3603.6 - 10.0);
            assert!((frame.start - seconds * 48_000.0).abs() < 0.1);
            assert_eq!(frame.user_bits(), UserBits(bits));
        }
    }
}

#[test]
fn only_frames_of_the_source_go_out_across_a_jump_and_a_reversal() {
    let mut audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 1.0);
    audio.extend(play(&mut source("07:30:15:11", Rate::Fps25, 1.0), 1.013));
    audio.extend(play(&mut source("07:30:16:11", Rate::Fps25, -1.0), 1.0));
    audio.resize(samples(5.0), 0.0);
    let out = in_host(&audio, in_mode(Mode::Regenerate), &[480]).audio;
    let frames = read(&out);
    let breaks: Vec<_> =
        frames.windows(2).filter(|pair| !pair[1].follows(&pair[0])).map(|pair| pair[1].start).collect();
    assert!(
        breaks.len() == 2 && breaks[0] < samples(1.13) as f64 && breaks[1] < samples(2.18) as f64,
        "{breaks:?}"
    );
    assert!(out[samples(4.15)..].iter().all(|&sample| sample == 0.0), "silent once freewheel has ended");
}

#[test]
fn nothing_is_written_unless_ltc_is_to_be_sent() {
    let audio = play(&mut source("01:00:00:00", Rate::Fps25, 1.0), 1.0);
    let mut withheld = in_mode(Mode::Regenerate);
    withheld.send_ltc = false;
    for settings in [in_mode(Mode::Read), withheld] {
        let played = in_host(&audio, settings, &[480]);
        assert!(played.audio == audio && !played.signals.is_empty());
        assert!(played.outputs.iter().all(|status| !status.sending));
    }
}
