//! The times in an XMP packet, which Adobe's programs add to the files that they open.

use crate::bytes::find;

const TIME_REFERENCE: &str = "bext:timeReference";

/// Whether `packet` has a time code of its own, as a label.
pub fn has_timecode(packet: &[u8]) -> bool {
    ["xmpDM:startTimecode", "xmpDM:altTimecode"].iter().any(|name| find(packet, name).is_some())
}

/// `packet` with this value in its copy of the `bext` time reference. No other byte changes.
pub fn with_time_reference(packet: &[u8], samples: u64) -> Vec<u8> {
    let (mut new, mut rest) = (Vec::new(), packet);
    while let Some(at) = find(rest, TIME_REFERENCE) {
        // The value follows `>` in an element, and `="` in an attribute.
        let name_end = at + TIME_REFERENCE.len();
        let is_syntax = |byte: &&u8| b">=\"'".contains(byte) || byte.is_ascii_whitespace();
        let value = name_end + rest[name_end..].iter().take_while(is_syntax).count();
        let digits = rest[value..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        new.extend(&rest[..value]);
        if digits > 0 {
            new.extend(samples.to_string().bytes());
        }
        rest = &rest[value + digits..];
    }
    [&new, rest].concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_element_and_an_attribute_both_take_the_time_reference() {
        let text = |n: u64| {
            format!("<a bext:timeReference = '{n}'><bext:timeReference>{n}</bext:timeReference>\n</a>")
        };
        assert_eq!(super::with_time_reference(text(7).as_bytes(), 1234), text(1234).as_bytes());
    }
}
