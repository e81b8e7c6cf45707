//! AES/EBU routing in the real binary, on an eight-channel JACK device.

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, biphase, run};
use biphase_tests::servers::{Jack, SAMPLE_RATE};
use serde_json::{Value, json};

const SECONDS: usize = 20;

/// A different tone on 1A to 4A, and libltc's code on 4B.
fn subframes() -> Vec<Vec<f32>> {
    let tone = |index: usize| {
        let step = (301.7 + 113.3 * index as f64) * std::f64::consts::TAU / f64::from(SAMPLE_RATE);
        (0..SECONDS * SAMPLE_RATE as usize).map(|at| 0.25 * (at as f64 * step).sin() as f32).collect()
    };
    let start = Label::parse("01:00:00:00", Rate::Fps25).unwrap();
    let mut code = libltc::encode(SAMPLE_RATE, Rate::Fps25, start, UserBits(0xAE5), 25 * SECONDS);
    code.resize(SECONDS * SAMPLE_RATE as usize, 0.0);
    (0..7).map(tone).chain([code]).collect()
}

/// What each output of `biphase` carries: the subframe that it repeats bit for bit, code or silence.
fn outputs(options: &str) -> (Vec<String>, Value) {
    let (jack, inputs) = (Jack::start(), subframes());
    let mut live = Live::start(&mut jack.biphase(&format!("live --host jack {options}")));
    let _player = jack.play_channels(&inputs);
    live.until("locked");
    let line = live.nth(30).unwrap();
    let _lines = live.collect_aside();
    // jack_rec keeps 32-bit integers, which hold every bit of a float above 1/128.
    let same = |a: &f32, b: &f32| a == b || b.abs() < 1.0 / 128.0 && (a - b).abs() < 1e-9;
    let holds = |output: &Vec<f32>| {
        let repeats = |input: &Vec<f32>| {
            input.windows(output.len()).any(|part| output.iter().zip(part).all(|(a, b)| same(a, b)))
        };
        match inputs[..7].iter().position(repeats) {
            Some(index) => format!("{}{}", index / 2 + 1, ["A", "B"][index % 2]),
            None if output.iter().all(|&sample| sample == 0.0) => "-".to_owned(),
            None if libltc::decode(output, SAMPLE_RATE)
                .iter()
                .filter(|frame| frame.user_bits == 0xAE5)
                .count()
                > 20 =>
            {
                "code".to_owned()
            }
            None => "?".to_owned(),
        }
    };
    (jack.record(1).iter().map(holds).collect(), line)
}

#[test]
fn each_subframe_arrives_where_the_guideline_has_it() {
    let (carried, line) =
        outputs("--aes mono,mono,stereo,stereo --pass-programme --mode regenerate --out-channel 4B");
    assert_eq!(carried, ["1A", "-", "2A", "-", "3A", "3B", "-", "code"]);
    assert_eq!(
        (&line["channel"], &line["subframe"], &line["warnings"]),
        (&json!(8), &json!("4B"), &json!([]))
    );
}

#[test]
fn channels_are_reassigned_from_where_1a_is_and_faults_are_warned_of() {
    let (carried, line) = outputs(
        "--aes stereo,stereo --aes-first 5 --aes-first-out 1 --allocation mono --sources 1B --destinations 2B,-,-,1A \
         --pass-programme --channel 2B --mode regenerate --out-channel 2A",
    );
    assert_eq!(carried[..4], ["code", "3B", "code", "3B"]);
    assert_eq!(line["warnings"], json!(["Code on 2A replaces programme (International). 3A is free."]));
}

#[test]
fn programme_does_not_pass_until_it_is_asked_for() {
    let (carried, _) = outputs("--aes stereo,stereo,stereo,stereo --mode regenerate --out-channel 4B");
    assert_eq!(carried, ["-", "-", "-", "-", "-", "-", "-", "code"]);
}

#[test]
fn the_command_prints_the_assignment() {
    let printed = |command: &mut std::process::Command| String::from_utf8(run(command).stdout).unwrap();
    let object: Value =
        serde_json::from_str(&printed(&mut biphase("aes --modes mono,mono,stereo,stereo --json"))).unwrap();
    assert_eq!(object["recorded"], json!(["1A", "2A", "3A", "3B"]));
    assert_eq!((&object["outputs"]["2A"], &object["outputs"]["1B"]), (&json!("2A"), &Value::Null));

    let table = printed(
        biphase("aes --allocation stereo-sap --status").arg("3:AES0=0x85,AES1=0x04,AES2=0x00,AES3=0x00"),
    );
    assert!(
        table.contains("3      mono, 48000 Hz, no CRC") && table.contains("4        4A    4A    blank"),
        "{table}"
    );
    for (options, says) in
        [("--modes mono", "two or four"), ("--modes mono,quad", "primary-secondary"), ("", "--modes")]
    {
        let refusal = biphase(&format!("aes {options}")).output().unwrap();
        assert!(
            refusal.status.code() == Some(2) && String::from_utf8_lossy(&refusal.stderr).contains(says),
            "{options}"
        );
    }
}
