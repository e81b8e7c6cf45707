use std::fmt;
use std::str::FromStr;

/// The eight four-bit groups that travel with each label. Group 1 is the lowest nibble.
///
/// They print as eight upper-case hex digits, group 8 first. They are characters or a
/// [`Date`](super::Date) only if the word's flags or the user say so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UserBits(pub u32);

/// Text that cannot be user bits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UserBitsError {
    /// Not hex, or too long.
    #[error("\"{0}\" is not user bits; type up to eight hex digits, as in 20261231")]
    NotHex(String),
    /// Not printable ASCII, or too long.
    #[error("\"{0}\" does not fit the user bits; type up to four ASCII characters")]
    NotCharacters(String),
}

impl UserBits {
    /// Up to four characters, padded with spaces. The first goes in groups 7 and 8.
    ///
    /// # Errors
    /// If there are more than four, or one is not printable ASCII.
    pub fn from_characters(text: &str) -> Result<UserBits, UserBitsError> {
        let mut bytes = [b' '; 4];
        match bytes.get_mut(..text.len()) {
            Some(used) if text.bytes().all(is_printable) => used.copy_from_slice(text.as_bytes()),
            _ => return Err(UserBitsError::NotCharacters(text.to_owned())),
        }
        Ok(UserBits(u32::from_be_bytes(bytes)))
    }

    /// The four characters, if all are printable ASCII. A zero byte reads as a space.
    pub fn characters(self) -> Option<[char; 4]> {
        let bytes = self.0.to_be_bytes().map(|byte| if byte == 0 { b' ' } else { byte });
        bytes.into_iter().all(is_printable).then(|| bytes.map(char::from))
    }
}

fn is_printable(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte)
}

impl fmt::Display for UserBits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08X}", self.0)
    }
}

/// Takes up to eight hex digits in either case, with or without `0x` and separators.
impl FromStr for UserBits {
    type Err = UserBitsError;

    fn from_str(text: &str) -> Result<UserBits, UserBitsError> {
        let mut plain = text.to_ascii_lowercase();
        plain.retain(|c| !c.is_whitespace() && !":.-_".contains(c));
        let digits = plain.strip_prefix("0x").unwrap_or(&plain);
        match u32::from_str_radix(digits, 16) {
            Ok(bits) if digits.len() <= 8 && !digits.starts_with('+') => Ok(UserBits(bits)),
            _ => Err(UserBitsError::NotHex(text.trim().to_owned())),
        }
    }
}
