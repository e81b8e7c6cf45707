//! Every flag and JSON key that `live` and `devices` have had in a release, as that release printed them.
#![cfg(target_os = "linux")]

use biphase_tests::programs::{Live, biphase, run};
use biphase_tests::servers::Jack;
use serde_json::Value;

/// Never change these: a later release gets its own.
const FLAGS_0_1_0: &str = "--config --save-config --host --input --output --channel --out-channel --mode --rate --start \
    --level --user-bits --freewheel --offset --trim --mtc-out --mtc-in --art-net --no-ltc --aes --modes --aes-first \
    --aes-first-out --status --allocation --sources --destinations --pass-programme --pass-program --log --terminal \
    --json --seconds --demo --record --tracks --record-float --follow-code --pre-roll";
const LINE_0_1_0: &str = r#"{"timecode":"01:00:02:11","state":"generating","rate":"25","direction":"forward","speed":1.0,"level_db":-18.0,"user_bits":"00000000","user_text":null,"channel":1,"overruns":0,"demo":true,"drift_ppm":0.0,"input_timecode":"01:00:02:11","input_state":"locked","sending":true,"jam":{"measuring":true,"age_seconds":0,"error_ms":0.0,"drift_ppm":0.0},"late":0,"lost":0,"fault":null,"subframe":"1A","warnings":[],"record":{"armed":false,"file":null,"seconds":null,"last_file":null,"fault":null}}"#;

/// Between them they give every flag, each in a way that the first release took.
const RUNS: [&str; 6] = [
    "--host jack --input jack --channel 1B --output jack --out-channel 4B --mode regenerate --rate 25 --level -12 \
     --user-bits C0FFEE --freewheel 5s --offset -00:00:01:00 --trim -2.5 --mtc-out --log log.csv --json",
    "--host jack --aes stereo,stereo,mono,mono --aes-first 1 --aes-first-out 1 --status 1:85,02,00,00 --allocation stereo \
     --sources -,2B --destinations -,-,4A --pass-programme --terminal",
    "--host jack --mtc-in --modes mono,mono --pass-program --record takes --tracks 1,2B --record-float --follow-code \
     --pre-roll 1s --json",
    "--mode generate --start 01:00:00:00 --no-ltc --art-net 127.0.0.1:9 --save-config show",
    "--config show --json",
    "--demo --start now --json",
];

#[test]
fn every_released_flag_of_live_runs() {
    let (jack, home) = (Jack::start(), tempfile::tempdir().unwrap());
    for flag in FLAGS_0_1_0.split(' ').filter(|&flag| flag != "--seconds") {
        assert!(RUNS.iter().any(|run| run.split(' ').any(|word| word == flag)), "{flag} is not run");
    }
    for flags in RUNS {
        let mut command = jack.biphase(&format!("live {flags} --seconds 0.3"));
        let output = command.current_dir(&home).env("XDG_CONFIG_HOME", home.path()).output().unwrap();
        assert!(
            matches!(output.status.code(), Some(0 | 1)) && !output.stdout.is_empty(),
            "{flags}: {output:?}"
        );
    }
    assert!(
        std::fs::read_to_string(home.path().join("log.csv"))
            .unwrap()
            .starts_with("wall_time,timecode,event,detail\n")
    );
    let listing = String::from_utf8(run(&mut jack.biphase("devices --host jack")).stdout).unwrap();
    assert_eq!(
        listing,
        "jack\n  input    8 ch   48000 Hz  f32  JACK Input  (default)\n  output   8 ch   48000 Hz  f32  JACK Output  (default)\n"
    );
}

/// Whether `line` has every key of `released`, with a value of the same type.
fn keeps(line: &Value, released: &Value) -> bool {
    match (line, released) {
        (Value::Object(line), Value::Object(released)) => {
            released.iter().all(|(key, value)| line.get(key).is_some_and(|ours| keeps(ours, value)))
        }
        _ => std::mem::discriminant(line) == std::mem::discriminant(released),
    }
}

#[test]
fn every_released_key_of_the_json_is_there_with_its_type() {
    let released: Value = serde_json::from_str(LINE_0_1_0).unwrap();
    let line = Live::start(&mut biphase("live --demo --mode jam"))
        .find(|line| line["sending"] == true && line["jam"]["error_ms"].is_number());
    assert!(keeps(line.as_ref().unwrap(), &released), "{line:?}");
}
