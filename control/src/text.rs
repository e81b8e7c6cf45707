//! The text of a file that was saved by any editor.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. The error is the line at fault.
pub fn decode(bytes: &[u8]) -> Result<String, usize> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let letters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
        letters.into_iter().try_fold(String::new(), |mut text, letter| {
            text.push(letter.map_err(|_| line_at(&text, text.len()))?);
            Ok::<_, usize>(text)
        })
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => wide(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => wide(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let valid = String::from_utf8_lossy(&bytes[..error.utf8_error().valid_up_to()]);
            line_at(&valid, valid.len())
        })?,
    };
    Ok(plain(&text))
}

/// `text` with its lines ended and spaced as a parser expects.
pub fn plain(text: &str) -> String {
    // Old editors end a line with a lone CR, and DOS tools a file with Ctrl-Z.
    let plain = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    plain.replace("\r\n", "\n").replace('\r', "\n").split_inclusive('\n').map(plainly_spaced).collect()
}

/// A line that was pasted from a web page has no-break spaces. Those inside a value stay.
fn plainly_spaced(line: &str) -> String {
    let (before, quoted) = line.split_at(line.find(['"', '\'']).unwrap_or(line.len()));
    before.replace('\u{a0}', " ") + quoted
}

/// The line, from 1, that byte `at` is in.
pub fn line_at(text: &str, at: usize) -> usize {
    1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count()
}
