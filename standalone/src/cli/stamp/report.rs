//! What `stamp` prints. Every JSON key here is public, and is listed in docs/stamp.md.

use std::io::{self, Write};
use std::path::Path;

use biphase_media::stamp::{FileReport, StampTime, Stamped, TimeSource};
use console::{Alignment, measure_text_width, pad_str};
use serde_json::{Value, json};

use super::args::Args;
use crate::cli::outcome::Outcome;
use crate::cli::read::pooled_json;

const COLUMNS: [&str; 8] = ["File", "Channel", "Rate", "Start", "Was", "Drift", "Runs", "Result"];

fn time_cell(time: &StampTime) -> String {
    let offset = time.offset.filter(|&offset| offset > 0);
    time.timecode.clone() + &offset.map(|offset| format!(" + {offset}")).unwrap_or_default()
}

fn time_json(time: &StampTime) -> Value {
    json!({ "timecode": time.timecode, "offset": time.offset, "time_reference": time.time_reference })
}

/// Adding zero turns -0 into 0.
fn ppm(code: &TimeSource) -> f64 {
    (code.drift() * 1e7).round() / 10.0 + 0.0
}

pub fn outcome(report: &FileReport) -> Outcome {
    match report.result {
        Ok(Some(_)) => Outcome::Done,
        Ok(None) => Outcome::NoCode,
        Err(_) => Outcome::Failed,
    }
}

fn stamped(report: &FileReport) -> Option<&Stamped> {
    report.result.as_ref().ok()?.as_ref()
}

/// The status for a program, and for a person.
fn status(report: &FileReport, args: &Args) -> (&'static str, &'static str) {
    match &report.result {
        Ok(Some(Stamped { is_written: false, .. })) => ("unchanged", "already right"),
        Ok(Some(_)) => ("stamped", if args.dry_run { "would be stamped" } else { "stamped" }),
        Ok(None) => ("no-code", "without code"),
        Err(_) => ("failed", "failed"),
    }
}

fn json(report: &FileReport, args: &Args, master: Option<&TimeSource>) -> Value {
    let (stamped, code) = (stamped(report), stamped(report).map(|stamped| &stamped.code));
    let warnings = master.iter().flat_map(|master| &master.warnings).chain(&report.warnings);
    json!({
        "file": report.path.to_string_lossy(),
        "status": status(report, args).0,
        "dry_run": args.dry_run,
        "output": stamped.map(|_| report.output.as_ref().unwrap_or(&report.path).to_string_lossy()),
        "channel": code.map(|code| code.channel + 1),
        "rate": stamped.map(|stamped| &stamped.rate),
        "start": stamped.map(|stamped| time_json(&stamped.start)),
        "previous": stamped.map(|stamped| stamped.previous.as_ref().map(time_json)),
        "drift_ppm": code.map(ppm),
        "run_count": code.map(|code| code.run_count),
        "pooled": code.and_then(TimeSource::pooled).map(pooled_json),
        "warnings": warnings.collect::<Vec<_>>(),
        "error": report.result.as_ref().err().map(|error| format!("{error:#}")),
    })
}

fn row(report: &FileReport, args: &Args) -> [String; COLUMNS.len()] {
    let cell = |text: fn(&Stamped) -> Option<String>| stamped(report).and_then(text).unwrap_or("-".into());
    let warned = if report.warnings.is_empty() || stamped(report).is_none() { "" } else { ", see warning" };
    [
        report.path.display().to_string().replace(char::is_control, "?"),
        cell(|stamped| Some((stamped.code.channel + 1).to_string())),
        cell(|stamped| Some(stamped.rate.clone())),
        cell(|stamped| Some(time_cell(&stamped.start))),
        cell(|stamped| stamped.previous.as_ref().map(time_cell)),
        cell(|stamped| Some(format!("{:+.1} ppm", ppm(&stamped.code)))),
        cell(|stamped| Some(stamped.code.run_count.to_string())),
        format!("{}{warned}", status(report, args).1),
    ]
}

/// Warnings and errors come first, so that the table ends the output.
pub fn print(reports: &[FileReport], args: &Args, master: Option<&TimeSource>) -> io::Result<()> {
    let tell = |path: &Path, text: &str| writeln!(io::stderr(), "biphase: {}: {text}", path.display());
    let warn =
        |path: &Path, all: &[String]| all.iter().try_for_each(|w| tell(path, &format!("warning: {w}")));
    if let Some((path, master)) = args.from.as_ref().zip(master) {
        warn(path, &master.warnings)?;
    }
    for FileReport { path, result, warnings, .. } in reports {
        warn(path, warnings)?;
        match result {
            Ok(Some(_)) => {}
            Ok(None) => tell(path, "no time code found; if another track of the take has it, use --from")?,
            Err(error) => tell(path, &format!("{error:#}"))?,
        }
    }
    let mut out = io::stdout().lock();
    if args.json {
        return reports.iter().try_for_each(|report| writeln!(out, "{}", json(report, args, master)));
    }
    let mut rows = vec![COLUMNS.map(String::from)];
    rows.extend(reports.iter().map(|report| row(report, args)));
    let widths: [usize; COLUMNS.len()] = std::array::from_fn(|column| {
        rows.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0)
    });
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| pad_str(cell, width, Alignment::Left, None));
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    let mut statuses: Vec<_> =
        reports.iter().map(|report| (outcome(report), status(report, args).1)).collect();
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
