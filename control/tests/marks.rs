//! Marks, saved and exported.

use std::sync::{Arc, Mutex};

use biphase_control::{Command, Control, Face, Mark, MarkEdit, MarkFormat, Marks, Setup};
use biphase_dsp::time::{Label, Rate};

const VERSION_1: &str = include_str!("fixtures/marks-1.json");
const NOTE_ON_ONE_LINE: &str = "=1+1, \"take\" 2 002  AX       V     C        00:00:00:00 音響 ملاحظة";

fn marks() -> Marks {
    serde_json::from_str(VERSION_1).unwrap()
}

fn exported(format: MarkFormat) -> String {
    let mut bytes = Vec::new();
    marks().export(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn version_1_opens_whole_and_a_newer_one_is_refused() {
    assert_eq!(serde_json::to_string_pretty(&marks()).unwrap(), VERSION_1.trim_end());
    let error =
        serde_json::from_str::<Marks>(&VERSION_1.replace("\"version\": 1", "\"version\": 2")).unwrap_err();
    assert!(error.to_string().contains("newer Biphase"));
}

#[test]
fn in_csv_a_note_is_one_field_and_no_formula() {
    let csv = exported(MarkFormat::Csv);
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    let note = format!("'{}", marks().0[0].note);
    assert_eq!(
        rows[0],
        vec!["10:00:59;29", "29.97df", "20261220", "2026-12-20T10:01:00.120+01:00", "true", &note]
    );
    assert_eq!((rows.len(), &rows[1][4]), (2, "false"));
}

#[test]
fn in_an_edl_a_note_cannot_become_an_event() {
    let expected = [
        "TITLE: Biphase marks",
        "FCM: DROP FRAME",
        "FCM: NON-DROP FRAME",
        "",
        "001  AX       V     C        10:00:59:29 10:01:00:00 10:00:59;29 10:01:00;02",
        &format!("* LOC: 10:00:59:29 GREEN   {NOTE_ON_ONE_LINE}"),
        "FCM: DROP FRAME",
        "",
        "002  AX       V     C        23:59:59:28 23:59:59:29 23:59:59;28 23:59:59;29",
        "* LOC: 23:59:59:28 YELLOW  (was 23:59:59:23 at 23.976)",
        "",
    ];
    assert_eq!(exported(MarkFormat::Edl), expected.join("\r\n"));
}

#[test]
fn for_resolve_a_frame_has_one_marker_and_a_note_cannot_become_a_field() {
    let mark = |label, locked, note: &str| {
        let label = Label::parse(label, Rate::Fps25).unwrap();
        Mark { label, rate: Rate::Fps25, locked, note: note.to_owned(), ..marks().0[0].clone() }
    };
    let marks = Marks(vec![
        mark("02:00:00:00", true, "gun |D:500\nagain"),
        mark("01:00:00:24", true, "2 shots"),
        mark("02:00:00:00", false, ""),
    ]);
    let mut bytes = Vec::new();
    marks.export(MarkFormat::Resolve, &mut bytes).unwrap();
    let expected = [
        "TITLE: Biphase marks",
        "FCM: NON-DROP FRAME",
        "",
        "001  001      V     C        01:00:00:24 01:00:01:00 01:00:00:24 01:00:01:00",
        " |C:ResolveColorGreen |M:Mark 2: 2 shots |D:1",
        "",
        "002  001      V     C        02:00:00:00 02:00:00:01 02:00:00:00 02:00:00:01",
        " |C:ResolveColorYellow |M:gun /D:500 again; Mark 3 |D:1",
        "",
    ];
    assert_eq!(String::from_utf8(bytes).unwrap(), expected.join("\r\n"));
}

#[test]
fn audacity_labels_are_in_real_seconds_from_the_chosen_zero() {
    let text = exported(MarkFormat::Audacity(Label::parse("10:00:00:00", Rate::Fps25).unwrap()));
    assert_eq!(
        text,
        format!("60.026633\t60.026633\t{NOTE_ON_ONE_LINE}\n50450.358292\t50450.358292\t23:59:59:23\n")
    );
}

#[test]
fn each_change_reaches_the_disk_while_the_app_runs_and_two_apps_do_not_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/marks.json");
    let [first, second] =
        [Control::new(Face::App, Setup::default()), Control::new(Face::App, Setup::default())];
    first.keep_marks_in(&path);
    second.keep_marks_in(&path);
    first.send(Command::Marks(MarkEdit::Replace(marks())));
    second.send(Command::Marks(MarkEdit::Add(marks().0[1].clone())));
    let is_saved = || std::fs::read_to_string(&path).is_ok_and(|text| text == VERSION_1.trim_end());
    let pauses = std::iter::repeat_with(|| std::thread::sleep(std::time::Duration::from_millis(10)));
    assert!(pauses.take(1000).any(|()| is_saved()));

    drop((first, second));
    for (name, count) in [("marks.json", 2), ("marks-2.json", 1)] {
        let next = Control::new(Face::App, Setup::default());
        next.keep_marks_in(&path.with_file_name(name));
        assert_eq!(next.status().marks.0.len(), count);
    }
}

#[test]
fn a_damaged_file_is_reported_and_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("marks.json");
    std::fs::write(&path, &VERSION_1[..200]).unwrap();
    let faults = Arc::new(Mutex::new(Vec::new()));
    let told = faults.clone();
    let (keeper, found) =
        biphase_control::MarkKeeper::open(&path, move |fault| told.lock().unwrap().extend(fault)).unwrap();
    keeper.keep(Arc::new(marks()));
    drop(keeper);
    assert_eq!(
        (found, std::fs::read_to_string(&path).unwrap().as_str()),
        (Marks::default(), &VERSION_1[..200])
    );
    assert!(
        faults.lock().unwrap()[0].contains("left as it is: EOF while parsing")
            && path.with_file_name("marks-2.json").exists()
    );
}
