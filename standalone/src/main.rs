//! The `biphase` command: reads and writes SMPTE time code, live and in files.

mod devices;
mod live;
mod media;
mod pcm;
mod read;
mod record;
mod stamp;
mod survey;
mod typed;
mod vitc;
mod wav;
mod write;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Reads and writes SMPTE time code (LTC), live and in files.
#[derive(Parser)]
#[command(
    version,
    after_help = "With no command, biphase opens its window.\n\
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
    /// Read, write or check the time code in video pictures (VITC)
    Vitc(vitc::Args),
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
        Command::Live(args) => live::run(*args),
        Command::Devices(args) => devices::run(args),
        Command::Read(args) => read::run(args),
        Command::Write(args) => write::run(args),
        Command::Stamp(args) => stamp::run(args),
        Command::Vitc(args) => vitc::run(args),
    };
    let outcome = match result {
        Ok(outcome) => outcome,
        Err(error) if is_closed_pipe(&error) => Outcome::Done,
        Err(error) => {
            eprintln!("biphase: {error:#}");
            Outcome::Failed
        }
    };
    ExitCode::from(outcome as u8)
}

/// `biphase read --frames | head` is no error.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut io_errors = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    io_errors.any(|error| error.kind() == ErrorKind::BrokenPipe)
}
