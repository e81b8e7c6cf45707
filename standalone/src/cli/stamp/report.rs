//! What `stamp` prints. Every JSON key here is public, and is listed in docs/stamp.md.

use std::io::{self, Write};
use std::path::Path;

use biphase_media::stamp::{Fate, FileReport, StampTime, Stamped};
use biphase_media::timing::{Ltc, TimeSource};
use serde_json::{Value, json};

use super::args::Args;
use crate::cli::numbers::rounded;
use crate::cli::outcome::Outcome;
use crate::cli::read::pooled_json;
use crate::cli::table;

const COLUMNS: [&str; 8] = ["File", "Channel", "Rate", "Start", "Was", "Drift", "Runs", "Result"];
const LEFT_ALONE: &str = "left alone";

fn time_cell(time: &StampTime) -> String {
    let offset = time.offset.filter(|&offset| offset > 0);
    time.timecode.clone() + &offset.map(|offset| format!(" + {offset}")).unwrap_or_default()
}

fn time_json(time: &StampTime) -> Value {
    json!({ "timecode": time.timecode, "offset": time.offset, "time_reference": time.time_reference })
}

fn ppm(code: &Ltc) -> f64 {
    rounded(code.drift() * 1e6, 1)
}

pub fn outcome(report: &FileReport) -> Outcome {
    match report.result {
        Ok(Fate::Stamped(_) | Fate::Skipped(_)) => Outcome::Done,
        Ok(Fate::NoCode) => Outcome::NoCode,
        Err(_) => Outcome::Failed,
    }
}

fn stamped(report: &FileReport) -> Option<&Stamped> {
    if let Ok(Fate::Stamped(stamped)) = &report.result { Some(stamped) } else { None }
}

/// The status for a program, and for a person.
fn status(report: &FileReport, args: &Args) -> (&'static str, &'static str) {
    match &report.result {
        Ok(Fate::Stamped(stamped)) if !stamped.is_written => ("unchanged", "already right"),
        Ok(Fate::Stamped(_)) => ("stamped", if args.dry_run { "would be stamped" } else { "stamped" }),
        Ok(Fate::NoCode) => ("no-code", "without code"),
        Ok(Fate::Skipped(_)) => ("skipped", LEFT_ALONE),
        Err(_) => ("failed", "failed"),
    }
}

fn json(report: &FileReport, args: &Args, master: Option<&TimeSource>) -> Value {
    let (stamped, code) = (stamped(report), stamped(report).and_then(|stamped| stamped.time.ltc()));
    let warnings = master.iter().flat_map(|master| &master.warnings).chain(&report.warnings);
    json!({
        "file": report.path.to_string_lossy(),
        "status": status(report, args).0,
        "dry_run": args.dry_run,
        "output": stamped.map(|_| report.output.as_ref().unwrap_or(&report.path).to_string_lossy()),
        "source": stamped.map(|stamped| stamped.time.source.key()),
        "from": stamped.and_then(|stamped| stamped.from.as_deref()).map(Path::to_string_lossy),
        "channel": code.map(|code| code.channel + 1),
        "rate": stamped.map(|stamped| &stamped.rate),
        "rate_source": code.and_then(|code| code.evidence).map(|evidence| evidence.key()),
        "start": stamped.map(|stamped| time_json(&stamped.start)),
        "previous": stamped.map(|stamped| stamped.previous.as_ref().map(time_json)),
        "drift_ppm": code.map(ppm),
        "run_count": code.map(|code| code.run_count),
        "pooled": code.and_then(Ltc::pooled).map(pooled_json),
        "muted_channels": stamped.map(|stamped| Vec::from_iter(stamped.muted.iter().map(|index| index + 1))),
        "reason": if let Ok(Fate::Skipped(reason)) = report.result { Some(reason) } else { None },
        "warnings": warnings.collect::<Vec<_>>(),
        "error": report.result.as_ref().err().map(|error| format!("{error:#}")),
    })
}

/// Where the time is from, unless that is the file's own code, and what became of the code's channel.
fn details(stamped: &Stamped) -> String {
    let name = stamped.from.as_deref().and_then(Path::file_name).map(|name| name.display().to_string());
    let from = match (name, stamped.time.ltc(), stamped.time.source.name()) {
        (None, Some(_), _) => String::new(),
        (None, None, source) => format!(" from its {source}"),
        (Some(name), Some(_), _) => format!(" from {name}"),
        (Some(name), None, source) => format!(" from the {source} of {name}"),
    };
    let channels: Vec<_> = stamped.muted.iter().map(|index| (index + 1).to_string()).collect();
    if channels.is_empty() {
        from
    } else {
        format!("{from}, without the code of channel {}", channels.join(" and "))
    }
}

fn row(report: &FileReport, args: &Args) -> [String; COLUMNS.len()] {
    let cell = |text: fn(&Stamped) -> Option<String>| stamped(report).and_then(text).unwrap_or("-".into());
    let warned = if report.warnings.is_empty() || stamped(report).is_none() { "" } else { ", see warning" };
    [
        report.path.display().to_string(),
        cell(|stamped| Some((stamped.time.ltc()?.channel + 1).to_string())),
        cell(|stamped| Some(stamped.rate.clone())),
        cell(|stamped| Some(time_cell(&stamped.start))),
        cell(|stamped| stamped.previous.as_ref().map(time_cell)),
        cell(|stamped| Some(format!("{:+.1} ppm", ppm(stamped.time.ltc()?)))),
        cell(|stamped| Some(stamped.time.ltc()?.run_count.to_string())),
        format!("{}{}{warned}", status(report, args).1, stamped(report).map(details).unwrap_or_default()),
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
            Ok(Fate::Stamped(_)) => {}
            Ok(Fate::Skipped(reason)) => tell(path, &format!("left alone: {reason}"))?,
            Ok(Fate::NoCode) => {
                tell(path, "no time code found; if another track of the take has it, use --from")?
            }
            Err(error) => tell(path, &format!("{error:#}"))?,
        }
    }
    let mut out = io::stdout().lock();
    if args.json {
        return reports.iter().try_for_each(|report| writeln!(out, "{}", json(report, args, master)));
    }
    table::write(&mut out, COLUMNS, reports.iter().map(|report| row(report, args)))?;
    let mut statuses: Vec<_> =
        reports.iter().map(|report| (outcome(report), status(report, args).1)).collect();
    statuses.sort_by_key(|&(outcome, text)| (outcome, text == LEFT_ALONE, text));
    let totals: Vec<_> =
        statuses.chunk_by(PartialEq::eq).map(|all| format!("{} {}", all.len(), all[0].1)).collect();
    let place = match &args.output {
        _ if args.dry_run => "; nothing was written".to_owned(),
        Some(folder) if reports.iter().any(|report| stamped(report).is_some()) => {
            format!("; the copies are in {}", folder.display())
        }
        _ => String::new(),
    };
    writeln!(out, "\n{}{place}", totals.join(", "))
}
