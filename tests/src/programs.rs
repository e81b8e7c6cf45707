//! Finds and runs programs: those that we built, and the peers.

use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, ExitStatus, Output, Stdio};
use std::sync::Once;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde_json::Value;

/// Long enough for a machine that is doing other things.
const PATIENCE: Duration = Duration::from_secs(30);

/// A file that `cargo xtask test` leaves at `path`, counted from the folder of the debug binaries.
pub fn built(path: &str) -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let file = test.ancestors().nth(2).unwrap().join(path);
    assert!(file.exists(), "{} is missing: run the tests with `cargo xtask test`", file.display());
    file
}

/// The `biphase` binary, with no display and with no way to the audio servers or settings of whoever runs the tests.
pub fn biphase(arguments: &str) -> Command {
    let mut command = Command::new(built("biphase"));
    command.args(arguments.split_whitespace()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command.env("JACK_DEFAULT_SERVER", "biphase-none").env("PULSE_SERVER", "unix:/dev/null");
    command.env("ALSA_CONFIG_PATH", "/dev/null").env("XDG_CONFIG_HOME", built("").join("no-settings"));
    command
}

/// Runs a peer to its end, which must be a good one.
pub fn run(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| missing(command, &error));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    output
}

/// What PyPI's `wavinfo` reads in a Broadcast Wave file.
pub fn wavinfo(file: &Path) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/peers/bwf_reader.py");
    serde_json::from_slice(&run(Command::new(built("../peers/bin/python")).arg(script).arg(file)).stdout)
        .unwrap()
}

fn missing(command: &Command, error: &std::io::Error) -> ! {
    panic!("cannot run {:?} ({error}); `cargo xtask test` installs it", command.get_program())
}

/// Waits until `is_done`, and fails the test if `what` never happens.
pub fn wait_for(what: &str, mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !is_done() {
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// What `attempt` gives in a run whose log shows no lost output. It is given the flag that names the log.
///
/// On a busy machine with no real-time priority, a server can fall a second behind the clock, and the
/// generator then rightly cuts. A loss in every run is a failure.
pub fn without_loss<T>(attempt: impl Fn(&str) -> T) -> T {
    let attempt = |_| {
        let log = tempfile::NamedTempFile::new().unwrap();
        let outcome = attempt(&format!("--log {}", log.path().display()));
        (!std::fs::read_to_string(log).unwrap().contains("output lost")).then_some(outcome)
    };
    (0..5).find_map(attempt).expect("audio was lost in every run")
}

/// A program that is ended when this is dropped.
pub struct Running(Child);

impl Running {
    /// Starts `command`.
    pub fn start(command: &mut Command) -> Running {
        // A shell starts a background job with Ctrl-C ignored, and its children inherit that.
        // A handler is not inherited, so with one in place they get the default again.
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| ctrlc::set_handler(|| std::process::exit(130)).unwrap());
        Running(command.stdin(Stdio::null()).spawn().unwrap_or_else(|error| missing(command, &error)))
    }

    /// Starts `command`, and drops what it prints.
    pub fn quietly(command: &mut Command) -> Running {
        Running::start(command.stdout(Stdio::null()).stderr(Stdio::null()))
    }

    /// Sends the signal of Ctrl-C, which lets a server clear up after itself, and waits.
    pub fn interrupt(&mut self) -> ExitStatus {
        self.signal("INT");
        self.wait()
    }

    /// Sends a signal by its name, such as `STOP`.
    pub fn signal(&mut self, name: &str) {
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]).status();
        }
    }

    /// The process's id.
    pub fn id(&self) -> u32 {
        self.0.id()
    }

    /// Ends the program as `kill -9` does.
    pub fn kill(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }

    /// Waits for the program to end, and kills one that will not.
    pub fn wait(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while matches!(self.0.try_wait(), Ok(None)) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(20));
        }
        let _ = self.0.kill();
        self.0.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.interrupt();
    }
}

/// `biphase live --json`, as an iterator over its lines.
pub struct Live {
    /// The process.
    pub program: Running,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Live {
    /// Starts a `live` command, and waits for its first line, which comes once its device is open.
    pub fn start(command: &mut Command) -> Live {
        let mut program = Running::start(command.args(["--json", "--seconds", "90"]).stdout(Stdio::piped()));
        let lines = BufReader::new(program.0.stdout.take().unwrap()).lines();
        let mut live = Live { program, lines };
        live.next().expect("biphase did not start");
        live
    }

    /// Gathers the lines on a thread until the program ends, so that its pipe never fills.
    pub fn collect_aside(self) -> (Running, JoinHandle<Vec<Value>>) {
        (self.program, std::thread::spawn(|| self.lines.map(parse).collect()))
    }

    /// The lines up to and including the next one in `state`.
    pub fn until(&mut self, state: &str) -> Vec<Value> {
        let mut lines = Vec::new();
        while lines.last().is_none_or(|line: &Value| line["state"] != state) {
            lines.push(self.next().unwrap_or_else(|| panic!("never {state}; last {:?}", lines.last())));
        }
        lines
    }
}

impl Iterator for Live {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        self.lines.next().map(parse)
    }
}

fn parse(line: std::io::Result<String>) -> Value {
    serde_json::from_str(&line.unwrap()).unwrap()
}

/// The samples in raw little-endian floats.
pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

/// The channels of interleaved `samples`.
pub fn deinterleave(samples: &[f32], channels: usize) -> Vec<Vec<f32>> {
    (0..channels).map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect()).collect()
}

/// Writes `samples` as raw little-endian floats.
pub fn write_floats(path: &Path, samples: &[f32]) {
    std::fs::write(path, samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>())
        .unwrap();
}
