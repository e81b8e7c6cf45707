//! Regenerate, jam and convert, with the real binary on JACK. Run with `--nocapture` for the figures.
#![cfg(target_os = "linux")]

use std::net::UdpSocket;

use biphase_tests::chase::{SECOND, Source, USER_BITS, art_net_labels, art_net_so_far, edges};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, biphase, run, wait_for};
use biphase_tests::servers::{Exchange, Jack, Midi, Pulse, SAMPLE_RATE};
use serde_json::Value;

const FAST: Source = Source { ppm: 80.0 };
const TRUE: Source = Source { ppm: 0.0 };

/// Runs `biphase` between the peer's two clients, and returns its lines too.
fn exchange(jack: &Jack, arguments: &str, audio: &[f32], midi: &Midi) -> (Exchange, Vec<Value>) {
    let (mut program, lines) =
        Live::start(&mut jack.biphase(&format!("live --host jack {arguments}"))).collect_aside();
    let exchange = jack.exchange(audio, midi);
    program.interrupt();
    (exchange, lines.join().unwrap())
}

/// The eight quarter frames that spell frame `number` of the source, from the MIDI specification.
fn quarter_frames(number: i64) -> [Vec<u8>; 8] {
    let label = Source::label(number);
    let fields = [label.frames(), label.seconds(), label.minutes(), label.hours() | 1 << 5];
    std::array::from_fn(|piece| vec![0xF1, (piece as u8) << 4 | fields[piece / 2] >> (piece % 2 * 4) & 15])
}

/// Asserts that no quarter frame is missing or wrong, and returns how late the latest and earliest are.
fn check_mtc(midi: &Midi, source: Source, lead: f64) -> [f64; 2] {
    let quarter = source.frame_length() / 4.0;
    let settled: Vec<_> = midi.iter().filter(|(at, _)| *at > SECOND).collect();
    assert!(midi[0].1.starts_with(&[0xF0, 0x7F, 0x7F, 1, 1]) && settled.len() > 290, "{midi:?}");
    let first = ((settled[0].0 as f64 + lead) / quarter).round() as i64;
    settled.iter().zip(first..).fold([f64::MAX, f64::MIN], |[least, most], ((at, bytes), count)| {
        // Sets begin on even frames of the day, and the source begins on an odd one.
        let piece = (count + 4).rem_euclid(8);
        assert_eq!(bytes, &quarter_frames((count - piece) / 4)[piece as usize], "at {at}");
        let late = *at as f64 + lead - count as f64 * quarter;
        [least.min(late), most.max(late)]
    })
}

#[test]
fn regenerated_code_and_mtc_are_in_phase_and_unbroken_across_a_dropout() {
    let (jack, folder) = (Jack::start(), tempfile::tempdir().unwrap());
    let log = folder.path().join("log.csv");
    let arguments = format!("--mode regenerate --mtc-out virtual --log {}", log.display());
    let (got, lines) = exchange(&jack, &arguments, &FAST.damaged(6, 4, 1), &Midi::new());
    // Our ports are wired to the card too, so the code is to be early by the card's round trip.
    let lead = got.latencies.iter().sum::<f64>();
    let worst = FAST.check(&got.audio[SECOND..], SECOND as f64 + lead, 1.0);
    assert!(libltc::decode(&got.audio, SAMPLE_RATE).iter().all(|frame| frame.user_bits == USER_BITS));
    check_mtc(&got.midi, FAST, lead);

    let edges: Vec<f64> = edges(&got.audio).collect();
    let on_frames = got.midi.iter().filter(|(at, bytes)| *at > SECOND && bytes[1] & 0x30 == 0);
    let after_edge =
        on_frames.map(|&(at, _)| at as f64 - edges[edges.partition_point(|&edge| edge < at as f64 - 6.0)]);
    let (least, most) = after_edge.fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)));
    assert!(least > -0.25 && most < 1.25, "MTC is {least} to {most} samples after the edge");
    println!(
        "JACK: LTC within {worst:.3} samples with {lead} made up; MTC {least:.2} to {most:.2} after its edge"
    );

    assert!(lines.iter().any(|line| line["state"] == "freewheel" && line["sending"] == true));
    let drift = lines.iter().filter_map(|line| line["drift_ppm"].as_f64()).next_back().unwrap();
    assert!((drift - 80.0).abs() < 2.0, "{drift}");
    let log = std::fs::read_to_string(log).unwrap();
    assert!(log.starts_with("wall_time,timecode,") && log.contains(",dropout,dropout of 0.8"), "{log}");
    assert!(!log.contains(",link,"), "the system's MIDI was tried: {log}");
}

#[test]
fn offset_trim_and_user_bits_are_applied() {
    let arguments = "--mode regenerate --rate 25 --offset -1:00:00:02 --trim 2.5ms --user-bits 42";
    let (got, _) = exchange(&Jack::start(), arguments, &TRUE.clean(2), &Midi::new());
    let lead = got.latencies.iter().sum::<f64>() - 3600.08 * SECOND as f64 + 120.0;
    TRUE.check(&got.audio[SECOND..], SECOND as f64 + lead, 0.25);
    assert!(libltc::decode(&got.audio, SAMPLE_RATE).iter().all(|frame| frame.user_bits == 0x42));
}

/// A jam goes by the system's clock, so it makes up for any time that a busy server loses. The source
/// goes by the server's samples, so the jam may be ahead of it by that much, and by no more.
#[test]
fn a_jam_runs_on_when_the_code_has_gone() {
    let mut audio = FAST.clean(5);
    audio[3 * SECOND..].fill(0.0);
    // A jam needs a second of code with no audio lost, which a busy machine may not give at the first try.
    let attempt = |_| {
        let log = tempfile::NamedTempFile::new().unwrap();
        let arguments = format!("--mode jam --freewheel none --log {}", log.path().display());
        let (got, lines) = exchange(&Jack::start(), &arguments, &audio, &Midi::new());
        let log = std::fs::read_to_string(log).unwrap();
        let is_spoilt = log.contains("input lost") && lines.iter().all(|line| line["jam"].is_null());
        (!is_spoilt).then_some((got, lines, log))
    };
    let (got, lines, log) = (0..5).find_map(attempt).expect("audio was lost in every run");
    let last = lines.iter().rfind(|line| line["sending"] == true).unwrap();
    assert!(last["state"] == "generating" && last["input_state"] == "no-signal", "{last}");
    assert!(last["jam"]["age_seconds"].as_u64() >= Some(1) && last["jam"]["error_ms"].is_null(), "{last}");
    assert!(lines.iter().any(|line| line["jam"]["measuring"] == true && line["jam"]["error_ms"].is_f64()));
    let frames = libltc::decode(&got.audio[4 * SECOND..], SAMPLE_RATE);
    assert!(frames.len() > 15 && frames[1].label.as_str() > "10:00:01:00", "{frames:?}");
    let losses = log
        .lines()
        .filter_map(|line| line.split_once("the output lost ")?.1.split(' ').next()?.parse::<f64>().ok());
    let (lost, first) = (losses.sum::<f64>() * 48.0, 4.0 * SECOND as f64 + got.latencies.iter().sum::<f64>());
    if lost == 0.0 {
        println!("JACK: a jam is within {:.3} samples", FAST.check(&got.audio[4 * SECOND..], first, 5.0));
    }
    for frame in &frames[1..] {
        let number = (0..200).find(|&number| Source::label(number).to_string() == frame.label).unwrap();
        let lead = number as f64 * FAST.frame_length() - (first + frame.start as f64);
        // A loss is measured by timestamps, to about a millisecond.
        let slack = if lost == 0.0 { 6.0 } else { 48.0 };
        assert!(
            (-slack..=lost + slack).contains(&lead),
            "{frame:?} is {lead} samples ahead, with {lost} lost"
        );
    }
}

#[test]
fn outputs_end_on_the_frame_that_the_display_holds() {
    let (jack, clean) = (Jack::start(), TRUE.clean(2));
    let parked = [&clean[..], &clean[49 * 1920..].repeat(16)].concat();
    let stopped = [&clean[..], &vec![0.0; SECOND]].concat();
    for (audio, mode, held) in
        [(parked, "read", "09:59:58:24"), (stopped, "regenerate --rate 25 --offset 1h", "10:59:58:24")]
    {
        let node = UdpSocket::bind("127.0.0.1:0").unwrap();
        let arguments = format!(
            "live --host jack --mode {mode} --freewheel 0.4 --mtc-out --art-net {}",
            node.local_addr().unwrap()
        );
        let mut live = Live::start(&mut jack.biphase(&arguments));
        let (got, shown) = std::thread::scope(|scope| {
            let exchange = scope.spawn(|| jack.exchange(&audio, &Midi::new()));
            live.until("locked");
            let shown = live.find(|line| line["state"] == "no-signal").unwrap();
            let _ = live.find(|_| exchange.is_finished());
            (exchange.join().unwrap(), shown)
        });
        assert_eq!(shown["timecode"], held);
        let [0xF0, _, _, 1, 1, hours, minutes, seconds, frames, 0xF7] = got.midi.last().unwrap().1[..] else {
            panic!("{:?}", got.midi)
        };
        assert_eq!(format!("{:02}:{minutes:02}:{seconds:02}:{frames:02}", hours & 31), held);
        let mut labels = Vec::new();
        wait_for("Art-Net to come back to it", || {
            labels.extend(art_net_so_far(&node));
            labels.iter().any(|label| label.as_str() > held) && labels.last().unwrap() == held
        });
    }
}

#[test]
fn each_jack_midi_port_has_its_own_offset() {
    let jack = Jack::start();
    let arguments =
        "live --host jack --mode generate --no-ltc --start 1:00:00:00 --mtc-out --mtc-out virtual@+2h";
    let _sending = Live::start(&mut jack.biphase(arguments)).collect_aside();
    for (port, hour) in [("biphase:mtc_out", "01:"), ("biphase:mtc_out_2", "03:")] {
        let mut reading = Live::start(&mut jack.biphase(&format!("live --host jack --mtc-in {port}")));
        let line = reading.until("locked").pop().unwrap();
        assert!(line["timecode"].as_str().unwrap().starts_with(hour), "{line}");
    }
}

#[test]
fn unbroken_mtc_never_shows_freewheel_at_a_long_period() {
    let (jack, sets) = (Jack::start(), (1..100).step_by(2).flat_map(quarter_frames));
    let midi: Midi = (1920..).step_by(480).zip(sets).collect();
    run(jack.tool("jack_bufsize").arg("2048"));
    let (_, lines) = exchange(&jack, "--mtc-in virtual", &[0.0; 4 * SECOND], &midi);
    let states: Vec<_> = (lines.iter())
        .filter(|line| {
            ("09:59:58:00".."10:00:00:20").contains(&line["timecode"].as_str().unwrap_or_default())
        })
        .map(|line| &line["state"])
        .collect();
    assert!(states.len() > 20 && states.iter().all(|&state| state == "locked"), "{states:?}");
}

#[test]
fn reading_sends_mtc_and_art_net_with_no_audio_output() {
    let node = UdpSocket::bind("127.0.0.1:0").unwrap();
    let arguments = format!("--mtc-out --art-net {}", node.local_addr().unwrap());
    let (got, _) = exchange(&Jack::start(), &arguments, &TRUE.clean(4), &Midi::new());
    let [least, most] = check_mtc(&got.midi, TRUE, got.latencies[0]);
    assert!(least > -0.25 && most < 1.25 && got.audio.iter().all(|&sample| sample == 0.0), "{least} {most}");
    assert!(art_net_labels(&node, 30).iter().all(|label| label.starts_with("09:59:5")));
}

#[test]
fn mtc_in_is_shown_and_becomes_ltc() {
    let sets = (1..100).step_by(2).flat_map(quarter_frames);
    let midi: Midi = (1920..).step_by(480).zip(sets).collect();
    let (got, lines) =
        exchange(&Jack::start(), "--mode regenerate --mtc-in virtual", &[0.0; 4 * SECOND], &midi);
    let worst = TRUE.check(&got.audio[2 * SECOND..], 2.0 * SECOND as f64 + got.latencies[1], 1.0);
    println!("JACK: LTC from MTC is within {worst:.3} samples");
    let shown: Vec<_> = lines.iter().filter(|line| line["input_state"] == "locked").collect();
    assert!(shown.len() > 20 && shown.iter().all(|line| line["rate"] == "25"), "{shown:?}");
    assert!(
        shown.iter().all(|line| ("09:59:57".."10:00:02").contains(&line["input_timecode"].as_str().unwrap()))
    );
}

#[test]
fn art_net_needs_no_audio_at_all() {
    let node = UdpSocket::bind("127.0.0.1:0").unwrap();
    let arguments =
        format!("live --mode generate --start 9:59:59:00 --no-ltc --art-net {}", node.local_addr().unwrap());
    let mut live = Live::start(&mut biphase(&arguments));
    assert_eq!(live.until("generating").pop().unwrap()["demo"], false);
    let labels = art_net_labels(&node, 30);
    assert!(
        labels.is_sorted_by(|a, b| a < b)
            && labels[0].starts_with("09:59:59")
            && labels[29].starts_with("10:00:0")
    );
}

#[test]
fn code_crosses_from_one_host_and_sample_rate_to_another() {
    let (jack, pulse) = (Jack::start(), Pulse::start("s16le"));
    pulse.add_sink("stage", 44_100);
    let mut command = pulse.biphase("live --mode regenerate --input jack --output stage");
    let (mut program, lines) = Live::start(jack.serve(&mut command)).collect_aside();
    let _player = jack.play_samples(&TRUE.clean(8), 1);
    let frames = libltc::decode(&pulse.record_from("stage", 4)[0], SAMPLE_RATE);
    program.interrupt();
    let ours: Vec<_> = frames.iter().filter(|frame| frame.user_bits == USER_BITS).collect();
    assert!(
        ours.len() > 40 && ours.iter().all(|frame| ("09:59:57".."10:00:07").contains(&&*frame.label)),
        "{frames:?}"
    );
    assert!(lines.join().unwrap().iter().any(|line| line["state"] == "locked" && line["sending"] == true));
}

/// The median is taken because PulseAudio does not wait for a late client.
#[test]
fn the_latency_that_pulseaudio_reports_is_made_up_for() {
    let pulse = Pulse::start("s16le");
    let arguments = "live --mode regenerate --input desk --channel 1 --output desk --out-channel 2";
    let mut live = Live::start(&mut pulse.biphase(arguments));
    let _player = pulse.play_samples(&TRUE.clean(20), 1);
    live.find(|line| line["sending"] == true).unwrap();
    let misses = |_| {
        let channels = pulse.record(3);
        let [source, ours] = [0, 1].map(|channel| libltc::decode(&channels[channel], SAMPLE_RATE));
        let miss = |frame: &libltc::Decoded| {
            Some((source.iter().find(|s| s.label == frame.label)?.start - frame.start).abs())
        };
        let mut misses: Vec<i64> = ours.iter().filter_map(miss).collect();
        misses.sort_unstable();
        misses
    };
    // A stream that has just run dry takes seconds to steer back. A wrong latency is wrong in every recording.
    let is_in_phase = |misses: &Vec<i64>| misses.len() > 30 && misses[misses.len() / 2] < 48;
    let misses = (0..4).map(misses).inspect(|misses| println!("{misses:?}")).find(is_in_phase).unwrap();
    println!("PulseAudio: the median frame is {} samples from the source's", misses[misses.len() / 2]);
}
