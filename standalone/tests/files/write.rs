//! What `write` makes, as libltc, ffmpeg and `read` see it.

use biphase_dsp::time::{Label, Rate};
use biphase_tests::libltc;

use crate::support::Folder;

const SHORT: &str = "--rate 25 --start 1:00:00:00 --duration 2s";

fn samples(folder: &Folder, name: &str) -> Vec<f32> {
    let bytes = folder.peer(&format!("ffmpeg -i {name} -f f32le -"));
    bytes.as_chunks().0.iter().map(|sample| f32::from_le_bytes(*sample)).collect()
}

#[test]
fn every_rate_is_read_back_whole() {
    let folder = Folder::new();
    for &rate in Rate::ALL {
        let (carrier, frames) =
            (rate.carrier(), 100 * rate.count() as usize / rate.carrier().count() as usize);
        let options =
            format!("--rate {rate} --start 00:00:59:00 --duration {frames}f --user-bits c0ffee --force");
        let first = Label::parse("00:00:59:00", carrier).unwrap();
        let labels: Vec<_> = (0..100).map(|n| first.wrapping_add(n, carrier).to_string()).collect();

        folder.ok(&format!("write a.wav {options}"));
        let rows = folder.ok("read a.wav --frames").rows();
        assert!(rows.iter().map(|row| &row.timecode).eq(&labels), "{rate}: {} frames", rows.len());
        assert!(rows[0].start.abs() < 0.1 && rows[99].user_bits == "00C0FFEE", "{:?}", rows[0]);
        let report = folder.json("a.wav");
        assert_eq!(report["rate"], carrier.to_string());
        assert_eq!(report["samples"], (100.0 * 48_000.0 / carrier.fps()).round() as u64);
        assert_eq!(report["start"]["timecode"], labels[0]);
        assert_eq!([&report["start"]["offset"], &report["stamp"]["ahead"]], [0, 0]);

        folder.ok(&format!("write a.wav {options} --run-out"));
        let theirs = libltc::decode(&samples(&folder, "a.wav"), 48_000);
        assert!(theirs.iter().map(|frame| &frame.label).eq(&labels), "{rate}: libltc has {}", theirs.len());
    }
}

#[test]
fn ffprobe_reads_the_stamp_and_the_format() {
    let folder = Folder::new();
    for (options, expected) in [
        ("--rate 25", "pcm_s24le,48000,48000\n172800000\n"),
        ("--rate 23.98 --bit-depth float", "pcm_f32le,48000,48000\n172972800\n"),
        ("--rate 29.97DF --bit-depth 16", "pcm_s16le,48000,48000\n172799828\n"),
        ("--rate 30 --sample-rate 44.1kHz", "pcm_s24le,44100,44100\n158760000\n"),
    ] {
        folder.ok(&format!("write a.wav --force --start 01000000 --duration 1 {options}"));
        let entries = "stream=codec_name,sample_rate,duration_ts:format_tags=time_reference";
        let probed = folder.peer(&format!("ffprobe -show_entries {entries} -of csv=p=0 a.wav"));
        assert_eq!(String::from_utf8(probed).unwrap(), expected);
    }
    assert!(String::from_utf8_lossy(&folder.load("a.wav")).contains("<TIMECODE_RATE>30/1</TIMECODE_RATE>"));
}

#[test]
fn options_reach_the_signal() {
    let folder = Folder::new();
    let run = |options: &str| {
        folder.ok(&format!("write a.wav --force {SHORT} {options}"));
        folder.json("a.wav")["longest_run"].take()
    };
    assert_eq!(run("--user-text A001")["characters"], "A001");
    assert_eq!(run("--user-date 2026-12-31-05:30")["date"], "2026-12-31 UTC-05:30");
    assert!(run("--user-bits 20261231")["date"].is_null());
    let back = run("--reverse --speed 2x");
    assert_eq!(
        [&back["first"], &back["last"], &back["direction"]],
        ["01:00:00:00", "00:59:56:01", "reverse"]
    );
    assert!((back["speed"].as_f64().unwrap() - 2.0).abs() < 1e-4);

    let on_edges = ["", "--rise 25"].map(|rise| {
        run(&format!("--level -6dB --sample-rate 384k {rise}"));
        let audio = samples(&folder, "a.wav");
        assert!((audio.iter().copied().fold(0.0, f32::max) - 0.5012).abs() < 1e-3);
        audio.iter().filter(|sample| sample.abs() < 0.4).count() as f64
    });
    assert!((0.5..0.7).contains(&(on_edges[1] / on_edges[0])), "{on_edges:?}");
}

#[test]
fn a_drop_frame_start_at_a_non_drop_rate_is_warned_of() {
    let folder = Folder::new();
    assert!(
        folder.ok("write a.wav --rate 29.97 --start 1:00:00;00 --duration 1").err.contains("--rate 29.97df")
    );
    assert_eq!(folder.ok("write b.wav --rate 29.97df --start 1:00:00;00 --duration 1").err, "");
}

#[test]
fn now_is_the_local_time_of_day() {
    let folder = Folder::new();
    let before = jiff::Timestamp::now().as_second();
    let mut command = folder.command("write a.wav --rate 25 --start now --duration 1s");
    assert!(command.env("TZ", "XXX-3").output().unwrap().status.success());
    let stamped = folder.json("a.wav")["start"]["time_reference"].as_i64().unwrap() / 48_000 - 3 * 3600;
    assert!((stamped - before).rem_euclid(86_400) <= jiff::Timestamp::now().as_second() - before);
}

#[test]
fn a_refusal_names_the_way_out_and_leaves_nothing() {
    let folder = Folder::new();
    folder.save("old.wav", b"precious");
    folder.refuses(&format!("write old.wav {SHORT}"), "--force");
    folder.refuses(&format!("write no/a.wav {SHORT}"), "no folder no");
    folder.refuses(&format!("write a.mp3 {SHORT}"), "a.wav");
    folder.refuses(&format!("write . {SHORT} --force"), "folder");
    folder.refuses(&format!("write a.wav {SHORT} --level 18"), "-18");
    folder.refuses(&format!("write a.wav {SHORT} --speed 20"), "up to 8.0x");
    folder.refuses(&format!("write a.wav {SHORT} --user-bits 1 --user-text A"), "cannot be used with");
    folder.refuses("write a.wav --rate 29.97df --start 00:01:00:00 --duration 1", "00:01:00;02");
    folder.refuses("write a.wav --rate 25 --start 0 --duration 49h", "48 hours");
    folder.refuses("write a.wav --rate 25 --start 0 --duration 1ms", "one frame");
    assert_eq!(
        (folder.0.path().read_dir().unwrap().count(), folder.load("old.wav")),
        (1, b"precious".to_vec())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_write_keeps_the_old_file() {
    let folder = Folder::new();
    folder.save("old.wav", b"precious");
    let mut command = folder.command("write old.wav --force --rate 25 --start 0 --duration 2h");
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    let files = || folder.0.path().read_dir().unwrap().count();
    folder.wait_for_draft(&mut child, 1);
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(2));
    assert_eq!((files(), folder.load("old.wav")), (1, b"precious".to_vec()));
}
