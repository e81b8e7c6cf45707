//! What the parsers of typed names share.

/// Text that does not name what was asked for. It prints what would.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{text}\" is not {expected}")]
pub struct ParseError {
    text: String,
    expected: &'static str,
}

impl ParseError {
    pub(super) fn new(text: &str, expected: &'static str) -> ParseError {
        ParseError { text: text.trim().chars().take(60).collect(), expected }
    }
}

/// Letters and digits only, in lower case, so that `Two Channel` is `two-channel`.
pub(super) fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
