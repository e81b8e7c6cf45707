//! Starts ffmpeg or ffprobe, and learns how it ended.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// The first complaint names the cause, so more than this is never needed.
const MAX_COMPLAINTS: u64 = 64 * 1024;
/// Without it, a program that has no console gets one on the screen for each ffmpeg.
#[cfg(windows)]
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("a movie needs ffmpeg and ffprobe; install ffmpeg, and put it on the PATH")]
    NotInstalled,
    #[error("ffmpeg would not start: {0}")]
    NotStarted(io::Error),
    #[error("ffmpeg cannot read it: {0}")]
    Unreadable(String),
}

/// A file's name in a form that stays a name, whatever it holds.
pub fn url(path: &Path) -> OsString {
    let mut url = OsString::from("file:");
    url.push(path);
    url
}

/// `program` with `path` as its input. A playlist cannot reach the network.
pub fn command(program: &str, path: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(["-v", "error", "-protocol_whitelist", "file", "-i"]).arg(url(path));
    command
}

/// A running program, which is killed when this is dropped.
pub struct Process {
    child: Child,
    /// A file, as a pipe that nobody reads would fill and stall the program.
    complaints: File,
}

/// How a program ended.
pub struct Exit {
    pub has_failed: bool,
    pub complaints: String,
}

impl Process {
    /// Starts `command`, and gives its standard output.
    pub fn start(command: &mut Command) -> Result<(Process, ChildStdout), Failure> {
        let complaints = tempfile::tempfile().map_err(Failure::NotStarted)?;
        let stderr = complaints.try_clone().map_err(Failure::NotStarted)?;
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
        let mut child = match command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr).spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(Failure::NotInstalled),
            child => child.map_err(Failure::NotStarted)?,
        };
        let output = child.stdout.take().expect("the output is piped");
        Ok((Process { child, complaints }, output))
    }

    pub fn wait(&mut self) -> io::Result<Exit> {
        let (has_failed, mut text) = (!self.child.wait()?.success(), Vec::new());
        self.complaints.rewind()?;
        (&self.complaints).take(MAX_COMPLAINTS).read_to_end(&mut text)?;
        Ok(Exit { has_failed, complaints: String::from_utf8_lossy(&text).into_owned() })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Exit {
    pub fn is_clean(&self) -> bool {
        !self.has_failed && self.complaints.is_empty()
    }

    /// The first of ffmpeg's complaints names the cause, and the rest its effects.
    pub fn cause(&self) -> &str {
        let mut line =
            self.complaints.lines().find(|line| !line.trim().is_empty()).unwrap_or("it gave no reason");
        // Each part of ffmpeg that passes a complaint on puts its name and address before it.
        while let Some((_, rest)) = line.strip_prefix('[').and_then(|line| line.split_once("] ")) {
            line = rest;
        }
        line.trim_end().trim_end_matches('.')
    }
}
