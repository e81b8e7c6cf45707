//! The `bext` chunk of a Broadcast Wave file (EBU Tech 3285).

use std::ops::Range;

use jiff::civil::DateTime;

const DESCRIPTION: Range<usize> = 0..256;
const ORIGINATOR: Range<usize> = 256..288;
const DATE_AND_TIME: Range<usize> = 320..338;
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: usize = 346;
/// The fields before the coding history.
pub const FIXED_SIZE: usize = 602;

/// Samples from midnight to the file's first sample.
pub fn time_reference(body: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(body.get(TIME_REFERENCE)?.try_into().ok()?))
}

/// The body of a new chunk. `description` is ASCII, and is cut to fit.
pub fn new(description: &str, made: DateTime, time_reference: u64) -> Vec<u8> {
    let mut body = vec![0; FIXED_SIZE];
    let mut set = |field: Range<usize>, bytes: &[u8]| {
        body[field].iter_mut().zip(bytes).for_each(|(out, byte)| *out = *byte);
    };
    set(DESCRIPTION, description.as_bytes());
    set(ORIGINATOR, concat!("Biphase ", env!("CARGO_PKG_VERSION")).as_bytes());
    set(DATE_AND_TIME, made.strftime("%Y-%m-%d%H:%M:%S").to_string().as_bytes());
    set(TIME_REFERENCE, &time_reference.to_le_bytes());
    // Version 2 would claim a loudness.
    body[VERSION] = 1;
    body
}
