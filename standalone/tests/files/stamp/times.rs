//! The time that a WAV file gets.

use serde_json::json;

use super::{TEN, assert_warns};
use crate::support::{Folder, code};

/// Code from `write`, less its first samples and its metadata.
fn record(folder: &Folder, options: &str, skipped: u32) {
    folder.ok(&format!("write code.wav --force --duration 3 {options}"));
    folder.peer(&format!("ffmpeg -y -i code.wav -af atrim=start_sample={skipped} -map_metadata -1 a.wav"));
}

#[test]
fn known_stamps_are_read_back_by_ffprobe_and_wavinfo() {
    let folder = Folder::new();
    for (options, skipped, expected, rate, flag) in [
        ("25 --start 01:00:00:00", 0, 172_800_000, "25/1", "NDF"),
        ("23.976 --start 01:00:00:00", 0, 172_972_800, "24000/1001", "NDF"),
        ("29.97 --start 01:00:00:00", 777, 172_973_577, "30000/1001", "NDF"),
        // The frame begins at 172,799,827.2, and the nearest sample would show the frame before.
        ("29.97df --start 01:00:00:00", 0, 172_799_828, "30000/1001", "DF"),
        ("29.97df --start 01:00:00:00", 100, 172_799_927, "30000/1001", "DF"),
        // A Sound Devices 702T's own stamp.
        ("23.976 --start 12:40:15:00", 4, 2_191_709_524, "24000/1001", "NDF"),
        ("24 --start 23:00:00:00 --sample-rate 96k", 5, 7_948_800_005u64, "24/1", "NDF"),
    ] {
        record(&folder, &format!("--user-bits 20261231 --rate {options}"), skipped);
        assert_eq!(folder.stamp("a.wav --in-place")["warnings"], json!([]));
        assert_eq!(folder.time_reference("a.wav"), expected, "{options}");
        let read = folder.wavinfo("a.wav");
        let speed = |name: &str| read["speed"][name].as_str().unwrap();
        let half = |name| speed(&format!("TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_{name}")).parse::<u64>().unwrap();
        assert_eq!([read["time_reference"].as_u64().unwrap(), half("HI") << 32 | half("LO")], [expected; 2]);
        assert_eq!([speed("TIMECODE_RATE"), speed("TIMECODE_FLAG")], [rate, flag]);
        assert_eq!((&read["user_bits"], &read["tracks"]), (&json!("20261231"), &json!([""])));
    }
    assert_eq!(folder.wavinfo("code.wav")["tracks"], json!(["LTC"]));
}

#[test]
fn the_longest_good_run_decides() {
    let folder = Folder::new();
    let backwards: Vec<f32> = code("05:00:00:00", 200).into_iter().rev().collect();
    let audio = [code("03:00:00:00", 30), code("10:00:01:05", 60), backwards.clone()].concat();
    folder.save_audio("a.wav", &[&vec![0.0; audio.len() - 500], &audio[500..]]);
    let report = folder.stamp("a.wav --in-place");
    assert_eq!(folder.time_reference("a.wav"), TEN + 500);
    assert_eq!([&report["channel"], &report["run_count"]], [2, 3]);
    assert_warns(&report, "3 runs");

    folder.save_audio("b.wav", &[&backwards]);
    folder.refuses("stamp b.wav --in-place", "reverse");
}

#[test]
fn a_file_may_begin_before_midnight_and_its_code_after() {
    let folder = Folder::new();
    folder.save_audio("a.wav", &[&[vec![0.0; 48_000], code("00:00:00:05", 50)].concat()]);
    assert_eq!(folder.stamp("a.wav --in-place")["start"]["timecode"], "23:59:59:05");
    assert_eq!(folder.time_reference("a.wav"), 86_399 * 48_000 + 5 * 1920);

    folder.save_audio("a.wav", &[&[vec![0.0], code("00:00:00:00", 50)].concat()]);
    folder.stamp("a.wav --in-place");
    assert_eq!(folder.time_reference("a.wav"), 0);
}

#[test]
fn drift_is_reported_and_does_not_move_the_start() {
    let folder = Folder::new();
    record(&folder, "--rate 25 --start 10:00:00:00 --speed 1.0002", 0);
    let drift = folder.stamp("a.wav --in-place")["drift_ppm"].as_f64().unwrap();
    assert!((drift - 200.0).abs() < 0.5, "{drift}");
    assert_eq!(folder.time_reference("a.wav"), TEN);
    record(&folder, "--rate 25 --start 10:00:00:00 --speed 1.01", 0);
    assert_warns(&folder.stamp("a.wav --in-place"), "0.8 frames off");
}

#[test]
fn the_rate_is_asked_for_where_the_code_cannot_show_it() {
    let folder = Folder::new();
    record(&folder, "--rate 24 --start 01:00:00:00 --speed 0.9995", 0);
    folder.refuses("stamp a.wav --in-place", "say which with --rate");
    folder.refuses("stamp a.wav --in-place --rate 25", "cannot be 25");
    for (rate, expected) in [("24", 172_800_000), ("23.98", 172_972_800)] {
        folder.stamp(&format!("a.wav --in-place --rate {rate}"));
        assert_eq!(folder.time_reference("a.wav"), expected);
    }

    record(&folder, "--rate 59.94df --start 01:00:00:10", 900);
    assert_eq!(folder.stamp("a.wav --in-place --rate 59.94df")["start"]["timecode"], "01:00:00;11");
    assert_eq!(folder.wavinfo("a.wav")["speed"]["TIMECODE_RATE"], "60000/1001");

    folder.save_audio("b.wav", &[&code("10:00:00:00", 10)]);
    folder.refuses("stamp b.wav --in-place", "--rate 25");
    assert_eq!(folder.stamp("b.wav --in-place --rate 25")["start"]["time_reference"], TEN);
}

#[test]
fn other_tracks_take_the_time_at_their_own_sample_rate() {
    let folder = Folder::new();
    folder.save_audio("code.wav", &[&code("10:00:00:00", 51)[960..][..96_000]]);
    folder.peer("ffmpeg -f lavfi -i sine=r=44100:d=2 same.wav");
    folder.peer("ffmpeg -f lavfi -i sine=r=96000:d=1.5 -c:a pcm_alaw short.wav");
    let ended = folder.ok("stamp . --from code.wav --in-place");
    assert!(ended.err.contains("short.wav: warning: it is 0.50000 s shorter"), "{}", ended.err);
    assert_eq!(ended.err.lines().count(), 1, "{}", ended.err);
    let stamps = ["code.wav", "same.wav", "short.wav"].map(|name| folder.time_reference(name));
    assert_eq!(stamps, [TEN + 960, 36_000 * 44_100 + 882, 2 * TEN + 1920]);
    folder.save_audio("silent.wav", &[&[0.0; 4800]]);
    assert_eq!(folder.run("stamp code.wav --from silent.wav --in-place").status, 1);
    folder.refuses("stamp code.wav --from none.wav --in-place", "--from none.wav");
}
