//! The `biphase` command: reads and writes SMPTE time code, live and in files.
#![cfg_attr(
    not(test),
    deny(clippy::print_stdout, clippy::print_stderr, reason = "they panic on a closed pipe")
)]

mod aes;
mod cli;
mod completions;
mod devices;
mod live;
mod record;
mod typed;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::cli::{read, stamp, vitc, write};

/// Reads and writes SMPTE time code (LTC), live and in files.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  biphase                               open the window
  biphase live --demo --terminal        try it with no audio input
  biphase read take.wav                 the time code in a file
  biphase stamp card/ --output stamped  copies that an editor can sync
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
    /// Print which AES/EBU subframes are the four programme channels
    Aes(aes::Args),
    /// Read, write or check the time code in video pictures (VITC)
    Vitc(vitc::Args),
    /// Print a script that completes these commands in a shell
    Completions(completions::Args),
}

/// How a command ended, as its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done = 0,
    NoCode = 1,
    /// The command has already said what went wrong.
    Failed = 2,
}

fn main() -> ExitCode {
    let result = match Cli::parse().command.unwrap_or_else(|| Command::Live(Box::default())) {
        Command::Live(args) => live::run(&args),
        Command::Devices(args) => devices::run(args),
        Command::Read(args) => read::run(args),
        Command::Write(args) => write::run(args),
        Command::Stamp(args) => stamp::run(args),
        Command::Aes(args) => aes::run(args),
        Command::Vitc(args) => vitc::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    };
    let outcome = match result {
        Ok(outcome) => outcome,
        Err(error) if is_closed_pipe(&error) => Outcome::Done,
        Err(error) => {
            note(&format!("{error:#}"));
            Outcome::Failed
        }
    };
    ExitCode::from(outcome as u8)
}

/// Tells the user something, off standard output.
fn tell(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Tells of a fault or a warning, which in a script's log needs the program's name.
fn note(text: &str) {
    tell(&format!("biphase: {text}"));
}

/// `biphase read --frames | head` is no error.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut io_errors = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    io_errors.any(|error| error.kind() == ErrorKind::BrokenPipe)
}
