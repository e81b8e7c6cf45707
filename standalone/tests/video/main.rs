//! `biphase vitc`, run as a user runs it, with ffmpeg and GStreamer as the peers.

mod ancillary;
mod compare;
mod gstreamer;
mod interface;
mod peer;
#[allow(dead_code, reason = "the tests of the audio commands use the rest")]
#[path = "../files/support.rs"]
mod support;
mod word_stream;
mod y4m;

use biphase_dsp::ltc::Word;
use biphase_dsp::time::{Label, Rate};
use biphase_dsp::vitc::{Code, Field, Reader};

use self::support::{Ended, Folder};

#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
struct Row {
    picture: usize,
    field: u8,
    line: usize,
    timecode: String,
    user_bits: String,
    field_mark: u8,
}

fn rows(ended: &Ended) -> Vec<Row> {
    csv::Reader::from_reader(ended.out.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn labels(start: &str, rate: &str, count: usize) -> Vec<String> {
    let rate: Rate = rate.parse().unwrap();
    let start = Label::parse(start, rate).unwrap();
    (0..count).map(|picture| start.wrapping_add(picture as i64, rate).to_string()).collect()
}

/// Both fields of every picture are there, with these labels, and nothing else is.
#[track_caller]
fn assert_fields(rows: &[Row], labels: &[String]) {
    let read: Vec<_> = rows.iter().map(|row| (row.picture, row.field, &row.timecode)).collect();
    let owed =
        labels.iter().enumerate().flat_map(|(picture, label)| [1, 2].map(|field| (picture, field, label)));
    assert_eq!(read, owed.collect::<Vec<_>>());
}

/// Saves ffmpeg's moving test pattern, after `filters`.
fn pattern(folder: &Folder, name: &str, size: &str, fps: &str, count: usize, filters: &str) {
    folder.peer(&format!(
        "ffmpeg -y -f lavfi -i testsrc2=s={size}:r={fps} -frames:v {count} -vf {filters} -strict -1 {name}"
    ));
}

#[test]
fn drawing_and_reading_a_line_do_not_allocate() {
    let (mut reader, mut luma) = (Reader::new(720), [0.0; 720]);
    let allocations = allocation_counter::measure(|| {
        Code::new(Word::default(), Field::Second, Rate::Fps25).draw(&mut luma);
        assert!(reader.read(&luma).is_some());
    });
    assert_eq!(allocations.count_total, 0);
}
