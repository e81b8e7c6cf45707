//! The `bext` chunk of a Broadcast Wave file (EBU Tech 3285).

const TIME_REFERENCE: usize = 338;
/// The fields before the coding history.
pub const FIXED_SIZE: usize = 602;

/// Samples from midnight to the file's first sample.
pub fn time_reference(body: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(*body.get(TIME_REFERENCE..)?.first_chunk()?))
}
