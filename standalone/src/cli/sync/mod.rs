//! `biphase sync`: lays a shoot out on a timeline.

mod args;
mod report;

use std::io;

use anyhow::Result;
use biphase_media::sync::{Format, Omission, save, sync};

pub use self::args::Args;
use super::progress;
use crate::cli::outcome::Outcome;

pub fn run(args: Args) -> Result<Outcome> {
    args.output.iter().try_for_each(|output| Format::for_file(output, args.force).map(drop))?;
    let shoot = sync(&args.paths, &args.options(), progress::bar("Reading")?)?;
    if let Some((timeline, output)) =
        shoot.timeline.as_ref().zip(args.output.as_ref()).filter(|_| !args.dry_run)
    {
        save(timeline, output, args.force)?;
    }
    let outcome = match shoot.left_out.iter().map(|file| file.omission).max() {
        Some(Omission::Failed) => Outcome::Failed,
        worst if worst == Some(Omission::NoTime) || shoot.timeline.is_none() => Outcome::NoCode,
        _ => Outcome::Done,
    };
    match report::print(&shoot, &args) {
        // The timeline is written, whoever is listening.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(outcome),
    }
}
