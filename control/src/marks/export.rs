//! Marks for other programs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use biphase_dsp::time::{Label, Rate};
use biphase_files::inert;

use super::{Mark, Marks};

/// A kind of file that marks can be exported as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkFormat {
    /// For a spreadsheet.
    Csv,
    /// A CMX 3600 list with one locator for each mark.
    Edl,
    /// The list that DaVinci Resolve imports as timeline markers.
    Resolve,
    /// A label track for Audacity, whose seconds count from this label.
    Audacity(Label),
}

impl MarkFormat {
    /// The ending of the file's name.
    pub const fn extension(self) -> &'static str {
        match self {
            MarkFormat::Csv => "csv",
            MarkFormat::Edl => "edl",
            MarkFormat::Resolve => "resolve.edl",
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
            MarkFormat::Resolve => self.write_resolve(&mut out)?,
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

    /// The marks as the events of an EDL, which has one rate, runs forwards, and uses each frame once.
    fn events(&self) -> (Rate, BTreeMap<Label, Vec<Locator>>) {
        let rate = self.commonest_rate();
        let mut events = BTreeMap::<_, Vec<_>>::new();
        for (number, mark) in (1..).zip(&self.0) {
            let (label, mut note) = (recounted(mark, rate), one_line(&mark.note));
            if label != mark.label {
                note = format!("{note} (was {} at {})", mark.label, mark.rate).trim_start().to_owned();
            }
            events.entry(label).or_default().push(Locator { number, locked: mark.locked, note });
        }
        (rate, events)
    }

    /// Of equals, the one that was used first.
    fn commonest_rate(&self) -> Rate {
        let merit = |&rate: &Rate| {
            let has_it = |mark: &Mark| mark.rate == rate;
            (self.0.iter().filter(|mark| has_it(mark)).count(), Reverse(self.0.iter().position(has_it)))
        };
        Rate::ALL.iter().copied().max_by_key(merit).filter(|_| !self.0.is_empty()).unwrap_or(Rate::Fps25)
    }

    /// OpenTimelineIO takes a locator only with colons, counts it as non-drop, and places it within its
    /// event's source. So the source is written as the locator is, and only the record side has semicolons.
    fn write_edl(&self, out: &mut impl Write) -> io::Result<()> {
        let (rate, events) = self.events();
        write_title(out, rate)?;
        let mut counting = rate.is_drop_frame();
        for (number, (&label, locators)) in (1..).zip(&events) {
            let (source, record) = (one_frame(label, non_drop(rate)), one_frame(label, rate));
            // The last frame before a drop ends on a label that only a non-drop source has.
            let drops = rate.is_drop_frame() && source[1] == record[1].replace(';', ":");
            if std::mem::replace(&mut counting, drops) != drops {
                write_counting(out, drops)?;
            }
            write_event(out, number, "AX", &source, &record)?;
            for Locator { locked, note, .. } in locators {
                let colour = if *locked { "GREEN" } else { "YELLOW" };
                write!(out, "* LOC: {} {colour:7} {note}\r\n", source[0])?;
            }
        }
        Ok(())
    }

    /// Resolve keeps one marker on a frame, so marks that share one are joined.
    fn write_resolve(&self, out: &mut impl Write) -> io::Result<()> {
        let (rate, events) = self.events();
        write_title(out, rate)?;
        for (number, (&label, locators)) in (1..).zip(&events) {
            let span = one_frame(label, rate);
            write_event(out, number, "001", &span, &span)?;
            let colour = if locators.iter().all(|locator| locator.locked) { "Green" } else { "Yellow" };
            let names: Vec<_> = locators.iter().map(Locator::resolve_name).collect();
            write!(out, " |C:ResolveColor{colour} |M:{} |D:1\r\n", names.join("; "))?;
        }
        Ok(())
    }
}

/// A mark as an EDL has it.
struct Locator {
    /// Its place in the list of marks, from 1.
    number: usize,
    locked: bool,
    note: String,
}

impl Locator {
    /// A bar would begin another field, and Resolve is reported to misread a name that begins with a digit.
    fn resolve_name(&self) -> String {
        let (number, note) = (self.number, self.note.trim().replace('|', "/"));
        match note.chars().next() {
            None => format!("Mark {number}"),
            Some('0'..='9') => format!("Mark {number}: {note}"),
            Some(_) => note,
        }
    }
}

/// The label at `rate` that has the mark's second, and the same share of it.
fn recounted(mark: &Mark, rate: Rate) -> Label {
    let frames = u32::from(mark.label.frames()) * u32::from(rate.count()) / u32::from(mark.rate.count());
    let every_number = non_drop(rate);
    let label = mark.label.nearest(every_number);
    label.wrapping_add(i64::from(frames) - i64::from(label.frames()), every_number).nearest(rate)
}

fn non_drop(rate: Rate) -> Rate {
    let counts_alike = |other: &Rate| other.count() == rate.count() && !other.is_drop_frame();
    Rate::ALL.iter().copied().find(counts_alike).unwrap_or(rate)
}

/// The in and out points of a frame. An event may not run backwards, so the day's last ends at hour 24.
fn one_frame(label: Label, rate: Rate) -> [String; 2] {
    let label = label.nearest(rate);
    let next = label.wrapping_add(1, rate);
    [
        label.to_string(),
        if next < label { next.to_string().replacen("00", "24", 1) } else { next.to_string() },
    ]
}

fn write_title(out: &mut impl Write, rate: Rate) -> io::Result<()> {
    write!(out, "TITLE: Biphase marks\r\n")?;
    write_counting(out, rate.is_drop_frame())
}

fn write_counting(out: &mut impl Write, drops: bool) -> io::Result<()> {
    write!(out, "FCM: {}DROP FRAME\r\n", if drops { "" } else { "NON-" })
}

fn write_event(
    out: &mut impl Write,
    number: usize,
    reel: &str,
    source: &[String; 2],
    record: &[String; 2],
) -> io::Result<()> {
    write!(out, "\r\n{number:03}  {reel:8} V     C        {} {}\r\n", source.join(" "), record.join(" "))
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
