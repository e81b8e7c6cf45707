//! AES/EBU pairs, and the SMPTE guideline that assigns their subframes to four programme channels.
//!
//! ```
//! use biphase_dsp::aes::{PairMode, Patch};
//!
//! let patch = Patch::new(&[PairMode::Mono, PairMode::Mono, PairMode::Stereo, PairMode::Stereo]).unwrap();
//! assert_eq!(patch.programme().map(|channel| channel.source.to_string()), ["1A", "2A", "3A", "3B"]);
//! ```

mod allocation;
mod mode;
mod patch;
mod status;
mod subframe;
mod warning;

pub use allocation::Allocation;
pub use mode::PairMode;
pub use patch::{Patch, Programme};
pub use status::{ChannelStatus, Crc};
pub use subframe::Subframe;
pub use warning::Warning;

/// Text that does not name what was asked for. It prints what would.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{text}\" is not {expected}")]
pub struct ParseError {
    text: String,
    expected: &'static str,
}

impl ParseError {
    fn new(text: &str, expected: &'static str) -> ParseError {
        ParseError { text: text.trim().chars().take(60).collect(), expected }
    }
}

/// Letters and digits only, in lower case, so that `Two Channel` is `two-channel`.
fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
