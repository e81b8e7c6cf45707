//! Generating from the host's timeline.

use biphase_control::rate_name;
use biphase_dsp::time::{Label, Rate};
use biphase_tests::libltc;
use biphase_tests::timeline::Timeline;

use crate::{ODD_BLOCKS, default, generating, is_silent, programme, same_bits};

#[test]
fn code_follows_the_timeline_through_locates_and_pre_roll_at_every_rate() {
    let (mut host, mut worst) = (generating(48_000), 0.0_f64);
    host.set(&[("Start Hours", "10"), ("Start Frames", "3")]);
    for sample_rate in [44_100, 48_000, 96_000] {
        host.restart(sample_rate);
        let (second, input) = (i64::from(sample_rate), programme(sample_rate as usize / 3));
        for &rate in Rate::ALL {
            host.set(&[("Rate", &rate_name(rate))]);
            let timeline = Timeline { sample_rate, rate, zero: Label::parse("10:00:00:03", rate).unwrap() };
            for first in [0, 123_457, -second / 7, 60 * second - 9_001, 14 * 3_600 * second - 11_111, 0] {
                let output = host.process(&input, ODD_BLOCKS, Some(first));
                worst = worst.max(timeline.check(&output[0], first));
                assert!(same_bits(&output[1], &input[1]));
            }
        }
    }
    println!("CLAP: the worst edge is {worst:.3} samples from its place");
}

#[test]
fn pre_roll_before_a_zero_of_midnight_counts_up_to_it() {
    let output = generating(48_000).process(&programme(48_000), &[512], Some(-24_001));
    default().check(&output[0], -24_001);
    assert!(libltc::decode(&output[0], 48_000)[0].label.starts_with("23:59:59"));
}

#[test]
fn a_loop_point_inside_a_block_is_exact() {
    let mut host = generating(48_000);
    host.jump_within_block(20_011, 777);
    let output = host.process(&programme(40_000), &[40_000], Some(480_000));
    default().check(&output[0][..20_011], 480_000);
    default().check(&output[0][20_011..], 777);
}

#[test]
fn the_block_size_changes_no_sample() {
    let render = |sizes| generating(44_100).process(&programme(20_000), sizes, Some(-5_003));
    let whole = render(&[20_000]);
    for sizes in [&[1], &[33], ODD_BLOCKS] {
        assert!(same_bits(&render(sizes)[0], &whole[0]), "{sizes:?}");
    }
}

#[test]
fn a_stopped_host_gets_silence_or_free_running_code() {
    let (mut host, input) = (generating(48_000), programme(24_000));
    host.process(&input, &[512], Some(96_000));
    assert!(is_silent(&host.process(&input, &[512], None)[0]));
    host.set(&[("Free Run", "On")]);
    default().check(&host.process(&input, &[512], None)[0], 120_000);
    default().check(&host.process(&input, &[512], Some(5))[0], 5);
}
