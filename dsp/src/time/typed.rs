//! The ways in which people type a label.

const SEPARATORS: &str = ":;.,-：；．";

/// Hours, minutes, seconds and frames, each below 100 and not otherwise checked.
pub(super) fn fields(text: &str) -> Option<[u8; 4]> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    // `00:00:01.5` means a second and a half, not frame 5.
    if text.contains(':') && text.chars().nth_back(1).is_some_and(|mark| ".,".contains(mark)) {
        return None;
    }
    let mut parts = Vec::new();
    for between_marks in text.split(|c| SEPARATORS.contains(c)) {
        let before = parts.len();
        for part in between_marks.split_whitespace() {
            parts.push(part.chars().map(digit).collect::<Option<Vec<u8>>>()?);
        }
        if parts.len() == before {
            return None;
        }
    }
    match parts.as_slice() {
        [digits] if digits.len() <= 8 => {
            let number = digits.iter().fold(0, |sum, &digit| sum * 10 + u32::from(digit));
            Some([1_000_000, 10_000, 100, 1].map(|unit| (number / unit % 100) as u8))
        }
        [hours, minutes, seconds] => Some([field(hours)?, field(minutes)?, field(seconds)?, 0]),
        [hours, minutes, seconds, frames] => {
            Some([field(hours)?, field(minutes)?, field(seconds)?, field(frames)?])
        }
        _ => None,
    }
}

/// Three digits are refused: `00:00:01.040` means milliseconds, not frame 40.
fn field(digits: &[u8]) -> Option<u8> {
    match *digits {
        [units] => Some(units),
        [tens, units] => Some(tens * 10 + units),
        _ => None,
    }
}

/// East Asian input methods type full-width digits.
fn digit(c: char) -> Option<u8> {
    match c {
        '0'..='9' => Some(c as u8 - b'0'),
        '０'..='９' => Some((c as u32 - '０' as u32) as u8),
        _ => None,
    }
}
