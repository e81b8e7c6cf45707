//! Where each clip goes.

use biphase_dsp::time::Rate;
use serde_json::{Value, json};

use super::{column, places};
use crate::camera::{bext, tone};
use crate::sources::{played, slow_tape};
use crate::support::{Folder, code};

const SECOND: i64 = 48_000;

#[test]
fn each_device_has_its_tracks_and_clips_that_overlap_are_a_take() {
    let (folder, sound) = (Folder::new(), tone(96_000));
    folder.save_movie("A/DCIM/100CANON/MVI_0001.MOV", 25, &[&sound, &code("10:00:01:00", 50)]);
    folder.save_movie("A/DCIM/101CANON/MVI_0002.MOV", 25, &[&sound, &code("10:05:00:00", 50)]);
    folder.save_movie("B/C0001.MP4", 50, &[&code("10:00:02:10", 50)]);
    let take = bext("2026-03-0113:00:00", 500);
    folder.save_take("H6/ZOOM0001/ZOOM0001_Tr1.WAV", &[&take], &[&code("10:00:00:00", 51)[700..][..96_000]]);
    folder.save_take("H6/ZOOM0001/ZOOM0001_Tr2.WAV", &[&take], &[&sound]);
    folder.save_take("H6/ZOOM0002/ZOOM0002_Tr2.WAV", &[&bext("2026-03-0113:05:00", 36_301)], &[&sound]);
    let (status, reports) = folder.sync(". --output day.otio");
    assert_eq!(status, 0);
    assert_eq!(places(&reports), [SECOND, 300 * SECOND, 115_200, 700, 700, 301 * SECOND]);
    assert_eq!(column(&reports, "/take"), json!([1, 2, 1, 1, 1, 2]));
    assert_eq!(column(&reports, "/track"), json!(["A", "A", "B", "H6 1", "H6 2", "H6 1"]));
    assert_eq!(column(&reports, "/muted_channels"), json!([[2], [2], [1], [1], [], []]));
    assert_eq!(column(&reports, "/source"), json!(["ltc", "ltc", "ltc", "ltc", "ltc", "bext"]));
    assert!(reports[5]["warnings"].to_string().contains("does not agree with the code"), "{}", reports[5]);

    let (_, closed) = folder.sync(". --dry-run --gap 1s");
    assert_eq!(places(&closed), [SECOND, 259_200, 115_200, 700, 700, 259_200 + SECOND]);
    let table = folder.ok("sync . --dry-run --close-gaps").out;
    assert!(table.ends_with("6 clips in 2 takes, 0:09.400 at 25; nothing was written\n"), "{table}");
}

#[test]
fn no_file_is_dropped_in_silence_and_none_is_replaced_unasked() {
    let folder = Folder::new();
    folder.save_take("a.wav", &[], &[&code("10:00:00:00", 50)]);
    folder.save_take("b.wav", &[], &[&tone(9000)]);
    folder.save_take("c.wav", &[&bext("", 0)], &[&tone(9000)]);
    folder.save_take("d.wav", &[], &[&slow_tape(0.001, 0.5)]);
    folder.save("e.LRV", b"a proxy");
    let (status, reports) = folder.sync(". --output out/day.xml");
    assert_eq!(
        (status, column(&reports, "/status")),
        (1, json!(["placed", "no-time", "no-time", "no-time", "skipped"]))
    );
    assert!(reports[3]["reason"].as_str().unwrap().contains("--rate"));
    assert_eq!(column(&folder.sync("a.wav d.wav --dry-run --rate 30").1, "/rate"), json!(["25", "30"]));

    folder.save("out/day.xml", b"precious");
    folder.refuses("sync . --output out/day.xml", "--force");
    folder.refuses("sync . --output day.edl", ".fcpxml");
    assert_eq!(folder.run("sync b.wav --output out/day.xml --force").status, 1);
    assert_eq!(folder.load("out/day.xml"), b"precious");
    folder.save("f.wav", b"RIFF....WAVE");
    assert_eq!(folder.sync("a.wav f.wav --output out/day.xml --force").0, 2);
    assert!(folder.load("out/day.xml").starts_with(b"<?xml"));
}

#[test]
fn midnight_and_the_dates_of_the_user_bits_or_the_files_order_the_days() {
    let folder = Folder::new();
    folder.save_take("night/a.wav", &[], &[&code("23:59:59:00", 50)]);
    folder.save_movie("night/b.mov", 25, &[&code("00:00:00:10", 50)]);
    assert_eq!(places(&folder.sync("night --dry-run").1), [0, 67_200]);

    let write = |name: &str, options: &str| {
        folder.ok(&format!("write {name} --rate 25 --duration 2 --start 10:00:00:00 {options}"))
    };
    write("a1.wav", "--user-date 2026-03-02Z");
    write("a2.wav", "--user-date 2026-03-01Z");
    folder.save_take("b.wav", &[&bext("2026-03-0211:00:01", 0)], &[&code("10:00:01:00", 50)]);
    let (_, reports) = folder.sync("a1.wav a2.wav b.wav --dry-run --gap 0");
    assert_eq!(places(&reports), [2 * SECOND, 0, 3 * SECOND]);
    assert_eq!(column(&reports, "/date"), json!(["2026-03-02", "2026-03-01", "2026-03-02"]));
    assert_eq!(places(&folder.sync("a1.wav a2.wav b.wav --dry-run --dates none").1), [0, 0, SECOND]);
    assert!(folder.ok("sync a2.wav b.wav --dry-run").err.contains("--dates none"));

    write("c1.wav", "--user-bits 02032600");
    write("c2.wav", "--user-bits 28022601");
    assert_eq!(places(&folder.sync("c1.wav c2.wav --dry-run --dates dd:mm:yy:xx").1), [86_400 * SECOND, 0]);
}

#[test]
fn clips_at_mixed_rates_are_apart_by_real_time() {
    let folder = Folder::new();
    let save =
        |name: &str, rate, start: &str| folder.save_take(name, &[], &[&played(rate, start, 2, |at| at)]);
    // Drop frame leaves out two labels at this minute.
    save("a.wav", Rate::Fps29_97Df, "00:00:59;00");
    save("b.wav", Rate::Fps29_97Df, "00:01:00;02");
    save("c.wav", Rate::Fps25, "00:01:00:00");
    let (_, reports) = folder.sync("a.wav b.wav c.wav --dry-run");
    assert_eq!(
        (places(&reports), column(&reports, "/warnings")),
        (vec![0, 48_048, 45_168], json!([[], [], []]))
    );

    save("d.wav", Rate::Fps25, "10:00:00:00");
    save("e.wav", Rate::Fps23_976, "10:00:00:00");
    save("f.wav", Rate::Fps29_97, "10:00:01:00");
    let (_, reports) = folder.sync("d.wav e.wav f.wav --dry-run --timeline-rate 25");
    assert_eq!(places(&reports), [0, 0, 48_048]);
    assert!(reports[0]["warnings"].to_string().contains("cannot be from one clock"));
}

#[test]
fn a_long_clip_is_read_only_as_far_as_its_time_needs_and_its_drift_is_reported() {
    let folder = Folder::new();
    // Code in the middle that does not belong shows whether that part was read.
    let mut drifting = played(Rate::Fps25, "10:00:00:00", 40, |at| 1.001 * at);
    drifting[12 * 48_000..36 * 48_000].copy_from_slice(&code("05:00:00:00", 600));
    folder.save_take("a.wav", &[], &[&drifting]);
    let late = [vec![0.0; 31 * 48_000], code("10:00:32:00", 50), vec![0.0; 4 * 48_000]].concat();
    folder.save_take("b.wav", &[], &[&late]);
    let (_, reports) = folder.sync(". --dry-run");
    assert_eq!((places(&reports), column(&reports, "/seconds")), (vec![0, SECOND], json!([40.0, 37.0])));
    assert_eq!((&reports[0]["drift_frames"], &reports[0]["drift_ppm"]), (&json!(1.0), &json!(1000.0)));
    assert!(reports[0]["warnings"].to_string().contains("1.0 frames off"));
}

#[test]
fn the_files_of_one_long_recording_share_a_track() {
    let (folder, slow) = (Folder::new(), played(Rate::Fps25, "10:00:00:00", 4, |at| 0.998 * at));
    folder.save_movie("GX010001.MP4", 25, &[&slow[..96_000]]);
    folder.save_movie("GX020001.MP4", 25, &[&slow[96_000..]]);
    let (_, reports) = folder.sync(". --dry-run");
    assert_eq!((places(&reports), &reports[0]["track"]), (vec![0, 95_808], &reports[1]["track"]));
}

#[test]
fn a_name_stays_text_and_its_url_leads_to_the_file() {
    let (folder, name) = (Folder::new(), "Q&A #1 50% 録音.wav");
    folder.save_take(name, &[], &[&code("10:00:00:00", 50)]);
    ["a.otio", "a.xml", "a.FCPXML"]
        .iter()
        .for_each(|output| drop(folder.ok(&format!("sync . --output {output}"))));
    let ending = "/Q%26A%20%231%2050%25%20%E9%8C%B2%E9%9F%B3.wav";
    let timeline: Value = serde_json::from_slice(&folder.load("a.otio")).unwrap();
    let clip = &timeline["tracks"]["children"][0]["children"][0];
    let url = clip["media_reference"]["target_url"].as_str().unwrap();
    assert!(
        clip["name"] == name && url.starts_with("file:///") && url.ends_with(ending) && !url.contains("%5C"),
        "{clip}"
    );
    for text in ["a.xml", "a.FCPXML"].map(|output| String::from_utf8(folder.load(output)).unwrap()) {
        assert!(text.contains("Q&amp;A #1 50% 録音.wav") && text.contains(ending), "{text}");
    }
}
