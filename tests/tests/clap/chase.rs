//! Reading, regenerating and jamming.

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::chase::{SECOND, Source, USER_BITS};
use biphase_tests::clap::Host;
use biphase_tests::libltc;

use crate::{FADE, ODD_BLOCKS, is_silent, programme, same_bits};

#[test]
fn reading_passes_audio_bit_for_bit_and_can_mute_the_channel_of_the_code() {
    let code = libltc::encode(48_000, Rate::Fps25, Label::default(), UserBits(0), 25);
    let [left, _] = programme(code.len());
    let (input, mut host) = ([left, code], Host::new(48_000));
    let output = host.process(&input, ODD_BLOCKS, Some(0));
    assert!(same_bits(&output[0], &input[0]) && same_bits(&output[1], &input[1]));

    host.set(&[("Mute Code", "On")]);
    let output = host.process(&input, ODD_BLOCKS, None);
    assert!(same_bits(&output[0], &input[0]) && is_silent(&output[1][FADE..]));
}

#[test]
fn regenerated_code_is_within_a_sample_through_noise_and_a_dropout_at_every_restart() {
    let (mut host, mut worst) = (Host::new(48_000), 0.0_f64);
    host.set(&[("Mode", "Regenerate")]);
    for (seed, ppm, skipped) in [(1, 80.0, 0), (2, -80.0, 777), (3, 80.0, 12_345), (4, -80.0, 1)] {
        let source = Source { ppm };
        let code = source.damaged(7, 4, seed).split_off(skipped);
        let input = [vec![0.0; code.len()], code];
        let [first, again] = [ODD_BLOCKS, &[512]].map(|sizes| {
            host.restart(48_000);
            let [output, _] = host.process(&input, sizes, None);
            output
        });
        assert!(same_bits(&first, &again));
        worst = worst.max(source.check(&first[SECOND / 2..], (skipped + SECOND / 2) as f64, 1.0));
        assert!(libltc::decode(&first, 48_000).iter().all(|frame| frame.user_bits == USER_BITS));
    }
    println!("CLAP: the worst regenerated edge is {worst:.3} samples from the source's");
}

#[test]
fn offset_trim_freewheel_and_jam_hold_from_the_first_block() {
    let source = Source { ppm: 50.0 };
    let mut code = source.clean(8);
    code[4 * SECOND..].fill(0.0);
    let input = [vec![0.0; code.len()], code];
    let render = |values: &[(&str, &str)]| {
        let mut host = Host::new(48_000);
        host.set(values);
        let [output, _] = host.process(&input, &[4_096], None);
        output
    };
    let moved = [("Offset Seconds", "-3600"), ("Offset Milliseconds", "-80"), ("Trim", "2.5")];
    let replaced = [("Pass User Bits", "Off"), ("User Bits 4-1", "BEEF")];
    let output =
        render(&[&[("Mode", "Regenerate"), ("Freewheel", "for ever")], &moved[..], &replaced].concat());
    source.check(&output[SECOND..], (1.0 - 3600.0775 / 1.00005) * SECOND as f64, 1.0);
    assert!(libltc::decode(&output, 48_000).iter().all(|frame| frame.user_bits == 0xBEEF));

    assert!(is_silent(&render(&[("Mode", "Regenerate"), ("Freewheel", "none")])[4 * SECOND + 9_600..]));
    source.check(&render(&[("Mode", "Jam")])[2 * SECOND..], 2.0 * SECOND as f64, 1.0);
}
