//! Which of several channels with code is its source. It is shared with Biphase's other crates, and is not
//! public API.

use crate::ltc::Frame;

/// Above this, a better signal-to-noise ratio says nothing about which channel is the source.
const CLEAN_DB: f32 = 30.0;

/// How much `frame` looks like the source, in decibels.
///
/// Code leaks into its neighbours. A leak is quieter than its source, or else has been amplified
/// together with its noise.
pub fn merit_db(frame: &Frame) -> f32 {
    frame.level_db + 2.0 * frame.snr_db.min(CLEAN_DB)
}
