//! What has gone wrong, and when.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use biphase_dsp::time::Label;
use biphase_files::{inert, wall_text};
use jiff::Zoned;

/// One thing that happened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogLine {
    /// When it happened, by the clock on the wall.
    pub wall: Zoned,
    /// The time code where it happened, or the last before it.
    pub label: Option<Label>,
    /// A short name that will not change, such as `dropout`.
    pub kind: &'static str,
    /// A phrase for people.
    pub text: String,
}

/// The latest [`Log::CAPACITY`] lines, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Log {
    /// Shared, so that a copy for a display to keep costs little.
    lines: VecDeque<Arc<LogLine>>,
    total: u64,
}

impl Log {
    /// The lines that are kept.
    pub const CAPACITY: usize = 10_000;

    /// Adds a line, and forgets the oldest if there is no room.
    pub fn push(&mut self, line: LogLine) {
        if self.lines.len() == Log::CAPACITY {
            self.lines.pop_front();
        }
        self.lines.push_back(Arc::new(line));
        self.total += 1;
    }

    /// How many lines there have ever been.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The lines still kept, less the first `seen` that there ever were.
    pub fn since(&self, seen: u64) -> impl DoubleEndedIterator<Item = &LogLine> + ExactSizeIterator {
        let unseen = self.total.saturating_sub(seen).min(self.lines.len() as u64);
        self.lines.range(self.lines.len() - unseen as usize..).map(|line| &**line)
    }

    /// Writes the lines [`since`](Self::since) `seen` as CSV, after a header if asked.
    pub fn write_csv(&self, out: impl io::Write, header: bool, seen: u64) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        if header {
            csv.write_record(["wall_time", "timecode", "event", "detail"])?;
        }
        for line in self.since(seen) {
            let label = line.label.map(|label| label.to_string()).unwrap_or_default();
            // A device can have any name.
            csv.write_record([&wall_text(&line.wall), &label, line.kind, &inert(&line.text)])?;
        }
        csv.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_lines_go_and_text_stays_text() {
        let wall = jiff::civil::date(2026, 1, 2).at(3, 4, 5, 0).to_zoned(jiff::tz::TimeZone::UTC).unwrap();
        let mut log = Log::default();
        for number in 0..Log::CAPACITY + 5 {
            let (label, text) = (Some(Label::default()), format!("=\"{number}\", gone"));
            log.push(LogLine { wall: wall.clone(), label, kind: "device-lost", text });
        }
        assert_eq!((log.since(0).len(), log.total()), (10_000, 10_005));
        assert_eq!(log.since(0).next().unwrap().text, "=\"5\", gone");

        let mut csv = Vec::new();
        log.write_csv(&mut csv, true, 10_004).unwrap();
        let row = "2026-01-02T03:04:05.000+00:00,00:00:00:00,device-lost,\"'=\"\"10004\"\", gone\"\n";
        assert_eq!(String::from_utf8(csv).unwrap(), format!("wall_time,timecode,event,detail\n{row}"));
    }
}
