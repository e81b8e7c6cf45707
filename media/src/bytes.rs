//! Pieces of a file.

use std::io::{self, Read, Seek, SeekFrom};

/// Up to `limit` bytes from `offset`. Only what the file holds is allocated.
pub fn read_at(file: &mut (impl Read + Seek), offset: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Where `text` first is in `bytes`.
pub fn find(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).position(|window| window == text.as_bytes())
}

/// A field of text, without its padding. `None` if it is blank.
pub fn text(field: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(field.split(|&byte| byte == 0).next()?);
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
