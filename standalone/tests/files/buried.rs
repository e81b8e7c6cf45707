//! Code that is buried in noise, held, or out of order.

use serde_json::{Value, json};

use crate::support::{Folder, code, random};

#[test]
fn buried_code_gives_a_pooled_start_and_a_stamp_but_no_frames() {
    let (folder, mut random) = (Folder::new(), random(1));
    // Even noise of this size is 15 dB above the code.
    let mut noise = || ((random() % 2001) as f32 / 1000.0 - 1.0) * 1.226;
    let buried: Vec<f32> = code("10:00:00:00", 500)[700..].iter().map(|sample| sample + noise()).collect();
    let other: Vec<f32> = buried.iter().map(|_| noise()).collect();
    folder.save_audio("a.wav", &[&other, &buried]);
    let is_right = |start: &Value| start["time_reference"].as_u64().unwrap().abs_diff(1_728_000_700) <= 12;

    let report = folder.json("a.wav");
    assert!(
        is_right(&report["start"]) && report["pooled"]["log10_odds"].as_f64().unwrap() >= 6.0,
        "{report}"
    );
    assert_eq!(
        [&report["channel"], &report["rate"], &report["frames"]],
        [&json!(2), &json!("25"), &json!(0)]
    );
    assert!(folder.ok("read a.wav").out.contains("samples, pooled"));
    let frames = folder.run("read a.wav --frames");
    assert_eq!((frames.status, frames.rows().len()), (1, 0));
    assert_eq!(folder.run("read a.wav --channel 1").status, 1);

    folder.refuses("stamp a.wav --dry-run --rate 24", "cannot be 24");
    let stamp: Value = serde_json::from_str(&folder.ok("stamp a.wav --in-place --json").out).unwrap();
    assert!(is_right(&stamp["start"]) && stamp["pooled"] == report["pooled"], "{stamp}");
    assert!(stamp["warnings"][0].as_str().unwrap().contains("pooled"));
    assert!(folder.json("a.wav")["stamp"]["ahead"].as_i64().unwrap().abs() <= 1);
}

#[test]
fn a_held_frame_is_one_hold() {
    let (folder, running) = (Folder::new(), code("01:00:00:00", 50));
    let held = running[..1920].repeat(50);
    folder.save_audio("a.wav", &[&[&held[..], &running].concat()]);
    let report = folder.json("a.wav");
    assert_eq!(
        [&report["hold_count"], &report["holds"][0]["frames"], &report["run_count"], &report["frames"]],
        [1, 51, 1, 100]
    );
    assert_eq!((&report["fault_count"], &report["pooled"]), (&json!(1), &Value::Null));
    assert!(folder.ok("read a.wav").out.contains("held"));

    folder.save_audio("b.wav", &[&held]);
    assert_eq!(folder.json("b.wav")["start"], Value::Null);
    folder.refuses("stamp b.wav --dry-run", "stands still");
}

#[test]
fn a_frame_out_of_order_does_not_end_its_run() {
    let (folder, mut audio) = (Folder::new(), code("01:00:00:00", 50));
    audio.copy_within(21 * 1920..22 * 1920, 23 * 1920);
    folder.save_audio("a.wav", &[&audio]);
    let report = folder.json("a.wav");
    let run = &report["longest_run"];
    assert_eq!(
        [&run["frames"], &run["out_of_order"], &run["missing"], &report["fault_count"]],
        [50, 1, 0, 1]
    );
    assert_eq!(report["faults"][0]["event"], "out-of-order");
    assert_eq!(folder.ok("read a.wav --frames").rows()[23].timecode, "01:00:00:21");
}
