//! The rows of a CSV file, as any spreadsheet in any locale saves it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::text;

/// In order of preference, where two do equally well.
const DELIMITERS: [u8; 4] = *b",;\t|";
/// The header is looked for in this many rows that have something in them.
const TITLE_ROWS: usize = 50;

/// A row with something in it.
pub struct Record {
    /// As a spreadsheet counts it, from 1.
    pub number: usize,
    pub cells: Vec<String>,
}

/// The text of a file, and the name of its code page if that had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<&'static str>), String> {
    if [&b"PK\x03\x04"[..], b"\xD0\xCF\x11\xE0"].iter().any(|magic| bytes.starts_with(magic)) {
        return Err("this is a spreadsheet's own file; save or export it as CSV".to_owned());
    }
    let (text, guess) = match text::decode(bytes) {
        Ok(text) => (text, None),
        Err(line) if is_meant_as_unicode(bytes) => {
            return Err(format!("line {line} is damaged; save the file again as CSV UTF-8"));
        }
        Err(_) => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            let encoding = detector.guess(None, Utf8Detection::Deny);
            (text::plain(&encoding.decode(bytes).0), Some(encoding.name()))
        }
    };
    let text = text.trim_end_matches('\0');
    if let Some(at) = text.find('\0') {
        return Err(format!(
            "line {} is not text; save the file again as CSV UTF-8",
            text::line_at(text, at)
        ));
    }
    Ok((text.to_owned(), guess))
}

/// A code page makes good UTF-8 only by chance, so a file that is mostly that is damaged, and not in one.
fn is_meant_as_unicode(bytes: &[u8]) -> bool {
    let good =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    let bad = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty());
    encoding_rs::Encoding::for_bom(bytes).is_some() || good.count() > 2 * bad.count()
}

/// The header and the rows under it. The header is the row, by whichever delimiter, that has most `merit`.
pub fn under_header(
    text: &str,
    merit: impl Fn(&Record) -> usize,
) -> Option<(Record, impl Iterator<Item = Record>)> {
    let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
        records(text, delimiter).take(TITLE_ROWS).map(move |record| (delimiter, record))
    });
    let (delimiter, header) = candidates
        .filter(|(_, record)| merit(record) > 0)
        .min_by_key(|(_, record)| std::cmp::Reverse((merit(record), record.cells.len())))?;
    let number = header.number;
    Some((header, records(text, delimiter).filter(move |record| record.number > number)))
}

/// The rows that have something in them. Each cell is trimmed, and empty ones at the end are left out.
pub fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Lines that were inside a cell, and so no rows.
    let mut folded = 0;
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        // A position is that of the empty lines before its record.
        let position = record.position()?;
        let skipped = text.bytes().skip(position.byte() as usize).take_while(|&byte| byte == b'\n').count();
        let number = (position.line() as usize + skipped).saturating_sub(folded);
        folded += record.as_slice().matches('\n').count();
        let mut cells: Vec<String> = record.iter().map(bare).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        (!cells.is_empty()).then_some(Record { number, cells })
    })
}

/// A cell without the space round it, or what keeps a spreadsheet from taking it for a number or a formula.
fn bare(cell: &str) -> String {
    let cell = cell.trim_matches(|letter: char| {
        letter.is_whitespace() || "\u{200b}\u{200e}\u{200f}\u{feff}".contains(letter)
    });
    let is_guarded = |rest: &&str| {
        rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
            || rest.starts_with(|first: char| first.is_ascii_digit()) && rest.matches([':', ';']).count() == 3
    };
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    formula.or(cell.strip_prefix('\'').filter(is_guarded)).unwrap_or(cell).to_owned()
}
