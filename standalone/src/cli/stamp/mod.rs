//! `biphase stamp`: gives files the time code that is on one of their audio tracks.

mod args;
mod report;

use std::io;

use anyhow::Result;
use biphase_media::stamp::{Batch, gather, stamp};

pub use self::args::Args;
use super::progress;
use crate::cli::outcome::{self, Outcome};

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = gather(&args.files, args.output.as_deref())?;
    let Some(Batch { master, reports }) = stamp(&inputs, &args.options(), progress::bar("Stamping")?)? else {
        let from = args.from.unwrap_or_default();
        outcome::note(&format!("--from {}: no time code found; name the track that has it", from.display()));
        return Ok(Outcome::NoCode);
    };
    // Files that are left alone are no failure, unless there are no others.
    let is_idle = inputs.iter().all(|input| input.passed_over.is_some());
    let outcome = reports.iter().map(report::outcome).max().filter(|_| !is_idle).unwrap_or(Outcome::Failed);
    match report::print(&reports, &args, master.as_ref()) {
        // The files are stamped or not, whoever is listening.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(outcome),
    }
}
