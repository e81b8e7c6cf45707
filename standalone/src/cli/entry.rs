//! Chooses the command, and turns its outcome into an exit status.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::outcome::{Outcome, is_closed_pipe, note};
use super::{aes, completions, devices, hint, live, read, stamp, sync, vitc, wildcards, write};
use crate::system::alert_if_unseen;

/// Reads and writes SMPTE time code (LTC), live and in files.
#[derive(Parser)]
#[command(
    bin_name = "biphase",
    version,
    after_help = "\
Examples:
  biphase                               open the window
  biphase live --demo --terminal        try it with no audio input
  biphase read take.wav                 the time code in a file
  biphase stamp card/ --output stamped  copies that an editor can sync
  biphase sync day1/ --output day1.xml  a timeline with every clip in its place
  biphase write code.wav --rate 25 --start 01:00:00:00 --duration 10m

Exit status: 0 done, 1 no time code found, 2 an error."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Read or send time code on an audio device
    Live(Box<live::Args>),
    /// List the audio hosts and their devices
    Devices(devices::Args),
    /// Read the time code in audio or video files
    Read(read::Args),
    /// Write time code to a WAV file
    Write(write::Args),
    /// Stamp files with the time code on one of their audio tracks
    Stamp(stamp::Args),
    /// Lay the clips of a shoot out on a timeline, by their time code
    Sync(sync::Args),
    /// Print which AES/EBU subframes are the four programme channels
    Aes(aes::Args),
    /// Read, write or check the time code in video pictures (VITC)
    Vitc(vitc::Args),
    /// Print a script that completes these commands in a shell
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if cfg!(windows) {
        arguments = wildcards::expand(Cli::command(), arguments);
    }
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let arguments: Vec<_> = std::env::args_os().skip(1).collect();
            let hint = hint::for_missing_command(&Cli::command(), &arguments).filter(|_| error.use_stderr());
            if error.use_stderr() {
                alert_if_unseen(&hint.clone().unwrap_or_else(|| error.to_string()));
            }
            note(&hint.unwrap_or_else(|| error.exit()));
            return ExitCode::from(Outcome::Failed as u8);
        }
    };
    let result = match cli.command.unwrap_or_else(|| Command::Live(Box::default())) {
        Command::Live(args) => live::run(&args),
        Command::Devices(args) => devices::run(args),
        Command::Read(args) => read::run(args),
        Command::Write(args) => write::run(args),
        Command::Stamp(args) => stamp::run(args),
        Command::Sync(args) => sync::run(args),
        Command::Aes(args) => aes::run(args),
        Command::Vitc(args) => vitc::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    };
    let outcome = match result {
        Ok(outcome) => outcome,
        Err(error) if is_closed_pipe(&error) => Outcome::Done,
        Err(error) => {
            note(&format!("{error:#}"));
            alert_if_unseen(&format!("{error:#}"));
            Outcome::Failed
        }
    };
    ExitCode::from(outcome as u8)
}
