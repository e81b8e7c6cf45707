//! The real binary, when its server or its device goes and comes back.
#![cfg(target_os = "linux")]

use std::net::UdpSocket;

use biphase_tests::chase::{Source, art_net_labels};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, run, wait_for};
use biphase_tests::servers::{Jack, Pulse, SAMPLE_RATE};
use serde_json::Value;

fn until_lost(live: &mut Live) -> Value {
    let line = live.find(|line| !line["fault"].is_null()).expect("the loss was never told");
    assert!(line["fault"].as_str().unwrap().contains("has gone"), "{line}");
    line
}

fn until_sending(live: &mut Live) -> Value {
    live.find(|line| line["fault"].is_null() && line["sending"] == true).expect("it never sent")
}

fn first_label(audio: &[f32]) -> String {
    libltc::decode(audio, SAMPLE_RATE).get(1).expect("there is no code").label.clone()
}

#[test]
fn a_jam_and_its_wiring_outlast_the_jack_server() {
    let (mut jack, folder) = (Jack::start(), tempfile::tempdir().unwrap());
    let log = folder.path().join("log.csv");
    let arguments = format!("live --host jack --mode jam --out-channel 2 --log {}", log.display());
    let mut live = Live::start(&mut jack.biphase(&arguments));
    run(jack.tool("jack_disconnect").args(["biphase:out_2", "system:playback_2"]));
    run(jack.tool("jack_connect").args(["biphase:out_2", "system:playback_4"]));
    let mut player = jack.play_samples(&Source { ppm: 0.0 }.clean(3), 1);
    let before = until_sending(&mut live);
    player.wait();

    jack.stop();
    until_lost(&mut live);
    jack.restart();
    assert!(!until_sending(&mut live)["jam"].is_null());
    let label = first_label(&jack.record(1)[1]);
    assert!(Some(&*label) > before["timecode"].as_str() && label.starts_with("10:00:"), "{label}");
    let wiring = run(jack.tool("jack_lsp").args(["-c", "biphase:out_2"])).stdout;
    assert_eq!(
        str::from_utf8(&wiring).unwrap().split_whitespace().collect::<Vec<_>>(),
        ["biphase:out_2", "system:playback_4"]
    );
    assert_eq!(live.program.interrupt().code(), Some(0));
    let log = std::fs::read_to_string(log).unwrap();
    assert!(log.find(",device-lost,").unwrap() < log.find(",device-back,").unwrap(), "{log}");
}

#[test]
fn code_never_moves_to_another_sink_and_resumes_on_its_own() {
    let pulse = Pulse::start("s16le");
    let stage = pulse.add_sink("stage", SAMPLE_RATE);
    run(pulse.tool("pactl").args(["set-default-sink", "stage"]));
    let mut live = Live::start(&mut pulse.biphase("live --host pulse --mode generate --start 1:00:00:00"));
    until_sending(&mut live);

    std::thread::scope(|scope| {
        let loudspeakers = scope.spawn(|| pulse.record_from("desk", 3));
        wait_for("the recorder", || {
            !run(pulse.tool("pactl").args(["list", "short", "source-outputs"])).stdout.is_empty()
        });
        run(pulse.tool("pactl").args(["set-default-sink", "desk"]));
        run(pulse.tool("pactl").args(["unload-module", &stage]));
        until_lost(&mut live);
        assert!(loudspeakers.join().unwrap().concat().iter().all(|&sample| sample == 0.0));
    });

    pulse.add_sink("stage", SAMPLE_RATE);
    until_sending(&mut live);
    let label = first_label(&pulse.record_from("stage", 1)[0]);
    assert!(("01:00:02:00".."01:01:00:00").contains(&&*label), "{label}");
}

#[test]
fn a_jam_runs_on_when_its_input_is_unplugged() {
    let pulse = Pulse::start("s16le");
    let stage = pulse.add_sink("stage", SAMPLE_RATE);
    run(pulse.tool("pactl").args(["set-default-sink", "stage"]));
    let mut live = Live::start(&mut pulse.biphase("live --mode jam --input stage.monitor --output desk"));
    let player = pulse.play_samples(&Source { ppm: 0.0 }.clean(20), 1);
    until_sending(&mut live);
    drop(player);
    run(pulse.tool("pactl").args(["unload-module", &stage]));
    assert_eq!(until_lost(&mut live)["sending"], true);
    assert!(first_label(&pulse.record(1)[0]).as_str() > "09:59:58:00");
}

#[test]
fn a_jam_and_its_art_net_run_on_when_the_output_is_unplugged() {
    let (pulse, node) = (Pulse::start("s16le"), UdpSocket::bind("127.0.0.1:0").unwrap());
    let stage = pulse.add_sink("stage", 44_100);
    let options = format!("--input desk.monitor --output stage --art-net {}", node.local_addr().unwrap());
    let mut live =
        Live::start(&mut pulse.biphase(&format!("live --mode jam --rate 25 --offset 1:00:00:00 {options}")));
    let _player = pulse.play_samples(&Source { ppm: 0.0 }.clean(20), 1);
    until_sending(&mut live);
    run(pulse.tool("pactl").args(["unload-module", &stage]));
    until_lost(&mut live);
    let later = live.find(|line| line["input_timecode"].as_str() > Some("10:00:03:00")).unwrap();
    assert_eq!((&later["state"], &later["sending"]), (&"generating".into(), &false.into()), "{later}");
    assert!(later["timecode"].as_str().unwrap().starts_with("11:00:"), "{later}");
    let _lines = live.collect_aside();
    wait_for("Art-Net", || art_net_labels(&node, 25)[24].as_str() > "11:00:04:00");
}
