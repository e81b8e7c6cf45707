//! What `stamp` prints. Every JSON key here is public, and is listed in docs/stamp.md.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use console::{Alignment, measure_text_width, pad_str};
use serde::Serialize;
use serde_json::{Value, json};

use super::Args;
use super::code::Code;
use crate::Outcome;

const COLUMNS: [&str; 8] = ["File", "Channel", "Rate", "Start", "Was", "Drift", "Runs", "Result"];

pub struct Report {
    pub path: PathBuf,
    pub output: Option<PathBuf>,
    /// `None` if the file has no code.
    pub result: Result<Option<Stamped>>,
    pub warnings: Vec<String>,
}

pub struct Stamped {
    pub code: Code,
    /// The rate that the stamp counts at, which in a movie is the picture's.
    pub rate: String,
    pub start: Time,
    pub previous: Option<Time>,
    /// False if the file had the stamp already, and was left alone.
    pub is_written: bool,
}

/// A stamp. That of a movie has no samples.
#[derive(Serialize)]
pub struct Time {
    pub timecode: String,
    pub offset: Option<i64>,
    pub time_reference: Option<u64>,
}

impl Time {
    fn cell(&self) -> String {
        let offset = self.offset.filter(|&offset| offset > 0);
        self.timecode.clone() + &offset.map(|offset| format!(" + {offset}")).unwrap_or_default()
    }
}

/// Adding zero turns -0 into 0.
fn ppm(code: &Code) -> f64 {
    (code.drift() * 1e7).round() / 10.0 + 0.0
}

impl Report {
    pub fn outcome(&self) -> Outcome {
        match self.result {
            Ok(Some(_)) => Outcome::Done,
            Ok(None) => Outcome::NoCode,
            Err(_) => Outcome::Failed,
        }
    }

    fn stamped(&self) -> Option<&Stamped> {
        self.result.as_ref().ok()?.as_ref()
    }

    /// The status for a program, and for a person.
    fn status(&self, args: &Args) -> (&'static str, &'static str) {
        match &self.result {
            Ok(Some(Stamped { is_written: false, .. })) => ("unchanged", "already right"),
            Ok(Some(_)) => ("stamped", if args.dry_run { "would be stamped" } else { "stamped" }),
            Ok(None) => ("no-code", "without code"),
            Err(_) => ("failed", "failed"),
        }
    }

    fn json(&self, args: &Args, master: Option<&Code>) -> Value {
        let (stamped, code) = (self.stamped(), self.stamped().map(|stamped| &stamped.code));
        let warnings = master.iter().flat_map(|master| &master.warnings).chain(&self.warnings);
        json!({
            "file": self.path.to_string_lossy(),
            "status": self.status(args).0,
            "dry_run": args.dry_run,
            "output": stamped.map(|_| self.output.as_ref().unwrap_or(&self.path).to_string_lossy()),
            "channel": code.map(|code| code.channel + 1),
            "rate": stamped.map(|stamped| &stamped.rate),
            "start": stamped.map(|stamped| &stamped.start),
            "previous": stamped.map(|stamped| &stamped.previous),
            "drift_ppm": code.map(ppm),
            "run_count": code.map(|code| code.run_count),
            "warnings": warnings.collect::<Vec<_>>(),
            "error": self.result.as_ref().err().map(|error| format!("{error:#}")),
        })
    }

    fn row(&self, args: &Args) -> [String; COLUMNS.len()] {
        let cell = |text: fn(&Stamped) -> Option<String>| self.stamped().and_then(text).unwrap_or("-".into());
        let warned = if self.warnings.is_empty() || self.stamped().is_none() { "" } else { ", see warning" };
        [
            self.path.display().to_string().replace(char::is_control, "?"),
            cell(|stamped| Some((stamped.code.channel + 1).to_string())),
            cell(|stamped| Some(stamped.rate.clone())),
            cell(|stamped| Some(stamped.start.cell())),
            cell(|stamped| stamped.previous.as_ref().map(Time::cell)),
            cell(|stamped| Some(format!("{:+.1} ppm", ppm(&stamped.code)))),
            cell(|stamped| Some(stamped.code.run_count.to_string())),
            format!("{}{warned}", self.status(args).1),
        ]
    }
}

/// Warnings and errors come first, so that the table ends the output.
pub fn print(reports: &[Report], args: &Args, master: Option<&Code>) -> io::Result<()> {
    let tell = |path: &Path, text: &str| writeln!(io::stderr(), "biphase: {}: {text}", path.display());
    let warn =
        |path: &Path, all: &[String]| all.iter().try_for_each(|w| tell(path, &format!("warning: {w}")));
    if let Some((path, master)) = args.from.as_ref().zip(master) {
        warn(path, &master.warnings)?;
    }
    for Report { path, result, warnings, .. } in reports {
        warn(path, warnings)?;
        match result {
            Ok(Some(_)) => {}
            Ok(None) => tell(path, "no time code found; if another track of the take has it, use --from")?,
            Err(error) => tell(path, &format!("{error:#}"))?,
        }
    }
    let mut out = io::stdout().lock();
    if args.json {
        return reports.iter().try_for_each(|report| writeln!(out, "{}", report.json(args, master)));
    }
    let mut rows = vec![COLUMNS.map(String::from)];
    rows.extend(reports.iter().map(|report| report.row(args)));
    let widths: [usize; COLUMNS.len()] = std::array::from_fn(|column| {
        rows.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0)
    });
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| pad_str(cell, width, Alignment::Left, None));
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    let mut statuses: Vec<_> =
        reports.iter().map(|report| (report.outcome(), report.status(args).1)).collect();
    statuses.sort();
    let totals: Vec<_> =
        statuses.chunk_by(PartialEq::eq).map(|all| format!("{} {}", all.len(), all[0].1)).collect();
    let place = match &args.output {
        _ if args.dry_run => "; nothing was written".to_owned(),
        Some(folder) if statuses[0].0 == Outcome::Done => format!("; the copies are in {}", folder.display()),
        _ => String::new(),
    };
    writeln!(out, "\n{}{place}", totals.join(", "))
}
