//! `biphase vitc`: VITC in video files and word streams, and ancillary time code in word streams.

mod carrier;
mod compare;
mod input;
mod read;
mod write;

use anyhow::Result;

use crate::cli::outcome::Outcome;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc read tape.mkv > tape.csv
  biphase vitc write in.y4m out.y4m --rate 25 --start 10:00:00:00
  biphase vitc compare tape.mov

Exit status: 0 done, 1 no time code found, 2 an error.")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print the time code and user bits of each field, as CSV
    Read(read::Args),
    /// Copy a Y4M, SMPTE 125M or SMPTE 260M stream, with time code inserted
    Write(write::Args),
    /// Print how far VITC or ancillary time code is from LTC, as CSV
    Compare(compare::Args),
}

pub fn run(args: Args) -> Result<Outcome> {
    match args.command {
        Command::Read(args) => read::run(args),
        Command::Write(args) => write::run(args),
        Command::Compare(args) => compare::run(args),
    }
}
