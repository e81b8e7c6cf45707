//! `read --frames`: one CSV row for each frame.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use biphase_dsp::ltc::Frame;

pub const HEADER: &str = "timecode,start,end,direction,user_bits,channel,file\n";

/// The rows of one file.
pub struct Rows {
    /// The file's name and the end of the line. No other field can need quotes.
    ending: Vec<u8>,
}

impl Rows {
    pub fn new(path: &Path) -> Result<Rows> {
        let mut name = path.to_string_lossy().into_owned();
        // A spreadsheet would take it for a formula. With this prefix it is still the same path.
        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
            name.insert_str(0, "./");
        }
        let mut quoted = csv::Writer::from_writer(Vec::new());
        quoted.write_record([name])?;
        Ok(Rows { ending: quoted.into_inner()? })
    }

    pub fn write(&self, frame: &Frame, channel: usize, out: &mut impl Write) -> io::Result<()> {
        let (start, end) = (Thousandths(frame.start), Thousandths(frame.end));
        write!(
            out,
            "{},{start},{end},{},{},{},",
            frame.label,
            frame.direction,
            frame.user_bits(),
            channel + 1
        )?;
        out.write_all(&self.ending)
    }
}

/// Prints as `{:.3}` does, but faster, and never as `-0.000`.
struct Thousandths(f64);

impl fmt::Display for Thousandths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = (self.0 * 1000.0).round() as i64;
        let (sign, count) = (if count < 0 { "-" } else { "" }, count.unsigned_abs());
        write!(f, "{sign}{}.{:03}", count / 1000, count % 1000)
    }
}
