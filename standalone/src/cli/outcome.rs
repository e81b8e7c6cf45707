//! How a command ends, and how it tells the user of what is not its result.

use std::io::{ErrorKind, Write};

/// How a command ended, as its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Done = 0,
    NoCode = 1,
    /// The command has already said what went wrong.
    Failed = 2,
}

/// Tells the user something, off standard output.
pub fn tell(text: &str) {
    // In one write, so that it cannot land inside a line of standard output on a shared pipe.
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Tells of a fault or a warning, which in a script's log needs the program's name.
pub fn note(text: &str) {
    tell(&format!("biphase: {text}"));
}

/// `biphase read --frames | head` is no error.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut io_errors = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    io_errors.any(|error| {
        error.kind() == ErrorKind::BrokenPipe
            || cfg!(windows) && error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED)
    })
}
