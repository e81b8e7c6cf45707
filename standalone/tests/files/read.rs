//! The channel search, the summary and the handling of several files.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Ended, Folder, code, random, scaled};

#[test]
fn the_source_is_preferred_to_its_leaks_and_read_from_its_first_frame() {
    let (folder, code, mut random) = (Folder::new(), code("10:00:00:00", 200), random(1));
    let loud_and_noisy: Vec<_> =
        code.iter().map(|x| 2.0 * x + (random() % 1000) as f32 / 2000.0 - 0.25).collect();
    folder.save_audio("a.wav", &[&scaled(&code, 0.0), &scaled(&code, 0.05), &loud_and_noisy, &code, &code]);
    let rows = folder.ok("read a.wav --frames").rows();
    assert_eq!(rows.len(), 200);
    assert!(
        rows.iter()
            .zip(0..)
            .all(|(row, n)| row.channel == 4 && (row.start - f64::from(n * 1920)).abs() < 0.1)
    );
    assert_eq!(folder.json("a.wav --channel auto")["other_channels"], json!([2, 3, 5]));
    assert_eq!(folder.json("a.wav --channel 2")["channel"], 2);
    assert_eq!(folder.run("read a.wav --channel 1").status, 1);
    folder.refuses("read a.wav --channel 6", "only channels 1 to 5");
    folder.refuses("read a.wav --channel 0", "count from 1");
}

#[test]
fn the_start_comes_from_the_longest_run_across_a_dropout_and_midnight() {
    let folder = Folder::new();
    let mut audio = [&code("05:00:00:00", 30)[500..], &code("00:00:00:10", 100)].concat();
    audio[100_000..104_000].fill(0.0);
    folder.save_audio("a.wav", &[&audio]);
    let report = folder.json("a.wav");
    assert_eq!(
        report["start"],
        json!({"timecode": "23:59:59:05", "offset": 500, "time_reference": 4_147_162_100u64})
    );
    assert_eq!(report["run_count"], 2);
    assert_eq!([&report["runs"][1]["frames"], &report["runs"][1]["missing"]], [97, 3]);
    let summary = folder.ok("read a.wav").out;
    for part in ["23:59:59:05 + 500 samples", "run 2, the longest of 2", "3 unreadable", "-18.0 dBFS"] {
        assert!(summary.contains(part), "{summary}");
    }
}

#[test]
fn faults_are_listed_with_their_time_code_and_their_place() {
    let folder = Folder::new();
    let mut audio = [code("01:00:00:00", 50), code("02:00:00:00", 50), vec![0.0; 96_000]].concat();
    audio[20 * 1920 + 100..25 * 1920 - 100].fill(0.0);
    folder.save_audio("a.wav", &[&audio]);
    let report = folder.json("a.wav");
    let faults = report["faults"].as_array().unwrap().iter();
    let place = |fault: &serde_json::Value| (fault["sample"].as_f64().unwrap() / 1920.0).round();
    let found: Vec<_> = faults.map(|f| json!([f["event"], f["timecode"], place(f)])).collect();
    let owed = json!([
        ["dropout", "01:00:00:19", 20.0],
        ["jump", "02:00:00:00", 50.0],
        ["dropout", "02:00:01:24", 100.0]
    ]);
    assert_eq!((json!(found), &report["fault_count"]), (owed, &json!(3)));
    assert!(folder.ok("read a.wav").out.contains("02:00:00:00      0:02.000  jump from 01:00:01:24"));

    folder.save_audio("clean.wav", &[&code("01:00:00:00", 50)]);
    assert_eq!(folder.json("clean.wav")["faults"], json!([]));
}

#[test]
fn endless_jumps_are_counted_but_not_all_kept() {
    let (folder, piece) = (Folder::new(), code("01:00:00:00", 2));
    folder.save_audio("a.wav", &[&[piece.repeat(1100), code("02:00:00:00", 30)].concat()]);
    let report = folder.json("a.wav");
    assert_eq!(report["run_count"], 1101);
    assert_eq!(report["runs"].as_array().unwrap().len(), 1000);
    assert_eq!((&report["fault_count"], report["faults"].as_array().unwrap().len()), (&json!(1100), 1000));
    assert_eq!(report["longest_run"]["first"], "02:00:00:00");
    assert!(folder.ok("read a.wav").out.contains("and 1080 more runs"));
}

#[test]
fn files_are_reported_in_order_and_a_bad_one_stops_nothing() {
    let folder = Folder::new();
    let names: Vec<_> = (0..40).map(|number| format!("{number}.wav")).collect();
    for (number, name) in names.iter().enumerate() {
        folder.save_audio(name, &[&code("01:00:00:00", if number % 7 == 0 { 200 } else { 5 })]);
    }
    folder.save_audio("silent.wav", &[&[0.0; 4800]]);
    let ended = folder.run(&format!("read --frames missing.wav . {} silent.wav", names.join(" ")));
    let mut order: Vec<_> = ended.rows().into_iter().map(|row| row.file).collect();
    order.dedup();
    assert_eq!((ended.status, order), (2, names));
    assert!(
        ["missing.wav", "folder", "silent.wav: no time code"].iter().all(|part| ended.err.contains(part))
    );
    assert_eq!(folder.run("read 1.wav silent.wav").status, 1);
    assert!(folder.run("read --json missing.wav").out.contains("\"error\""));
}

#[test]
fn a_name_stays_text_in_csv() {
    let (folder, name) = (Folder::new(), "=1+1, 録音.wav");
    folder.save_audio(name, &[&code("01:00:00:00", 5)]);
    let ended = Ended::from(folder.command("read --frames").arg(name).output().unwrap());
    assert_eq!(ended.rows()[0].file, format!("./{name}"));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (folder, name) = (Folder::new(), format!("{}.wav", "long".repeat(50)));
    folder.save_audio(&name, &[&code("01:00:00:00", 1000)]);
    for files in [name.clone(), format!("{name} ").repeat(50)] {
        let mut command = folder.command(&format!("read --frames {files}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let ended = Ended::from(child.wait_with_output().unwrap());
        assert_eq!((ended.status, ended.err.as_str()), (0, ""));
    }
}
