//! The built CLAP plugin in clack-host. Run with `--nocapture` for the measured figures.

use std::net::UdpSocket;
use std::time::Duration;

use biphase_control::rate_name;
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::chase::{SECOND, Source, USER_BITS};
use biphase_tests::clap::{Host, Stereo};
use biphase_tests::libltc;
use biphase_tests::timeline::Timeline;
use serde_json::Value;

const STATE_1: &str = include_str!("../fixtures/plugin-state-1.json");
/// The samples over which a change of routing fades.
const FADE: usize = 240;
const ODD_BLOCKS: &[usize] = &[1, 7, 64, 441, 1023, 4096];

fn default() -> Timeline {
    Timeline { sample_rate: 48_000, rate: Rate::Fps25, zero: Label::default() }
}

/// Programme on both channels, with values that any arithmetic on the way would change.
fn programme(length: usize) -> Stereo {
    [0.011, 0.037].map(|step: f32| {
        let mut channel: Vec<f32> = (0..length).map(|n| (n as f32 * step).sin()).collect();
        channel[..5].copy_from_slice(&[-0.0, 1e-42, 7.5, f32::NAN, f32::INFINITY]);
        channel
    })
}

fn same_bits(a: &[f32], b: &[f32]) -> bool {
    a.iter().map(|sample| sample.to_bits()).eq(b.iter().map(|sample| sample.to_bits()))
}

fn is_silent(channel: &[f32]) -> bool {
    channel.iter().all(|&sample| sample == 0.0)
}

fn generating(sample_rate: u32) -> Host {
    let mut host = Host::new(sample_rate);
    host.set(&[("Mode", "Generate")]);
    host
}

/// The stream that a CLAP host stores: a length, and then JSON.
fn stored(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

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

#[test]
fn state_of_version_1_is_exact_from_the_first_sample_and_stays_in_its_instance() {
    let (mut loaded, mut other, input) = (Host::new(48_000), Host::new(48_000), programme(24_000));
    assert!(loaded.load(&stored(STATE_1)));
    let [left, code] = loaded.process(&input, &[4_096], Some(0));
    let rate = Rate::Fps29_97Df;
    Timeline { rate, zero: Label::parse("01:02:03;04", rate).unwrap(), ..default() }.check(&code, 0);
    assert!(libltc::decode(&code, 48_000).iter().all(|frame| &frame.user_bits.to_be_bytes() == b"BOEY"));
    assert!((20.0 * code[..100].iter().fold(0.0_f32, |a, &b| a.max(b)).log10() + 9.0).abs() < 0.01);
    assert!(same_bits(&left, &input[0]));
    assert!(same_bits(&other.process(&input, &[4_096], Some(0))[1], &input[1]));

    let saved: Value = serde_json::from_slice(&loaded.save()[8..]).unwrap();
    let fixture: Value = serde_json::from_str(STATE_1).unwrap();
    assert_eq!((&saved["params"], &saved["fields"]), (&fixture["params"], &fixture["fields"]));
}

#[test]
fn damaged_state_is_refused_or_brought_into_range() {
    let mut host = Host::new(48_000);
    assert!(!host.load(&stored(&STATE_1[..99])));
    assert!(host.load(&stored(&STATE_1.replace(r#"{"i32":2}"#, r#"{"i32":-7}"#))));
    let code = &host.process(&programme(24_000), &[512], Some(0))[0];
    assert!(libltc::decode(code, 48_000)[0].label.starts_with("01:00:03"));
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

#[test]
fn saved_links_are_silent_in_a_bounce_and_send_in_real_time() {
    let node = UdpSocket::bind("127.0.0.1:0").unwrap();
    node.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    let (mut host, block, mut packet) = (Host::new(48_000), programme(480), [0; 19]);
    let state = STATE_1.replace("127.0.0.1", &node.local_addr().unwrap().to_string());
    assert!(host.load(&stored(&state.replace(r#"{\"named\":\"IAC Bus 1\"}"#, "null"))));
    let mut is_heard = |host: &mut Host, blocks| {
        (0..blocks).any(|count| {
            host.process(&block, &[480], Some(480 * count));
            node.recv(&mut packet).is_ok()
        })
    };
    assert!(!is_heard(&mut host, 40));
    host.go_live();
    assert!(is_heard(&mut host, 2_000));
    assert_eq!((&packet[..8], &packet[16..]), (&b"Art-Net\0"[..], &[2, 1, 2][..]));
}
