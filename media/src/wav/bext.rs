//! The `bext` chunk of a Broadcast Wave file (EBU Tech 3285).

use std::ops::Range;

use biphase_dsp::time::Rate;
use jiff::civil::DateTime;

use crate::bytes;

const DESCRIPTION: Range<usize> = 0..256;
const ORIGINATOR: Range<usize> = 256..288;
const DATE_AND_TIME: Range<usize> = 320..338;
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: usize = 346;
const ORIGINATOR_NAME: &str = concat!("Biphase ", env!("CARGO_PKG_VERSION"));
/// The fields before the coding history.
pub const FIXED_SIZE: usize = 602;

/// Samples from midnight to the file's first sample.
pub fn time_reference(body: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(body.get(TIME_REFERENCE)?.try_into().ok()?))
}

/// The time reference before any stamp of ours, from the history. `None` if such a stamp made the chunk.
pub fn first_time_reference(body: &[u8]) -> Option<u64> {
    let history = String::from_utf8_lossy(body.get(FIXED_SIZE..).unwrap_or_default());
    let is_ours = |line: &&str| line.starts_with("T=Biphase ") && line.contains(": time reference ");
    match history.lines().find(is_ours) {
        Some(line) => line.split_once("; was ")?.1.split(';').next()?.parse().ok(),
        None => time_reference(body),
    }
}

/// The device or program that made the file.
pub fn originator(body: &[u8]) -> Option<String> {
    bytes::text(body.get(ORIGINATOR)?)
}

/// When the file was made. The standard allows any character between the numbers.
pub fn made(body: &[u8]) -> Option<DateTime> {
    let text = body.get(DATE_AND_TIME)?;
    let number = |at: usize| str::from_utf8(&text[at..at + 2]).ok()?.parse::<i8>().ok();
    let year = str::from_utf8(&text[..4]).ok()?.parse().ok()?;
    DateTime::new(year, number(5)?, number(8)?, number(10)?, number(13)?, number(16)?, 0).ok()
}

/// The body of a new chunk. `description` is ASCII, and is cut to fit.
pub fn new(description: &str, made: DateTime, time_reference: u64) -> Vec<u8> {
    let mut body = vec![0; FIXED_SIZE];
    let mut set = |field: Range<usize>, bytes: &[u8]| {
        body[field].iter_mut().zip(bytes).for_each(|(out, byte)| *out = *byte);
    };
    set(DESCRIPTION, description.as_bytes());
    set(ORIGINATOR, ORIGINATOR_NAME.as_bytes());
    set(DATE_AND_TIME, made.strftime("%Y-%m-%d%H:%M:%S").to_string().as_bytes());
    set(TIME_REFERENCE, &time_reference.to_le_bytes());
    // Version 2 would claim a loudness.
    body[VERSION] = 1;
    body
}

/// The rate that field recorders put in the description, as in `sSPEED=023.976-ND`.
pub fn described_rate(body: &[u8]) -> Option<Rate> {
    let description = String::from_utf8_lossy(body.get(DESCRIPTION)?);
    description.split('\0').next()?.split_once("SPEED=")?.1.lines().next()?.parse().ok()
}

/// Sets the time reference, and adds `note` as a line of the coding history (EBU R 98).
pub fn restamp(body: &mut Vec<u8>, time_reference: u64, note: &str) {
    body.resize(body.len().max(FIXED_SIZE), 0);
    body[TIME_REFERENCE].copy_from_slice(&time_reference.to_le_bytes());
    let end = FIXED_SIZE + body[FIXED_SIZE..].iter().take_while(|&&byte| byte != 0).count();
    let open_line = if end > FIXED_SIZE && body[end - 1] != b'\n' { "\r\n" } else { "" };
    // The history is ASCII, and commas part its fields.
    let note = note.replace(|c| c == ',' || !(' '..='~').contains(&c), "?");
    let line = format!("{open_line}T={ORIGINATOR_NAME}: {note}\r\n");
    // The line takes the place of padding. One zero stays, as leftovers may follow it.
    let spare = body[end..].iter().take_while(|&&byte| byte == 0).count().saturating_sub(1);
    body.splice(end..end + spare.min(line.len()), line.bytes());
    body.resize(body.len().next_multiple_of(2), 0);
}
