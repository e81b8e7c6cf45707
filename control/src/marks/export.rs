//! Marks for other programs.

use std::io::{self, Write};

use biphase_dsp::time::Label;
use biphase_files::inert;

use super::{Mark, Marks};

/// A kind of file that marks can be exported as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkFormat {
    /// For a spreadsheet.
    Csv,
    /// A CMX 3600 list with one locator for each mark.
    Edl,
    /// A label track for Audacity, whose seconds count from this label.
    Audacity(Label),
}

impl MarkFormat {
    /// The ending of the file's name.
    pub const fn extension(self) -> &'static str {
        match self {
            MarkFormat::Csv => "csv",
            MarkFormat::Edl => "edl",
            MarkFormat::Audacity(_) => "txt",
        }
    }
}

impl Marks {
    /// Writes the marks in UTF-8.
    pub fn export(&self, format: MarkFormat, mut out: impl Write) -> io::Result<()> {
        match format {
            MarkFormat::Csv => self.write_csv(&mut out)?,
            MarkFormat::Edl => self.write_edl(&mut out)?,
            MarkFormat::Audacity(zero) => {
                self.0.iter().try_for_each(|mark| write_label(&mut out, mark, zero))?
            }
        }
        out.flush()
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        // Without this mark, Excel takes other scripts for a Western code page.
        out.write_all("\u{feff}".as_bytes())?;
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["timecode", "rate", "user_bits", "wall_time", "locked", "note"])?;
        for mark in &self.0 {
            let (label, rate, bits) =
                (mark.label.to_string(), mark.rate.to_string(), mark.user_bits.to_string());
            csv.write_record([
                label,
                rate,
                bits,
                inert(&mark.wall),
                mark.locked.to_string(),
                inert(&mark.note),
            ])?;
        }
        csv.flush()
    }

    fn write_edl(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "TITLE: Biphase marks\r\n")?;
        let mut counting = None;
        for (number, mark) in (1..).zip(&self.0) {
            let drops = mark.rate.is_drop_frame();
            if counting.replace(drops) != Some(drops) {
                write!(out, "FCM: {}DROP FRAME\r\n", if drops { "" } else { "NON-" })?;
            }
            let (at, next) = (mark.label, mark.label.wrapping_add(1, mark.rate));
            write!(out, "\r\n{number:03}  AX       V     C        {at} {next} {at} {next}\r\n")?;
            let colour = if mark.locked { "GREEN" } else { "YELLOW" };
            write!(out, "* LOC: {at} {colour:7} {}\r\n", one_line(&mark.note))?;
        }
        Ok(())
    }
}

fn write_label(out: &mut impl Write, mark: &Mark, zero: Label) -> io::Result<()> {
    let zero = zero.nearest(mark.rate).position(mark.rate);
    let seconds = (mark.label.position(mark.rate) - zero).wrapped(mark.rate).seconds();
    let text =
        Some(one_line(&mark.note)).filter(|note| !note.is_empty()).unwrap_or_else(|| mark.label.to_string());
    writeln!(out, "{seconds:.6}\t{seconds:.6}\t{text}")
}

/// These formats have no way to quote, so whatever could end a line or a field becomes a space.
fn one_line(note: &str) -> String {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    note.split(breaks).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}
