//! Clauses are those of SMPTE 125M.

use std::collections::BTreeSet;

use super::interface::XYZ;
use super::peer::readvitc;
use super::{Ended, Folder, assert_fields, labels, rows};

const LINE: usize = 1716;
const FRAME: usize = 525 * LINE;
const SAV: usize = 272;
const ACTIVE: usize = 276;
const PACKET: [u16; 8] = [0, 0x3FF, 0x3FF, 0x250, 0x101, 0x101, 0x2A5, 0x1F7];

/// Ten-bit words from the EAV of line 1, with ancillary data and a video index. V falls after `blanked` lines.
fn stream(frames: usize, blanked: usize) -> Vec<u16> {
    let line = |number: usize| {
        let (f, v) = (!(4..=265).contains(&number), (1..=blanked).contains(&(number % 263)));
        let mut words = [0x200, 0x040].repeat(LINE / 2);
        for (at, h) in [(0, 1), (SAV, 0)] {
            words[at..at + 4].copy_from_slice(&[
                0x3FF,
                0,
                0,
                XYZ[4 * usize::from(f) + 2 * usize::from(v) + h],
            ]);
        }
        words[4..12].copy_from_slice(&PACKET);
        match number % 263 {
            14 => words[ACTIVE..].iter_mut().step_by(6).for_each(|colour| *colour = 0x204),
            12 | 15 => words[ACTIVE..][..8].copy_from_slice(&PACKET),
            _ => {}
        }
        words
    };
    (1..=525).map(line).collect::<Vec<_>>().concat().repeat(frames)
}

type Pack = fn(&[u16]) -> Vec<u8>;
const BYTES: Pack = |words| words.iter().map(|word| (word >> 2) as u8).collect();
const LITTLE: Pack = |words| words.iter().flat_map(|word| word.to_le_bytes()).collect();
const BIG: Pack = |words| words.iter().flat_map(|word| word.to_be_bytes()).collect();

/// Writes code into `words`. Also gives the lines that changed, counted on from 1 in the stream as made.
fn write(folder: &Folder, words: &[u16], skipped: usize, pack: Pack) -> (Ended, Vec<usize>) {
    let old = pack(&words[skipped..]);
    folder.save("in.125m", &old);
    let ended = folder.ok("vitc write in.125m out.125m --force --rate 29.97df --start 00:00:59;29");
    let (new, size) = (folder.load("out.125m"), pack(&[0]).len());
    assert_eq!(old.len(), new.len());
    let lines = old.chunks(LINE).zip(new.chunks(LINE)).enumerate().filter(|(_, (old, new))| old != new);
    let changed = lines.flat_map(|(chunk, (old, new))| {
        (0..old.len())
            .filter(move |at| old[*at] != new[*at])
            .map(move |at| (chunk * LINE + at) / size + skipped)
    });
    let changed: Vec<usize> = changed.collect();
    assert!(changed.iter().all(|word| word % LINE > ACTIVE && word % 2 == 1), "only luma may change");
    (ended, BTreeSet::from_iter(changed.iter().map(|word| word / LINE + 1)).into_iter().collect())
}

fn assert_read(folder: &Folder, frames: usize) -> Ended {
    let ended = folder.ok("vitc read out.125m");
    assert_fields(&rows(&ended), &labels("00:00:59;29", "29.97df", frames));
    assert!(
        rows(&ended)
            .iter()
            .all(|row| (row.line, row.field_mark) == [(14, 0), (277, 1)][row.field as usize - 1])
    );
    ended
}

#[test]
fn only_the_luma_of_lines_14_and_277_changes_and_no_value_is_reserved() {
    let folder = Folder::new();
    for (pack, blanked) in [(LITTLE, 19), (BIG, 9), (BYTES, 19)] {
        let (ended, changed) = write(&folder, &stream(3, blanked), 0, pack);
        assert_eq!(changed, [14, 277, 539, 802, 1064, 1327]);
        assert_eq!(ended.err, "3 pictures, 00:00:59;29 to 00:01:00;03 at 29.97df, on lines 14, 277\n");
        assert_eq!(assert_read(&folder, 3).err, "");
    }
    let copy = folder.load("out.125m");
    let luma = || copy[13 * LINE..][ACTIVE + 1..LINE].iter().step_by(2);
    assert_eq!((luma().min(), luma().max()), (Some(&0x10), Some(&0xC0)));
    let raw = "-f rawvideo -pix_fmt uyvy422 -s 858x525 -i out.125m";
    for top in [12, 276] {
        let read = readvitc(&folder, raw, &format!("crop=720:2:138:{top}"));
        assert_eq!(read, labels("00:00:59;29", "29.97df", 3));
    }
}

#[test]
fn lines_are_counted_from_f_and_v_wherever_the_stream_starts() {
    let folder = Folder::new();
    for blanked in [9, 19] {
        // At word 0 of line 1, on line 14, and in the second field of the frame before.
        for (skipped, frames) in [(ACTIVE, 2), (13 * LINE, 2), (300 * LINE + 77, 1)] {
            let (_, changed) = write(&folder, &stream(2, blanked), skipped, BYTES);
            assert_eq!(changed, [14, 277, 539, 802][4 - 2 * frames..]);
            assert_read(&folder, frames);
        }
    }
}

#[test]
fn a_wrong_bit_in_every_timing_reference_is_corrected() {
    let (folder, mut words) = (Folder::new(), stream(2, 19));
    for (number, line) in words.chunks_mut(LINE).enumerate() {
        for at in [0, SAV] {
            line[at + number % 4] ^= 4 << (number / 4 % 8);
            // The two lowest bits do not count.
            line[at..at + 4].iter_mut().for_each(|word| *word ^= 3);
        }
    }
    assert_eq!(write(&folder, &words, 0, LITTLE).1, [14, 277, 539, 802]);
    assert!(assert_read(&folder, 2).err.contains("one wrong bit, read as corrected: 2100"));
}

#[test]
fn lost_references_and_lost_words_do_not_move_the_code() {
    let (folder, mut words) = (Folder::new(), stream(2, 19));
    for at in [3 * LINE, 3 * LINE + SAV, 13 * LINE, 263 * LINE, 263 * LINE + SAV] {
        words[at + 3] ^= 0x180;
    }
    assert_eq!(write(&folder, &words, 0, BYTES).1, [14, 277, 539, 802]);

    words.drain(FRAME + 6 * LINE + 500..FRAME + 8 * LINE + 600);
    words.truncate(words.len() - 5);
    write_anywhere(&folder, &words);
    let ended = assert_read(&folder, 2);
    assert!(ended.err.contains("words are missing") && ended.err.contains("cut off"), "{}", ended.err);
    let line_14 = FRAME + 11 * LINE - 100;
    assert_eq!(folder.load("out.125m")[line_14 + ACTIVE + 2 * 30 + 1], 0xC0);
}

fn write_anywhere(folder: &Folder, words: &[u16]) {
    folder.save("in.125m", &BYTES(words));
    folder.ok("vitc write in.125m out.125m --force --rate 29.97df --start 00:00:59;29");
}

#[test]
fn ancillary_data_on_line_14_stays() {
    let (folder, mut words) = (Folder::new(), stream(2, 19));
    words[13 * LINE + ACTIVE + 100..][..8].copy_from_slice(&PACKET);
    let (ended, changed) = write(&folder, &words, 0, BYTES);
    assert_eq!(changed, [277, 539, 802]);
    assert!(ended.err.contains("holds ancillary data: 1"));
}

#[test]
fn other_systems_are_refused() {
    let (folder, words) = (Folder::new(), stream(1, 19));
    folder.save("525.raw", &BYTES(&words));
    folder.refuses("vitc write 525.raw out.raw --rate 25 --start 0", "use --rate 29.97");
    folder.save("625.raw", &BYTES(&[&words[..LINE], &[0x200; 12]].concat().repeat(9)));
    folder.refuses("vitc read 625.raw", "625-line");
}
