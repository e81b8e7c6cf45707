//! The real binary, when its server or its device goes and comes back.
#![cfg(target_os = "linux")]

use std::net::UdpSocket;

use biphase_dsp::time::{Label, Rate};
use biphase_tests::chase::{Source, art_net_labels, art_net_so_far};
use biphase_tests::libltc;
use biphase_tests::pipewire::PipeWire;
use biphase_tests::programs::{Live, Running, biphase, run, wait_for};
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
    // A jam needs a second of code with no audio lost, which a busy machine may not give at the first try.
    let before = loop {
        jack.play_samples(&Source { ppm: 0.0 }.clean(3), 1).wait();
        let is_silent = |line: &Value| line["input_state"] == "no-signal";
        let mut heard = live.by_ref().skip_while(is_silent);
        let line = heard.find(|line| line["sending"] == true || is_silent(line)).expect("it never jammed");
        if line["sending"] == true {
            break line;
        }
    };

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
        assert_eq!(until_lost(&mut live)["state"], "no-output");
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

#[test]
fn code_on_jack_is_unbroken_while_an_input_on_another_host_goes_and_comes_back() {
    let (jack, pulse, folder) = (Jack::start(), Pulse::start("s16le"), tempfile::tempdir().unwrap());
    let stage = pulse.add_sink("stage", 44_100);
    let mut command =
        pulse.biphase("live --mode generate --start 0 --input stage.monitor --output jack --record");
    let mut live = Live::start(jack.serve(&mut command).arg(folder.path()));
    until_sending(&mut live);
    let (sent, last) = std::thread::scope(|scope| {
        let sent = scope.spawn(|| jack.record(4).swap_remove(0));
        wait_for("the recorder", || {
            run(&mut jack.tool("jack_lsp")).stdout.windows(7).any(|name| name == b"jackrec")
        });
        run(pulse.tool("pactl").args(["unload-module", &stage]));
        assert_eq!(until_lost(&mut live)["state"], "generating");
        pulse.add_sink("stage", SAMPLE_RATE);
        live.find(|line| line["record"]["file"].as_str().is_some_and(|file| file.contains("T002"))).unwrap();
        let last = live.find(|_| sent.is_finished()).unwrap();
        (sent.join().unwrap(), last)
    });
    let number =
        |frame: &libltc::Decoded| Label::parse(&frame.label, Rate::Fps25).unwrap().frame_count(Rate::Fps25);
    let numbers: Vec<i64> = libltc::decode(&sent, SAMPLE_RATE).iter().map(number).collect();
    // Across hosts, time that a busy JACK server loses is made up for by a cut. Each is counted.
    let cuts = numbers.windows(2).filter(|pair| pair[1] != pair[0] + 1).count() as u64;
    assert!(numbers.len() > 80 && Some(cuts) <= last["lost"].as_u64(), "{numbers:?} {last}");
}

#[test]
fn a_restart_of_pipewire_under_its_jack_library_is_told_and_outlasted() {
    let mut server = PipeWire::start(&["desk"]);
    let mut live =
        Live::start(&mut server.pw_jack(&biphase("live --host jack --mode generate --start 1:00:00:00")));
    until_sending(&mut live);
    server.stop();
    let silent = live.find(|line| line["sending"] == false).expect("it never noticed");
    let lost = live
        .find(|line| !line["fault"].is_null() && !line["timecode"].is_null())
        .expect("the loss was never told");
    assert!(silent["state"] == "no-output" && lost["state"] == "no-output", "{silent} {lost}");
    server.restart();
    until_sending(&mut live);
    let _lines = live.collect_aside();
    assert!(first_label(&server.record("desk", 2)[0]).as_str() > lost["timecode"].as_str().unwrap());
}

#[test]
fn a_server_that_falls_silent_is_a_lost_output_and_art_net_goes_on_without_it() {
    let (mut jack, node) = (Jack::start(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let arguments =
        format!("live --host jack --mode generate --start 0 --art-net {}", node.local_addr().unwrap());
    let mut live = Live::start(&mut jack.biphase(&arguments));
    until_sending(&mut live);
    jack.freeze(true);
    let lost = live.find(|line| line["state"] == "no-output" && !line["fault"].is_null());
    art_net_so_far(&node);
    let labels = art_net_labels(&node, 10);
    jack.freeze(false);
    assert!(lost.is_some() && labels.is_sorted_by(|a, b| a < b), "{labels:?}");
    assert!(until_sending(&mut live)["timecode"].as_str() > Some(&labels[9]));
}

#[test]
fn a_mute_or_a_volume_that_the_server_remembers_is_told() {
    let (pulse, pipewire) = (Pulse::start("s16le"), PipeWire::start(&["desk"]));
    run(pulse.tool("pactl").args(["load-module", "module-stream-restore"]));
    let generate = "live --host pipewire --mode generate";
    for (mut app, pactl) in [
        (pulse.biphase(generate), &(|| pulse.tool("pactl")) as &dyn Fn() -> _),
        (pipewire.biphase(generate), &|| pipewire.tool("pactl")),
    ] {
        let mut live = Live::start(&mut app);
        assert_eq!(until_sending(&mut live)["level_db"], -18.0);
        let streams = run(pactl().args(["list", "short", "sink-inputs"])).stdout;
        let stream = str::from_utf8(&streams).unwrap().split('\t').next().unwrap();
        // PulseAudio's scale is cubic, so half is 18 dB down.
        run(pactl().args(["set-sink-input-volume", stream, "50%"]));
        let down = live.find(|line| line["warnings"][0].is_string()).unwrap();
        assert!(
            down["warnings"][0].as_str().unwrap().contains("down by 18 dB")
                && down["level_db"].as_f64() < Some(-36.0),
            "{down}"
        );
        for (command, what, name) in
            [("set-sink-mute", "desk", "output device"), ("set-sink-input-mute", stream, "output stream")]
        {
            run(pactl().args([command, what, "1"]));
            let muted =
                live.find(|line| line["fault"].as_str().is_some_and(|fault| fault.contains(name))).unwrap();
            assert_eq!((&muted["state"], &muted["sending"]), (&"no-output".into(), &false.into()), "{muted}");
        }
        run(pactl().args(["set-sink-mute", "desk", "0"]));
        run(pactl().args(["set-sink-input-mute", stream, "0"]));
        until_sending(&mut live);
    }
    let mut again = Live::start(&mut pulse.biphase(generate));
    assert!(
        again.any(|line| line["warnings"][0].as_str().is_some_and(|text| text.contains("down by 18 dB")))
    );
}

#[test]
fn a_blocked_pipe_stops_neither_recovery_nor_the_log_nor_the_end() {
    let (pulse, log) = (Pulse::start("s16le"), tempfile::NamedTempFile::new().unwrap());
    let blocked = |arguments: &str| {
        let (unread, mut pipe) = std::io::pipe().unwrap();
        // A pipe holds 64 KiB.
        std::io::Write::write_all(&mut pipe, &[b' '; 1 << 16]).unwrap();
        let mut command = pulse.biphase(arguments);
        (
            Running::start(
                command.arg("--log").arg(log.path()).stdout(pipe.try_clone().unwrap()).stderr(pipe),
            ),
            unread,
        )
    };
    let stage = pulse.add_sink("stage", SAMPLE_RATE);
    let (mut program, _unread) = blocked("live --json --mode generate --output stage");
    wait_for("code", || !libltc::decode(&pulse.record_from("stage", 1)[0], SAMPLE_RATE).is_empty());
    run(pulse.tool("pactl").args(["unload-module", &stage]));
    pulse.add_sink("stage", SAMPLE_RATE);
    wait_for("the log", || std::fs::read_to_string(&log).unwrap().contains(",device-back,"));
    assert_eq!(program.interrupt().code(), Some(0));
    for arguments in ["--json --input desk", "--terminal --input desk --offset 1s"] {
        assert_eq!(
            blocked(&format!("live --seconds 0.5 {arguments}")).0.wait().code(),
            Some(1),
            "{arguments}"
        );
    }
}
