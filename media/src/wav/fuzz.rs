//! Seeded mutation of the two parsers that meet the most foreign input: chunks and labels.
//!
//! `BIPHASE_FUZZ_ROUNDS` makes the run longer.

use std::io::Cursor;

use biphase_dsp::time::{Label, Rate};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::writer::{chunk, long_sizes};
use super::xml::Document;
use super::{Chunks, Format, Stamp, bext, ixml, restamp};
use crate::pcm::Encoding;

const STAMP: Stamp =
    Stamp { time_reference: 1 << 33, sample_rate: 48_000, rate: Rate::Fps25, user_bits: None };
const XML: &[u8] = b"\xEF\xBB\xBF<?xml version='1.0'?><BWFXML><NOTE>a&b</NOTE><SPEED><TIMECODE_FLAG/>\
    <TIMECODE_RATE>24/1</TIMECODE_RATE></SPEED></BWFXML>\0\0";
const CHUNK_WORDS: &[u8] =
    b"data|bext|iXML|ds64|RF64|TAG|\xFF\xFF\xFF\xFF|\0\0\0\0|\x01\0\0\0|\xFF\xFF\xFF\x7F";
const XML_WORDS: &[u8] = b"<|>|/>|</|<SPEED>|</SPEED>|<SPEED/>|<BWFXML>|</BWFXML>|<!--|-->|<![CDATA[|]]>|\
    <!DOCTYPE |<?|&|'|\xEF\xBB\xBF|<TIMECODE_RATE>|<BEXT/>";
const LABEL_WORDS: &str = ":|;|.|,|-| |：|９|٣|0|00|24|59|60|99|4294967296|\u{feff}|\u{a0}|+";

fn config() -> ProptestConfig {
    let cases = std::env::var("BIPHASE_FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap());
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Default::default() }
}

/// `seed` with a few stretches replaced by one of `words` or by any bytes.
fn mutated(seed: impl Strategy<Value = Vec<u8>>, words: &[u8]) -> impl Strategy<Value = Vec<u8>> {
    let words: Vec<_> = words.split(|&byte| byte == b'|').map(<[u8]>::to_vec).collect();
    let word = prop_oneof![select(words), prop::collection::vec(any::<u8>(), 0..3)];
    let edits = prop::collection::vec((any::<Index>(), word, prop::option::of(0..9usize)), 0..5);
    (seed, edits).prop_map(|(mut bytes, edits)| {
        for (at, word, length) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length.unwrap_or(word.len())), word);
        }
        bytes
    })
}

/// Short chunks in any order, so that most mutations meet a header.
fn file() -> impl Strategy<Value = Vec<u8>> {
    let format = Format { sample_rate: 48_000, channels: 1, encoding: Encoding::U8 }.to_bytes();
    let parts = vec![
        chunk(b"fmt ", &format),
        chunk(b"data", b"audio"),
        chunk(b"data", b"more"),
        chunk(b"bext", b"short"),
        chunk(b"iXML", b"<BWFXML/>"),
        chunk(b"note", b"odd")[..11].to_vec(),
        long_sizes(0, 5, 5),
    ];
    (select(vec![b"RIFF", b"RF64"]), prop::collection::vec(select(parts), 1..7))
        .prop_map(|(form, parts)| chunk(form, &[b"WAVE", &parts.concat()[..]].concat()))
}

/// Whatever is not refused has the stamp, and the same audio and other chunks.
fn check_file(old: &[u8]) {
    let mut file = Cursor::new(old);
    let Ok(chunks) = Chunks::walk(&mut file) else { return };
    assert!(chunks.iter().all(|chunk| chunk.offset + chunk.size <= old.len() as u64));
    let Ok(plan) = restamp(&mut file, &chunks, &STAMP, "LTC", Default::default()) else { return };
    let mut new = Vec::new();
    plan.rewrite.write(&mut file, &mut new, |_| Ok(())).unwrap();

    let bodies = |bytes: &[u8], chunks: &Chunks| -> Vec<([u8; 4], Vec<u8>)> {
        chunks
            .iter()
            .map(|chunk| (chunk.id, chunk.read(&mut Cursor::new(bytes), u64::MAX).unwrap()))
            .collect()
    };
    let (before, after) =
        (bodies(old, &chunks), bodies(&new, &Chunks::walk(&mut Cursor::new(&new)).unwrap()));
    let stamp = after.iter().find(|(id, _)| id == b"bext").and_then(|(_, body)| bext::time_reference(body));
    assert_eq!(stamp, Some(STAMP.time_reference));
    let mut after = after.iter();
    for chunk in before.iter().filter(|(id, _)| !matches!(id, b"bext" | b"iXML" | b"ds64")) {
        assert!(after.any(|new| new == chunk), "{} in {}", chunk.0.escape_ascii(), old.escape_ascii());
    }
}

fn check_ixml(old: &[u8]) {
    let new = ixml::restamp(old, &STAMP, &[]).body;
    let rate = Document::parse(&new).and_then(|document| document.get(&["SPEED", "TIMECODE_RATE"]));
    assert_eq!(rate.as_deref(), Some("25/1"), "{}", old.escape_ascii());
    assert_eq!(ixml::restamp(&new, &STAMP, &[]).body, new, "{}", old.escape_ascii());
}

#[test]
fn filling_an_empty_element_leaves_its_namesake_alone() {
    check_ixml(b"<BWFXML><SPEED/><SPEED><TIMECODE_RATE>24/1</TIMECODE_RATE></SPEED></BWFXML>");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_chunks_are_refused_or_kept(bytes in mutated(file(), CHUNK_WORDS)) {
        check_file(&bytes);
    }

    #[test]
    fn any_ixml_takes_the_stamp(bytes in mutated(Just(XML.to_vec()), XML_WORDS)) {
        check_ixml(&bytes);
    }

    #[test]
    fn any_text_is_refused_or_a_label_that_exists(
        bytes in mutated(
            select(vec!["00:01:00;02", "23595929", "1.2.3"]).prop_map(Vec::from),
            LABEL_WORDS.as_bytes(),
        ),
        rate in select(Rate::ALL),
    ) {
        match Label::parse(&String::from_utf8_lossy(&bytes), rate) {
            Ok(label) => {
                assert_eq!(Label::from_frame_count(label.frame_count(rate), rate), label);
                assert_eq!(Label::parse(&label.to_string(), rate), Ok(label));
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
}
