use std::fmt;
use std::str::FromStr;

use super::parse::{ParseError, plain};

/// How the two subframes of a pair relate, as its channel status says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PairMode {
    /// Not said, and so taken as two channels.
    #[default]
    NotIndicated,
    /// Two independent channels.
    TwoChannel,
    /// One channel, in subframe A.
    Mono,
    /// A is primary and B secondary.
    PrimarySecondary,
    /// A is left and B right.
    Stereo,
    /// Any other code.
    Undefined,
}

impl PairMode {
    /// Every mode, in the order of the guideline's status numbers.
    pub const ALL: [PairMode; 6] = [
        PairMode::NotIndicated,
        PairMode::TwoChannel,
        PairMode::Mono,
        PairMode::PrimarySecondary,
        PairMode::Stereo,
        PairMode::Undefined,
    ];

    pub(super) const fn uses_both_subframes(self) -> bool {
        !matches!(self, PairMode::Mono | PairMode::Undefined)
    }

    const fn name(self) -> &'static str {
        ["not-indicated", "two-channel", "mono", "primary-secondary", "stereo", "undefined"][self as usize]
    }
}

impl fmt::Display for PairMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes the names that it prints, however they are spaced, and the guideline's own.
impl FromStr for PairMode {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<PairMode, ParseError> {
        let typed = plain(text);
        let mode = match typed.as_str() {
            "2channel" | "dual" | "dualmono" => Some(PairMode::TwoChannel),
            "single" | "singlechannel" | "monophonic" => Some(PairMode::Mono),
            "stereophonic" => Some(PairMode::Stereo),
            _ => PairMode::ALL.into_iter().find(|mode| plain(mode.name()) == typed),
        };
        let expected = "a mode; use not-indicated, two-channel, mono, primary-secondary, stereo or undefined";
        mode.ok_or_else(|| ParseError::new(text, expected))
    }
}
