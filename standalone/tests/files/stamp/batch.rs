//! Folders, names and reports.

use serde_json::Value;

use super::TEN;
use crate::support::{Ended, Folder};

#[test]
fn a_folder_keeps_its_shape_and_a_bad_file_stops_no_other() {
    let folder = Folder::new();
    ["card/a.WAV", "card/day 2/録音.wav"].iter().for_each(|name| folder.take(name));
    folder.save_audio("card/quiet.wav", &[&[0.0; 48_000]]);
    for name in ["card/bad.wav", "card/._a.WAV", "card/notes.txt"] {
        folder.save(name, b"RIFF....WAVE");
    }
    let (files, original) = (folder.files(), folder.load("card/a.WAV"));
    let dry = folder.run("stamp card --output out/new --dry-run");
    assert!(dry.out.ends_with("2 would be stamped, 1 without code, 1 failed; nothing was written\n"));
    assert!(!folder.0.path().join("out").exists());

    let ended = folder.run("stamp card --output out/new --json");
    let status = |line| serde_json::from_str::<Value>(line).unwrap()["status"].take();
    assert_eq!(
        ended.out.lines().map(status).collect::<Vec<_>>(),
        ["stamped", "failed", "stamped", "no-code"]
    );
    assert_eq!(ended.status, 2);
    assert_eq!(folder.files()[files.len()..], ["out/new/a.WAV", "out/new/day 2/録音.wav"]);
    assert_eq!(folder.time_reference("out/new/a.WAV"), TEN);
    assert!(folder.load("card/a.WAV") == original);

    let quiet = folder.load("card/quiet.wav");
    assert_eq!(folder.run("stamp card/quiet.wav --in-place").status, 1);
    assert!(folder.load("card/quiet.wav") == quiet);
}

#[test]
fn nothing_is_replaced_unasked() {
    let folder = Folder::new();
    folder.take("a.wav");
    folder.refuses("stamp a.wav", "--in-place");
    folder.ok("stamp . --output out");
    folder.save("out/a.wav", b"precious");
    folder.refuses("stamp . --output out", "--force");
    folder.refuses("stamp . --output out --dry-run", "--force");
    assert_eq!(folder.load("out/a.wav"), b"precious");
    folder.refuses("stamp a.wav --output . --force", "would replace the input");
    folder.refuses("stamp a.wav --output a.wav", "not a folder");
    folder.ok("stamp . --output out --force");
    assert_eq!(folder.files(), ["a.wav", "out/a.wav"]);
    assert_eq!(folder.time_reference("out/a.wav"), TEN);
}

#[test]
fn inputs_with_one_name_keep_their_folders() {
    let folder = Folder::new();
    ["in/a/x/T1.wav", "in/b/x/t1.wav"].iter().for_each(|name| folder.take(name));
    folder.ok("stamp in/a/x/T1.wav in/b/x/t1.wav in/b/../a/x/T1.wav --output o1");
    folder.ok("stamp in/a/x in/b/x --output o2");
    assert_eq!(folder.files()[2..], ["o1/a/x/T1.wav", "o1/b/x/t1.wav", "o2/a/x/T1.wav", "o2/b/x/t1.wav"]);
}

#[test]
fn the_table_lines_up_whatever_the_names() {
    let (folder, names) = (Folder::new(), ["-a b.wav", "録音.wav"]);
    names.iter().for_each(|name| folder.take(name));
    let ended = Ended::from(folder.command("stamp --in-place --").args(names).output().unwrap());
    let table = "\
File      Channel  Rate  Start        Was  Drift     Runs  Result
-a b.wav  1        25    10:00:00:00  -    +0.0 ppm  1     stamped
録音.wav  1        25    10:00:00:00  -    +0.0 ppm  1     stamped

2 stamped
";
    let drift = folder.stamp("録音.wav --dry-run")["drift_ppm"].as_f64().unwrap();
    assert_eq!((ended.out, ended.status), (table.replace("+0.0", &format!("{drift:+.1}")), 0));
}
