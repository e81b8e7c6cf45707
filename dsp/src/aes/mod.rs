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
mod parse;
mod patch;
mod status;
mod subframe;
mod warning;

pub use allocation::Allocation;
pub use mode::PairMode;
pub use parse::ParseError;
pub use patch::{Patch, Programme};
pub use status::{ChannelStatus, Crc};
pub use subframe::Subframe;
pub use warning::Warning;
