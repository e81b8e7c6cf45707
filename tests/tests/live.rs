//! The real binary on real audio servers, with libltc on the other side.
#![cfg(target_os = "linux")]

use std::process::Command;

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, biphase, built, run, without_loss};
use biphase_tests::servers::{Jack, Pulse, SAMPLE_RATE};
use serde_json::Value;

const GENERATE: &str =
    "live --mode generate --rate 29.97df --start 00:00:59;00 --out-channel 2 --user-bits C0FFEE42";

fn label(text: &str, rate: Rate) -> Label {
    Label::parse(text, rate).unwrap()
}

fn libltc_code() -> Vec<f32> {
    libltc::encode(SAMPLE_RATE, Rate::Fps25, label("10:00:00:00", Rate::Fps25), UserBits(0x1234_ABCD), 75)
}

/// Follows `libltc_code` from lock until it has ended and the freewheel has run out.
fn assert_reads(live: &mut Live, channel: usize) {
    live.until("locked");
    let lines = live.until("no-signal");
    let locked: Vec<&Value> = lines.iter().filter(|line| line["state"] == "locked").collect();
    assert!(locked.len() >= 10, "{lines:?}");
    for line in &locked {
        assert!(("10:00:00:00".."10:00:03:04").contains(&line["timecode"].as_str().unwrap()), "{line}");
        assert_eq!((&line["user_bits"], &line["channel"]), (&"1234ABCD".into(), &channel.into()), "{line}");
        assert_eq!((&line["rate"], &line["demo"]), (&"25".into(), &false.into()), "{line}");
    }
    assert!(lines.iter().any(|line| line["state"] == "freewheel"), "{lines:?}");
}

/// Returns the frame numbers that libltc reads in what `GENERATE` sent.
fn frames_sent(channels: &[Vec<f32>]) -> Vec<i64> {
    assert!(channels[0].iter().all(|&sample| sample == 0.0), "code is on the wrong channel");
    let peak = channels[1].iter().fold(0.0_f32, |peak, &sample| peak.max(sample));
    assert!((20.0 * peak.log10() + 18.0).abs() < 0.1, "the peak is {peak}");
    let frames = libltc::decode(&channels[1], SAMPLE_RATE);
    let ours = frames.iter().filter(|frame| frame.user_bits == 0xC0FF_EE42 && frame.label.contains(';'));
    let numbers = ours.filter_map(|frame| Label::parse(&frame.label, Rate::Fps29_97Df).ok());
    numbers.map(|label| label.frame_count(Rate::Fps29_97Df)).collect()
}

/// The exit status, standard output and standard error.
fn finish(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn finds_and_reads_libltc_through_jack_and_ends_cleanly_on_ctrl_c() {
    let jack = Jack::start();
    let mut live = Live::start(&mut jack.biphase("live --host jack"));
    let _player = jack.play_samples(&libltc_code(), 3);
    assert_reads(&mut live, 3);
    assert_eq!(live.program.interrupt().code(), Some(0));
}

#[test]
fn libltc_reads_unbroken_code_through_jack() {
    let jack = Jack::start();
    let frames = frames_sent(&without_loss(|log| {
        let mut live = Live::start(&mut jack.biphase(&format!("{GENERATE} {log}")));
        assert!(live.until("generating").pop().unwrap()["timecode"].as_str() >= Some("00:00:59;00"));
        jack.record(2)
    }));
    assert!(frames.len() >= 56 && (1_770..2_700).contains(&frames[0]), "{frames:?}");
    assert!(frames.windows(2).all(|pair| pair[1] == pair[0] + 1), "{frames:?}");
}

#[test]
fn what_goes_wrong_on_jack_is_said_and_is_never_a_demo() {
    let jack = Jack::start();
    let (status, listing, errors) = finish(&mut jack.biphase("devices"));
    assert!(
        status == 0 && listing.contains("8 ch   48000 Hz  f32  JACK Input") && errors.is_empty(),
        "{listing}"
    );
    for (arguments, owed_status, owed) in [
        ("--seconds 0.3", 1, "no time code was found"),
        ("--channel 5B", 2, "no channel 10 (5B); it has channels 1 to 8 (1A to 4B)"),
        ("--mtc-out motu", 2, "no MIDI port is called \"motu\""),
        ("--input motu", 2, "--input:\n  JACK Input"),
    ] {
        let (status, _, errors) = finish(&mut jack.biphase(&format!("live --json {arguments}")));
        assert!(status == owed_status && errors.contains(owed), "{arguments}: {status} {errors}");
    }
}

#[test]
fn reads_libltc_through_pulseaudio_and_through_alsa() {
    let pulse = Pulse::start("s16le");
    let mut direct = Live::start(&mut pulse.biphase("live --host pulse --input DESK"));
    let mut by_alsa = Live::start(&mut pulse.biphase("live --host alsa --channel 2"));
    let _player = pulse.play_samples(&libltc_code(), 2);
    // Both at once, since one whose pipe is full would miss a state.
    std::thread::scope(|scope| {
        scope.spawn(|| assert_reads(&mut direct, 2));
        assert_reads(&mut by_alsa, 2);
    });
}

/// PulseAudio does not wait for a late client, so a busy machine may put gaps in the code.
#[test]
fn libltc_reads_our_code_through_pulseaudio() {
    let pulse = Pulse::start("s24le");
    let mut live = Live::start(&mut pulse.biphase(GENERATE));
    live.until("generating");
    let frames = frames_sent(&pulse.record(2));
    assert!(frames.windows(2).filter(|pair| pair[1] == pair[0] + 1).count() >= 30, "{frames:?}");
}

#[test]
fn with_no_audio_it_runs_a_demo_and_says_so_in_every_view() {
    let mut live = Live::start(&mut biphase("live --rate 24 --start 1:00:00:00"));
    let line = live.until("locked").pop().unwrap();
    assert!(line["demo"] == true && line["timecode"].as_str().unwrap().starts_with("01:00:"), "{line}");

    let (_, output, errors) = finish(&mut biphase("live --seconds 0.5"));
    assert!(!output.is_empty() && output.lines().all(|line| line.starts_with("DEMO")), "{output}");
    assert!(errors.contains("DEMO") && errors.contains("no display"), "{errors}");
    assert!(errors.lines().all(|line| line.starts_with("biphase: ")), "{errors}");
}

#[test]
fn a_named_host_or_a_bad_value_is_an_error() {
    for (arguments, owed) in [
        ("--host jack", "the server is not running"),
        ("--host pulseaudio", "the server is not running"),
        ("--demo --offset 1:00:00:00", "--offset needs --rate"),
        ("--demo --trim 501", "from -500 to 500"),
        ("--demo --freewheel soon", "or none or forever"),
        ("--art-net 127.0.0", "is not an IPv4 address"),
        ("--mtc-in virtual", "there is no ALSA sequencer"),
        ("--host dante", "alsa"),
        ("--output desk", "no audio output is called \"desk\""),
        ("--demo --rate 29.97df --start 00:01:00:00", "the nearest label is 00:01:00;02"),
    ] {
        let (status, output, errors) = finish(&mut biphase(&format!("live --json --seconds 1 {arguments}")));
        assert!(status == 2 && output.is_empty() && errors.contains(owed), "{arguments}: {status} {errors}");
    }
}

#[test]
fn a_saved_show_with_no_ltc_opens_no_output() {
    let (pulse, node, home) = (
        Pulse::start("s16le"),
        std::net::UdpSocket::bind("127.0.0.1:0").unwrap(),
        tempfile::tempdir().unwrap(),
    );
    let save =
        format!("live --mode generate --no-ltc --art-net {} --save-config show", node.local_addr().unwrap());
    run(pulse.biphase(&save).env("XDG_CONFIG_HOME", home.path()));
    let mut live = Live::start(pulse.biphase("live --config show").env("XDG_CONFIG_HOME", home.path()));
    assert_eq!(live.until("generating").pop().unwrap()["sending"], false);
    biphase_tests::chase::art_net_labels(&node, 5);
    assert_eq!(run(pulse.tool("pactl").args(["list", "short", "sink-inputs"])).stdout, b"");
}

#[test]
fn the_sample_rate_and_the_buffer_are_as_asked_or_it_is_said_why_not() {
    let (pulse, jack) = (Pulse::start("s16le"), Jack::start());
    for host in ["pulse", "alsa"] {
        let mut live = Live::start(
            &mut pulse.biphase(&format!("{GENERATE} --host {host} --sample-rate 96k --buffer 4096")),
        );
        live.until("generating");
        let streams =
            String::from_utf8(run(pulse.tool("pactl").args(["list", "short", "sink-inputs"])).stdout)
                .unwrap();
        assert!(streams.contains(" 96000Hz"), "{streams}");
    }
    for (flags, owed_status, owed) in
        [("--sample-rate 44.1k", 2, "JACK runs at 48000 Hz"), ("--buffer 64", 1, "is 1024 and not 64")]
    {
        let (status, _, errors) =
            finish(&mut jack.biphase(&format!("live --host jack --json --seconds 0.5 {flags}")));
        assert!(status == owed_status && errors.contains(owed), "{flags}: {status} {errors}");
    }
}

#[test]
fn audio_threads_have_real_time_priority_wherever_the_system_allows_it() {
    let (pulse, is_allowed) =
        (Pulse::start("s16le"), finish(Command::new("chrt").args(["--fifo", "10", "true"])).0 == 0);
    for (host, threads) in [("pulse", 4), ("alsa", 2)] {
        let mut live = Live::start(&mut pulse.biphase(&format!("live --host {host} --mode regenerate")));
        live.nth(3);
        let tasks = std::fs::read_dir(format!("/proc/{}/task", live.program.id())).unwrap();
        let stats = tasks.filter_map(|task| std::fs::read_to_string(task.unwrap().path().join("stat")).ok());
        // The policy is the 41st field, and the 39th after the name. 1 is first in, first out.
        let promoted =
            stats.filter(|stat| stat.rsplit_once(") ").unwrap().1.split(' ').nth(38) == Some("1")).count();
        assert_eq!(promoted, if is_allowed { threads } else { 0 }, "{host}");
    }
}

#[test]
fn a_flag_that_does_nothing_is_warned_of_and_a_missing_command_is_pointed_to() {
    let (status, _, errors) = finish(&mut biphase("live --demo --json --seconds 0.5 --offset 1s"));
    assert!(status <= 1 && errors.contains("warning: --offset has no effect"), "{errors}");
    for (arguments, owed) in [
        ("take.wav", "try: biphase read take.wav"),
        (".", "try: biphase stamp . --output"),
        ("--terminal", "try: biphase live --terminal"),
        ("--json Cargo.toml", "try: biphase read --json Cargo.toml"),
        ("raed", "similar subcommand"),
    ] {
        let (status, _, errors) = finish(&mut biphase(arguments));
        assert!(status == 2 && errors.contains(owed), "{arguments}: {errors}");
    }
}

#[test]
fn probing_the_systems_alsa_plugins_makes_no_noise() {
    let (status, _, errors) = finish(biphase("devices --host alsa").env_remove("ALSA_CONFIG_PATH"));
    assert_eq!((status, errors.as_str()), (0, ""));
}

#[test]
fn the_time_of_day_is_that_of_the_local_zone() {
    let zone = "<+0545>-5:45";
    let clock = || {
        let time = run(Command::new("date").arg("+%T").env("TZ", zone)).stdout;
        label(str::from_utf8(&time).unwrap(), Rate::Fps24).frame_count(Rate::Fps24) / 24
    };
    let before = clock();
    let mut live =
        Live::start(biphase("live --demo --mode generate --rate 23.976 --start now").env("TZ", zone));
    let sent = live.until("generating").pop().unwrap();
    let sent = label(sent["timecode"].as_str().unwrap(), Rate::Fps24).frame_count(Rate::Fps24) / 24;
    let since_before = |second: i64| (second - before + 1).rem_euclid(86_400);
    assert!(since_before(sent) <= since_before(clock()), "{sent} s is not the time, which was {before} s");
}

#[test]
fn neither_jack_nor_pulseaudio_is_needed_to_start() {
    let libraries = String::from_utf8(run(Command::new("ldd").arg(built("biphase"))).stdout).unwrap();
    assert!(libraries.contains("libc.so") && !libraries.contains("jack") && !libraries.contains("pulse"));

    // An empty file ahead of the real library fails to load, as a missing one does.
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("libjack.so.0"), "").unwrap();
    let (status, output, errors) =
        finish(biphase("live --json --seconds 2").env("LD_LIBRARY_PATH", folder.path()));
    assert!(status == 0 && output.lines().count() >= 20, "{status} {output} {errors}");
}

#[test]
#[ignore = "needs the shared material"]
fn real_recordings_are_read_live_through_jack() {
    let shared = std::env::var_os("BIPHASE_SHARED").expect("BIPHASE_SHARED names the shared material");
    let folder = std::path::Path::new(&shared).join("recordings");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let runs: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    let jack = Jack::start();
    for runs in runs.chunk_by(|a, b| a[0] == b[0]).filter(|runs| runs[0][8] != "0") {
        let (file, rate, user_bits) = (runs[0][0], runs[0][2].parse::<Rate>().unwrap(), runs[0][7]);
        let first = |run: &[&str]| label(run[3], rate).frame_count(rate);
        let last = runs.last().unwrap();
        // The frame shown is the one now passing, which runs on until the next is overdue.
        let span = first(&runs[0])..=first(last) + last[4].parse::<i64>().unwrap() + 3;

        let mut live = Live::start(&mut jack.biphase("live"));
        let _player = jack.play_file(&folder.join(file), 2);
        live.until("locked");
        let lines = live.until("no-signal");
        let locked: Vec<&Value> = lines.iter().filter(|line| line["state"] == "locked").collect();
        let frame = |line: &Value| label(line["timecode"].as_str().unwrap(), rate).frame_count(rate);
        for line in &locked {
            assert!(span.contains(&frame(line)) && line["user_bits"] == user_bits, "{file}: {line}");
        }
        let end = locked.last().unwrap();
        assert!(frame(locked[0]) < span.start() + 25 && frame(end) > span.end() - 25, "{file}: {end}");
        assert_eq!(end["rate"], runs[0][2], "{file}");
        println!("{file}: locked from {} to {} at {rate}", locked[0]["timecode"], end["timecode"]);
    }
}
