//! The marks' EDLs, read back by OpenTimelineIO.

use std::process::Command;

use biphase_control::{Mark, MarkFormat, Marks};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::programs::{built, run};
use serde_json::{Value, json};

fn mark(label: Label, rate: Rate, note: &str) -> Mark {
    let note = note.to_owned();
    Mark { label, rate, user_bits: UserBits::default(), wall: String::new(), locked: true, note }
}

fn read_back(marks: &[Mark], format: MarkFormat, rate: Rate) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    Marks(marks.to_vec()).export(format, file.as_file()).unwrap();
    let mut reader = Command::new(built("../peers/bin/python"));
    reader.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers/edl_reader.py")).arg(file.path());
    // OpenTimelineIO has drop frame only at the pulled-down rates.
    let fps = if rate == Rate::Fps30Df { Rate::Fps29_97Df } else { rate }.fps();
    serde_json::from_slice(&run(reader.arg(fps.to_string())).stdout).unwrap()
}

#[test]
fn at_every_rate_each_mark_is_on_its_frame_whatever_the_order() {
    for &rate in Rate::ALL {
        let count = |label| Label::parse(label, rate).unwrap().frame_count(rate);
        let minutes_last = count("10:00:59:00") + i64::from(rate.count()) - 1;
        let (days_last, hour) = (rate.frames_per_day() - 1, count("01:00:00:00"));
        let frames = [minutes_last, days_last, hour, minutes_last + 1, minutes_last, hour - 1, hour];
        let note = |index| format!("{index} * LOC: 音響");
        let marks: Vec<_> = (frames.iter().enumerate())
            .map(|(index, &frame)| mark(Label::from_frame_count(frame, rate), rate, &note(index)))
            .collect();

        let mut markers: Vec<_> =
            frames.iter().zip(0..).map(|(&at, index)| (at, "GREEN", note(index))).collect();
        markers.sort();
        let mut events: Vec<_> = markers.iter().map(|marker| (marker.0, 1)).collect();
        events.dedup();
        let expected = json!({ "events": events, "markers": markers });
        assert_eq!(read_back(&marks, MarkFormat::Edl, rate), expected, "{rate}");
        assert_eq!(read_back(&marks, MarkFormat::Resolve, rate)["events"], json!(events), "{rate}");
    }
}

#[test]
fn marks_at_other_rates_are_counted_at_the_commonest_and_say_what_they_were() {
    let marks = [
        ("00:00:03;29", Rate::Fps29_97Df),
        ("00:00:00:00", Rate::Fps25),
        ("00:00:02:49", Rate::Fps50),
        ("00:00:01:00", Rate::Fps25),
    ];
    let marks = marks.map(|(label, rate)| mark(Label::parse(label, rate).unwrap(), rate, "go"));
    let expected = json!([
        [0, "GREEN", "go"],
        [25, "GREEN", "go"],
        [74, "GREEN", "go (was 00:00:02:49 at 50)"],
        [99, "GREEN", "go (was 00:00:03;29 at 29.97df)"],
    ]);
    assert_eq!(read_back(&marks, MarkFormat::Edl, Rate::Fps25)["markers"], expected);
}
