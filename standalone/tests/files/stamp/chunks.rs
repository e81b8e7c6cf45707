//! What survives in a stamped WAV file.

use super::{TEN, assert_warns, body, chunks, without_stamp};
use crate::support::{Folder, chunk, code, float_format, riff};

fn data() -> Vec<u8> {
    chunk(b"data", &code("10:00:00:00", 50).into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>())
}

fn stamped(folder: &Folder, file: &[u8]) -> Vec<u8> {
    folder.save("a.wav", file);
    folder.stamp("a.wav --in-place");
    assert_eq!(folder.time_reference("a.wav"), TEN);
    folder.load("a.wav")
}

fn with_ixml(text: &[u8]) -> Vec<u8> {
    riff(&[&float_format(1), &data(), &chunk(b"iXML", text)])
}

#[test]
fn other_chunks_and_a_tag_survive_and_missing_pads_are_added() {
    let (odd, format, data) = (chunk(b"note", b"odd"), float_format(1), data());
    let tag = [&b"TAGTitle"[..], &[0; 120]].concat();
    let file = [riff(&[&odd, &format, &odd, b"x", &data, &odd, b"\0"]), tag.clone()].concat();
    let new = stamped(&Folder::new(), &file);
    let [bext, ixml] = [b"bext", b"iXML"].map(|id| chunk(id, &body(&new[..new.len() - tag.len()], id)));
    assert!(
        new == [riff(&[&odd, b"\0", &format, &odd, b"x", &bext, &ixml, &data, &odd, b"\0"]), tag].concat()
    );
}

#[test]
fn bext_keeps_its_fields_and_notes_every_old_stamp() {
    let folder = Folder::new();
    let mut old = [vec![b'x'; 602], b"A=PCM\0leftover".to_vec()].concat();
    old[338..346].copy_from_slice(&12_345u64.to_le_bytes());
    let once = stamped(&folder, &riff(&[&chunk(b"bext", &old), &float_format(1), &data()]));
    assert_eq!(folder.stamp("a.wav --in-place")["status"], "unchanged");
    assert!(folder.load("a.wav") == once);

    folder.save_audio("b.wav", &[&code("11:00:00:00", 50)]);
    assert_eq!(folder.stamp("a.wav --in-place --from b.wav --rate 50")["previous"]["time_reference"], TEN);
    let new = body(&folder.load("a.wav"), b"bext");
    assert_eq!((&new[..338], &new[346..607]), (&old[..338], &old[346..607]));
    let read = folder.wavinfo("a.wav");
    let lines: Vec<_> = read["history"].as_str().unwrap().lines().collect();
    assert!(lines.len() == 3 && lines[1].ends_with("was 12345"), "{lines:?}");
    assert!(lines[2].contains(&format!("was {TEN}; iXML had TIMECODE_RATE=25/1")), "{lines:?}");
}

#[test]
fn ixml_changes_only_where_the_stamp_is() {
    let text = |rate: &str, flag: &str, low: &str| {
        let text = format!(
            "\u{feff}<?xml version='1.0'?>\r\n<BWFXML><!-- <SPEED> --><NOTE a='>'>Q&A &amp; 録音</NOTE>\
             <USER><![CDATA[</BWFXML>]]><SPEED><TIMECODE_RATE>x</TIMECODE_RATE></SPEED></USER>\
             <UBITS>12311803</UBITS><SPEED><NOTE/><TIMECODE_RATE>{rate}</TIMECODE_RATE>{flag}\
             <TIMESTAMP_SAMPLE_RATE>48000</TIMESTAMP_SAMPLE_RATE>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>0000000000</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>{low}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>\
             <BEXT><BWF_TIME_REFERENCE_LOW>{low}</BWF_TIME_REFERENCE_LOW></BEXT><TAPE>"
        );
        [text.as_bytes(), b"Latin \xE9</TAPE></BWFXML>"].concat()
    };
    let old = text("30000/1001", "<TIMECODE_FLAG/>", "7");
    let new = text("25/1", "<TIMECODE_FLAG>NDF</TIMECODE_FLAG>", &TEN.to_string());
    for (filler, size) in [(0, 2000), (b' ', 2000), (b' ', 0)] {
        let padded = |text: &[u8]| {
            let mut text = text.to_vec();
            text.resize(size.max(text.len()).next_multiple_of(2), filler);
            text
        };
        let written = body(&stamped(&Folder::new(), &with_ixml(&padded(&old))), b"iXML");
        assert_eq!(written.escape_ascii().to_string(), padded(&new).escape_ascii().to_string());
    }
}

#[test]
fn sparse_ixml_gains_what_it_lacks_and_broken_ixml_is_kept() {
    let folder = Folder::new();
    for (text, scene, is_broken) in [
        (&b"<BWFXML><SCENE>2C</SCENE></BWFXML>"[..], Some("2C"), false),
        (b"<BWFXML><SPEED /><SCENE>2C</SCENE></BWFXML>\0", Some("2C"), false),
        (b"<BWFXML/>", None, false),
        (b"\0\0\0\0", None, false),
        (b"<BWFXML><SCENE>2C</SCENE><NOTE>a < b</NOTE></BWFXML>", Some("2C"), true),
        (b"<BWFXML><SCENE>2C</SCENE><SPEED><TIMEC", Some("2C"), true),
        (b"\xFF\xFE<\0B\0", None, true),
    ] {
        folder.save("a.wav", &with_ixml(text));
        let report = folder.stamp("a.wav --in-place");
        let read = folder.wavinfo("a.wav");
        assert_eq!((read["scene"].as_str(), read["speed"]["TIMECODE_RATE"].as_str()), (scene, Some("25/1")));
        assert_eq!(without_stamp(&folder.load("a.wav")).len(), 2 + usize::from(is_broken));
        if is_broken {
            assert_warns(&report, "iXML is broken");
            assert_eq!(body(&folder.load("a.wav"), b"oXML"), text);
        }
    }
}

#[test]
fn each_of_two_stamps_is_replaced() {
    let bext = chunk(b"bext", &[0; 400]);
    let new = stamped(&Folder::new(), &riff(&[&bext, &float_format(1), &data(), &bext]));
    let stamps =
        chunks(&new).into_iter().filter(|(id, body)| id == b"bext" && body[338..346] == TEN.to_le_bytes());
    assert_eq!(stamps.count(), 2);
}

#[test]
fn rf64_stays_rf64() {
    let folder = Folder::new();
    folder.take("plain.wav");
    folder.peer("ffmpeg -i plain.wav -rf64 always long.wav");
    let new = stamped(&folder, &folder.load("long.wav"));
    assert_eq!(
        (&new[..8], &new[20..28]),
        (&b"RF64\xFF\xFF\xFF\xFF"[..], &(new.len() as u64 - 8).to_le_bytes()[..])
    );
    assert_eq!(folder.wavinfo("a.wav")["samples"], 96_000);
}

#[test]
fn an_unfinished_file_keeps_all_its_audio() {
    let (folder, audio) = (Folder::new(), data().split_off(8));
    for (size, written) in [(0, 384_000), (u32::MAX, 384_000), (4000, 4000), (1 << 30, 1u32 << 30)] {
        let new = stamped(&folder, &riff(&[&float_format(1), b"data", &size.to_le_bytes(), &audio]));
        assert!(new.ends_with(&[&written.to_le_bytes()[..], &audio].concat()), "{size}");
    }
}

#[test]
fn an_absurd_size_is_refused_before_or_after_the_audio() {
    let (folder, format, data) = (Folder::new(), float_format(1), data());
    for id in [b"iXML", b"bext", b"LIST"] {
        let absurd = [&id[..], b"\xF0\xFF\xFF\xFFtext"].concat();
        for file in [riff(&[&format, &absurd, &data]), riff(&[&format, &data, &absurd])] {
            folder.save("a.wav", &file);
            folder.refuses("stamp a.wav --in-place", "claims 4294967280 bytes");
            assert!(folder.load("a.wav") == file);
        }
    }
}
