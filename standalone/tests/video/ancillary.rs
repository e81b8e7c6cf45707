//! Ancillary time code in 260M and 125M streams. No test here needs a peer.

use super::interface::*;
use super::{Ended, Folder};

const HEADER: &str = "picture,field,line,timecode,user_bits,field_mark,carrier";
const TEN: u32 = 0x1000_0000;
const CAPTIONS: [u8; 7] = [0x61, 0x02, 0x8C, 0x94, 0x2C, 0, 0];

/// The rows that `read` prints for `bytes`, and its warnings.
#[track_caller]
pub fn read(bytes: &[u8], flags: &str) -> (Vec<String>, String) {
    let folder = Folder::new();
    folder.save("in", bytes);
    let Ended { out, err, .. } = folder.ok(&format!("vitc read in {flags}"));
    assert_eq!(out.lines().next(), Some(HEADER));
    (out.lines().skip(1).map(|row| row.replace(",00000000,", ",")).collect(), err)
}

/// The copy that `write` makes of `bytes` from 10:00:00:00, and what it says.
#[track_caller]
fn write(bytes: &[u8], flags: &str) -> (Vec<u8>, String) {
    let folder = Folder::new();
    folder.save("in", bytes);
    let ended = folder.ok(&format!("vitc write in out --rate 29.97 --start 10:00:00:00 {flags}"));
    (folder.load("out"), ended.err)
}

/// The packets that `write` owes a blank 260M stream.
fn add_code(stream: &mut Interface, frames: usize) -> &mut Interface {
    for (frame, label) in (0..frames).zip(TEN..) {
        stream.put(1125 * frame + 9, 8, &atc(1, label)).put(1125 * frame + 571, 8, &atc(2, label | MARK));
    }
    stream
}

const FIRST_FRAME: [&str; 2] = ["0,1,9,10:00:00:00,0,atc-vitc", "0,2,571,10:00:00:00,1,atc-vitc"];

#[test]
fn only_the_packets_words_change_however_a_260m_stream_is_stored() {
    for (pack, skipped) in [(BYTES, 1), (LITTLE, 0), (BIG, 3), (LITTLE_HIGH, 1), (BIG_HIGH, 4401)] {
        let mut stream = Interface::hd(590, pack);
        let (copy, said) = write(&stream.bytes[skipped..], "");
        assert!(copy == add_code(&mut stream, 1).bytes[skipped..]);
        assert_eq!(said, "1 pictures, 10:00:00:00 to 10:00:00:00 at 29.97, in packets on lines 9, 571\n");
        assert_eq!(read(&copy, ""), (FIRST_FRAME.map(String::from).into(), String::new()));
    }
    // Luma before colour.
    let mut stream = Interface::hd(590, BYTES);
    stream.bytes.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
    stream.channel = 0;
    assert!(write(&stream.bytes, "").0 == add_code(&mut stream, 1).bytes);
}

#[test]
fn lines_of_1125_are_counted_wherever_the_stream_starts_and_ends() {
    let mut stream = Interface::hd(1125 + 580, BYTES);
    add_code(&mut stream, 2);
    let rows = |from: (usize, usize), to: (usize, usize)| {
        let (rows, _) = read(&stream.bytes[stream.byte(from.0, from.1)..stream.byte(to.0, to.1)], "");
        rows.iter().map(|row| row.rsplitn(3, ',').last().unwrap().to_owned()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(rows((9, 0), (1125 + 10, 0)), "0,1,9,10:00:00:00 0,2,571,10:00:00:00 1,1,9,10:00:00:01");
    assert_eq!(rows((565, 77), (1125 + 9, 20)), "0,2,571,10:00:00:00");
    assert_eq!(rows((900, 1000), (1125 + 572, 5)), "0,1,9,10:00:00:01 0,2,571,10:00:00:01");
    // F does not change here, so V has to tell.
    assert_eq!(rows((2, 0), (60, 0)), "0,1,9,10:00:00:00");

    // A line that comes twice does not split its picture.
    let repeated = [&stream.bytes[..stream.byte(1401, 0)], &stream.bytes[stream.byte(1400, 0)..]];
    assert_eq!(read(&repeated.concat(), "").0[3], "1,2,571,10:00:00:01,1,atc-vitc");

    // 1080i differs from 260M in V alone.
    let state = |line: usize| (line > 563, !matches!(line, 21..=560 | 584..));
    let mut stream = Interface::new(2, [2200, HD_VANC], (1..=590).map(state), BYTES);
    assert_eq!(read(&add_code(&mut stream, 1).bytes, "").0, FIRST_FRAME);
}

#[test]
fn damaged_references_and_a_lost_word_do_not_move_the_packets() {
    let mut stream = Interface::hd(590, BYTES);
    for (line, at) in (1..=590).flat_map(|line| [(line, 0), (line, HD_VANC - 4)]) {
        // One wrong bit in one channel, and in the other one or two.
        let start = stream.byte(line, at + line % 4);
        stream.bytes[start + line % 2] ^= 1 << (line / 4 % 8);
        stream.bytes[start + 1 - line % 2] ^= [1, 3][line / 2 % 2] << (line / 8 % 7);
    }
    // Line 570 has no references at all, and a word is lost before it.
    stream.put(570, 0, &[0x040; 4]).put(570, HD_VANC - 4, &[0x040; 4]);
    let (mut damaged, lost) = (stream.bytes.clone(), stream.byte(300, 1000));
    damaged.remove(lost);
    add_code(&mut stream, 1).bytes.remove(lost);
    assert!(write(&damaged, "").0 == stream.bytes);
    let (rows, warnings) = read(&stream.bytes, "");
    assert_eq!(rows, FIRST_FRAME);
    assert!(
        warnings.contains("read as corrected") && warnings.contains("references are lost: 1"),
        "{warnings}"
    );
}

#[test]
fn words_lost_just_before_a_packet_or_from_one_harm_no_other() {
    let mut stream = Interface::hd(590, BYTES);
    stream.put(9, 8, &atc(1, 0)).put(571, 8, &atc(2, 0)).put(571, 30, &packet(&CAPTIONS));
    let lost = stream.byte(6, 2000) + 1..stream.byte(8, 2100);
    let cut = |stream: &Interface| [&stream.bytes[..lost.start], &stream.bytes[lost.end..]].concat();
    let copy = write(&cut(&stream), "").0;
    assert!(copy == cut(stream.put(9, 8, &atc(1, TEN)).put(571, 42, &atc(2, TEN | MARK))));
    assert_eq!(read(&copy, "").0, FIRST_FRAME);
}

/// A frame as equipment might leave it.
fn busy() -> Interface {
    let (mut stream, old) = (Interface::hd(590, LITTLE), 0x0102_0304);
    let deleted = packet(&[&[0x80], &time_code(1, 0x0909_0909, 0)[1..]].concat());
    // The serial interface's line number and CRC come first.
    let line_9 = [vec![0x224, 0x200, 0x1A5, 0x2C3], deleted, atc(1, old), packet(&CAPTIONS)];
    stream.put(9, 4, &line_9.concat());
    stream.put(11, HD_VANC, &[atc(3, 0x0808_0808), atc(0x7F, 0x0707_0707)].concat());
    stream.put(11, HD_VANC + 500, &atc(0, 0x0506_0708 | DROP));
    stream.put(571, 4, &packet(&CAPTIONS));
    stream.channel = 0;
    stream.put(571, 4, &atc(2, 0x0606_0606)).channel = 1;
    stream
}

#[test]
fn each_type_of_packet_is_a_row_and_other_data_is_none() {
    let mut stream = busy();
    // Some devices send the first field's type in both.
    stream.put(572, 200, &packet(&time_code(1, 0x0102_0304, 0x8765_4321)));
    let all = [
        "0,1,9,01:02:03:04,0,atc-vitc",
        "0,1,11,05:06:07;08,0,atc-ltc",
        "0,2,572,01:02:03:04,87654321,0,atc-vitc",
    ];
    assert_eq!(read(&stream.bytes, ""), (all.map(String::from).into(), String::new()));
    assert_eq!(read(&stream.bytes, "--carrier ATC-LTC").0, all[1..2]);
    assert_eq!(read(&stream.bytes, "--lines 10,573").0, all[1..]);
}

#[test]
fn a_bad_packet_gives_no_label_and_is_mended_by_write() {
    let mut stream = Interface::hd(60, LITTLE);
    let flipped = |flips: &[(usize, u16)]| {
        let mut words = atc(1, 0x0102_0301);
        flips.iter().for_each(|(at, bits)| words[*at] ^= bits);
        words
    };
    // A wrong checksum; wrong parity under a right checksum; a wrong bit 9; and two labels that do not exist.
    let bad = [
        flipped(&[(22, 1)]),
        flipped(&[(6, 0x10), (7, 0x10)]),
        flipped(&[(10, 0x200)]),
        atc(1, 0x2500_0000),
        atc(1, 0x0001_0000 | DROP),
    ];
    stream.put(9, 8, &bad.concat()).put(10, 8, &atc(0, TEN));
    let (rows, warnings) = read(&stream.bytes, "");
    assert_eq!(rows, ["0,1,10,10:00:00:00,0,atc-ltc"]);
    assert!(warnings.contains("left out: 5"), "{warnings}");
    assert!(write(&stream.bytes, "--carrier atc-vitc").0 == stream.put(9, 8, &atc(1, TEN).repeat(5)).bytes);
}

#[test]
fn old_packets_are_replaced_where_they_are_and_all_others_stay() {
    let (old, mut new) = (busy(), busy());
    new.put(9, 8 + 23, &atc(1, TEN)).put(571, 4 + 12, &atc(2, TEN | MARK));
    let (copy, said) = write(&old.bytes, "--carrier atc-vitc");
    assert!(copy == new.bytes && said.contains("line 11 has ancillary time code already"), "{said}");
    let (copy, said) = write(&old.bytes, "");
    assert!(copy == new.put(11, HD_VANC + 500, &atc(0, TEN)).bytes && !said.contains("warning"), "{said}");
}

#[test]
fn a_full_line_passes_the_packet_on_and_no_room_is_an_error() {
    let mut stream = Interface::hd(590, BYTES);
    // 22 words are left on line 9, and 23 on line 571.
    stream.put(9, 4, &[packet(&[0x50; 2 + 236]), packet(&[0x50; 2])].concat());
    stream.put(571, 4, &[packet(&[0x50; 2 + 228]), packet(&[0x50; 2]), packet(&[0x50; 2])].concat());
    let folder = Folder::new();
    folder.save("in", &stream.bytes[..stream.byte(60, 0)]);
    folder.refuses("vitc write in out --rate 30 --start 0 --lines 9", "no room");
    assert!(!folder.0.path().join("out").exists());
    assert!(write(&stream.bytes, "--lines 9").1.contains("missing or full: 1"));
    let copy = write(&stream.bytes, "--carrier atc").0;
    stream.put(10, 8, &[atc(1, TEN), atc(0, TEN)].concat()).put(571, 253, &atc(2, TEN | MARK));
    assert!(copy == stream.bytes);
}

#[test]
fn a_125m_stream_gets_packets_only_when_asked_and_never_in_its_picture() {
    for (pack, blanked, at) in [(LITTLE_HIGH, 19, SD_VANC), (BYTES, 9, 4)] {
        let mut stream = Interface::sd(1, blanked, pack);
        assert_eq!(
            read(&write(&stream.bytes, "").0, "").0,
            ["0,1,14,10:00:00:00,0,vitc", "0,2,277,10:00:00:00,1,vitc"]
        );
        stream.put(12, at, &packet(&CAPTIONS[..6]));
        let copy = write(&stream.bytes, "--carrier atc-vitc").0;
        assert!(copy == stream.put(12, at + 11, &atc(1, TEN)).put(275, at, &atc(2, TEN | MARK)).bytes);
    }
    // VITC on the packets' line sends them to its horizontal space.
    let (copy, said) = write(&Interface::sd(1, 19, BIG).bytes, "--carrier vitc,atc --lines 12");
    assert!(said.ends_with("on lines 12, 275, and in packets on lines 12, 275\n"), "{said}");
    let rows = [
        "1,12,10:00:00:00,0,vitc",
        "1,12,10:00:00:00,0,atc-vitc",
        "1,12,10:00:00:00,0,atc-ltc",
        "2,275,10:00:00:00,1,vitc",
        "2,275,10:00:00:00,1,atc-vitc",
    ];
    assert_eq!(read(&copy, "").0, rows.map(|row| format!("0,{row}")));
    assert!(write(&copy, "--lines 12").1.contains("add atc-vitc to --carrier"));
    assert!(write(&copy, "--carrier atc").1.contains("add vitc to --carrier"));
}

#[test]
fn compare_takes_one_carrier_and_the_rate_of_260m_from_the_ltc() {
    let (folder, mut stream) = (Folder::new(), Interface::hd(3 * 1125, BYTES));
    stream.put(9, 8, &atc(1, TEN + 2)).put(2 * 1125 + 9, 8, &atc(1, TEN + 4));
    for frame in 0..3 {
        stream.put(1125 * frame + 10, 8, &atc(0, TEN + frame as u32));
    }
    folder.save("hd", &stream.bytes);
    folder.ok("write ltc.wav --rate 29.97 --start 10:00:00:00 --duration 1s");
    let ended = folder.ok("vitc compare hd --audio ltc.wav");
    assert!(ended.out.ends_with("difference\n0,2,2,10:00:00:02,10:00:00:00,2\n"), "{}", ended.out);
    assert!(
        ended.err.contains("the LTC's 29.97;") && ended.err.contains("1 have no atc-vitc"),
        "{}",
        ended.err
    );
    let ended = folder.ok("vitc compare hd --audio ltc.wav --carrier atc-ltc --rate 29.97");
    assert!(ended.err.starts_with("3 pictures agree and 0 differ"), "{}", ended.err);
}

#[test]
fn what_cannot_hold_packets_is_refused_by_name() {
    let folder = Folder::new();
    folder.save("hd", &Interface::hd(60, BYTES).bytes);
    let ended = folder.run("vitc read hd");
    assert!(ended.status == 1 && ended.err.contains("no ancillary time code"), "{}", ended.err);
    folder.refuses("vitc write hd out --rate 25 --start 0", "use --rate 30");
    folder.refuses("vitc write hd out --rate 30 --start 0 --carrier vitc", "no VITC line");
    folder.refuses("vitc write hd out --rate 30 --start 0 --lines 7", "9 to 20");
    folder.save("y4m", b"YUV4MPEG2 W720 H16 F25:1 Cmono\n");
    folder.refuses("vitc read y4m --carrier atc", "no word stream");
    for (line, lines, message) in [(2640, 9, "25 or 50 frames"), (2200, 1125, "progressive")] {
        let states = (1..=lines).map(|line| (false, line < 42));
        folder.save("other", &Interface::new(2, [line, line - 1920], states, BYTES).bytes);
        folder.refuses("vitc read other", message);
    }
}
