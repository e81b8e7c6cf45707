//! How an MXF file counts its time code (SMPTE ST 377-1). ffprobe gives the label and not this, and at
//! 50 pictures a second a label may count either 50 or 25.

use std::fs::File;
use std::path::Path;

use crate::bytes::read_at;
use crate::rates;

/// The sets that describe the tracks come first in a file, and take far less than this.
const HEAD: u64 = 1 << 20;
/// The key of a structural set, but for its last two bytes, which say which.
const SET: [u8; 14] = [6, 0xE, 0x2B, 0x34, 2, 0x53, 1, 1, 0xD, 1, 1, 1, 1, 1];
const TIMECODE_COMPONENT: u8 = 0x14;
const TRACK: u8 = 0x3B;
const TIMECODE_BASE: u16 = 0x1502;
const EDIT_RATE: u16 = 0x4B01;

/// Frames of its time code in a real second.
pub fn timecode_fps(path: &Path) -> Option<f64> {
    let head = read_at(&mut File::open(path).ok()?, 0, HEAD).ok()?;
    let number = |bytes: &[u8]| bytes.iter().fold(0.0, |number, &byte| 256.0 * number + f64::from(byte));
    let count = values(&head, TIMECODE_COMPONENT, TIMECODE_BASE).map(number).next()?;
    // A sound track may count samples instead.
    let edit_rates = values(&head, TRACK, EDIT_RATE).filter_map(|ratio| ratio.split_at_checked(4));
    let fps =
        edit_rates.map(|(frames, seconds)| number(frames) / number(seconds)).find(|&fps| fps < 1000.0)?;
    Some(if rates::is_pulled_down(fps) { count / 1.001 } else { count })
}

/// The value with this `tag` in each set of this `kind`.
fn values(head: &[u8], kind: u8, tag: u16) -> impl Iterator<Item = &[u8]> {
    let sets = (0..head.len()).filter_map(move |at| head[at..].strip_prefix(&SET)?.strip_prefix(&[kind, 0]));
    sets.filter_map(move |set| {
        // A length of 128 or more gives the count of the bytes that hold it.
        let mut rest = set.get(1 + usize::from(set.first()?.saturating_sub(0x80))..)?;
        loop {
            let ([own, length], after) = rest
                .split_first_chunk::<4>()
                .map(|(it, after)| ([[it[0], it[1]], [it[2], it[3]]].map(u16::from_be_bytes), after))?;
            let (value, after) = after.split_at_checked(length.into())?;
            if own == tag {
                return Some(value);
            }
            rest = after;
        }
    })
}
