//! The `iXML` chunk, which gives the frame rate that `bext` lacks.

use biphase_dsp::time::{Rate, UserBits};

/// The body of a new chunk. It holds only numbers, so nothing needs escaping.
pub fn new(rate: Rate, user_bits: UserBits, sample_rate: u32, time_reference: u64) -> Vec<u8> {
    let (frames, seconds) = rate.ratio();
    let flag = if rate.is_drop_frame() { "DF" } else { "NDF" };
    let (high, low) = (time_reference >> 32, time_reference as u32);
    let mut text = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<BWFXML>
  <IXML_VERSION>1.5</IXML_VERSION>
  <UBITS>{user_bits}</UBITS>
  <SPEED>
    <MASTER_SPEED>{frames}/{seconds}</MASTER_SPEED>
    <CURRENT_SPEED>{frames}/{seconds}</CURRENT_SPEED>
    <TIMECODE_RATE>{frames}/{seconds}</TIMECODE_RATE>
    <TIMECODE_FLAG>{flag}</TIMECODE_FLAG>
    <FILE_SAMPLE_RATE>{sample_rate}</FILE_SAMPLE_RATE>
    <TIMESTAMP_SAMPLE_RATE>{sample_rate}</TIMESTAMP_SAMPLE_RATE>
    <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>{high}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>
    <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>{low}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>
  </SPEED>
</BWFXML>
"#
    );
    // An even size spares the readers that forget the pad byte.
    if text.len() % 2 == 1 {
        text.push('\n');
    }
    text.into_bytes()
}
