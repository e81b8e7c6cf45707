use std::fmt;
use std::str::FromStr;

use super::parse::{ParseError, plain};

/// One channel of an AES/EBU pair: `1A` to `32B`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subframe(pub(super) u8);

impl Subframe {
    /// How many subframes can be named.
    pub const COUNT: usize = 64;

    /// The subframe that is `index` channels after 1A.
    pub const fn from_index(index: usize) -> Option<Subframe> {
        if index < Self::COUNT { Some(Subframe(index as u8)) } else { None }
    }

    /// How many channels after 1A this is.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Subframe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0 / 2 + 1, if self.0.is_multiple_of(2) { 'A' } else { 'B' })
    }
}

/// Takes `2B`, `2b`, `2-B` and `AES 2B`.
impl FromStr for Subframe {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Subframe, ParseError> {
        let plain = plain(text);
        let plain = plain.strip_prefix("aes").unwrap_or(&plain);
        let subframe = ['a', 'b'].into_iter().enumerate().find_map(|(side, letter)| {
            let pair = plain.strip_suffix(letter)?.parse::<u8>().ok()?.checked_sub(1)?;
            Subframe::from_index(2 * usize::from(pair) + side)
        });
        subframe.ok_or_else(|| ParseError::new(text, "a subframe; they go from 1A to 32B"))
    }
}
