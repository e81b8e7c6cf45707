//! Audio servers with no hardware, each private to one test.

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::programs::{Running, biphase, built, deinterleave, floats, run, wait_for, write_floats};
use crate::unpacked;

/// The sample rate of both servers.
pub const SAMPLE_RATE: u32 = 48_000;
/// The channels of both servers, each way.
pub const CHANNELS: usize = 8;

/// MIDI messages, each with its sample.
pub type Midi = Vec<(usize, Vec<u8>)>;

/// What came out of `biphase`, on the count of samples of what went in.
pub struct Exchange {
    /// Its first channel.
    pub audio: Vec<f32>,
    /// Its MIDI.
    pub midi: Midi,
    /// The latencies that the card reports, in and out, in samples.
    pub latencies: [f64; 2],
}

/// A JACK server on its dummy driver.
pub struct Jack {
    server: Running,
    name: String,
    folder: TempDir,
    _turn: File,
}

impl Jack {
    /// Starts a server. It waits for late clients, so a busy machine loses no audio. It takes real-time
    /// priority where that is allowed, so as not to fall behind the clock either.
    pub fn start() -> Jack {
        // JACK has room for eight servers, and only a server's namesake takes the place of a killed one.
        let name = format!("biphase-test-{}", std::env::var("USER").unwrap_or_default());
        // It names a client's socket without the server's name, so any two get in each other's way.
        let turn = File::create(std::env::temp_dir().join(format!("{name}.lock"))).unwrap();
        turn.lock().unwrap();
        let jack = Jack { server: Jack::launch(&name), name, folder: TempDir::new().unwrap(), _turn: turn };
        jack.wait();
        jack
    }

    /// Starts the server again: after `stop`, or because it would wait most of a minute for a killed client.
    pub fn restart(&mut self) {
        self.server.kill();
        self.server = Jack::launch(&self.name);
        self.wait();
    }

    fn launch(name: &str) -> Running {
        let options = format!(
            "-R -m -S -t 5000 -n {name} -d dummy -r {SAMPLE_RATE} -p 1024 -C {CHANNELS} -P {CHANNELS}"
        );
        Running::quietly(Command::new("jackd").args(options.split(' ')))
    }

    /// This opens no client. One that closed just as `biphase` was opening its own would leave libjack
    /// with a dead futex there, and the next client to join would hang the server.
    fn wait(&self) {
        #[cfg(unix)]
        {
            use std::os::unix::{fs::MetadataExt, net::UnixStream};
            let socket =
                format!("/dev/shm/jack_{}_{}_0", self.name, self.folder.path().metadata().unwrap().uid());
            wait_for("jackd", || UnixStream::connect(&socket).is_ok());
        }
    }

    /// Holds the server still, with no word to its clients, or lets it go on.
    pub fn freeze(&mut self, is_frozen: bool) {
        self.server.signal(if is_frozen { "STOP" } else { "CONT" });
    }

    /// Stops the server under its clients.
    pub fn stop(&mut self) {
        self.server.interrupt();
    }

    /// `biphase`, with this server.
    pub fn biphase(&self, arguments: &str) -> Command {
        let mut command = biphase(arguments);
        self.serve(&mut command);
        command
    }

    /// Gives `command` this server.
    pub fn serve<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("JACK_DEFAULT_SERVER", &self.name).env("JACK_NO_START_SERVER", "1")
    }

    /// A client of this server.
    pub fn tool(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.serve(&mut command);
        command
    }

    /// Plays into the first channel and the MIDI port of `biphase`, and records the same of its output.
    pub fn exchange(&self, audio: &[f32], midi: &Midi) -> Exchange {
        let path = |name| self.folder.path().join(name);
        write_floats(&path("play.raw"), audio);
        std::fs::write(path("play.json"), serde_json::to_vec(midi).unwrap()).unwrap();
        run(self.tool(built("jack-peer")).arg(self.folder.path()));
        let (midi, latencies) = serde_json::from_slice(&std::fs::read(path("record.json")).unwrap()).unwrap();
        Exchange { audio: floats(&std::fs::read(path("record.raw")).unwrap()), midi, latencies }
    }

    /// Starts playing the first channel of any audio file into input `channel` of `biphase`, from 1.
    pub fn play_file(&self, file: &Path, channel: usize) -> Running {
        self.play(ffmpeg().arg("-i").arg(file), channel)
    }

    /// Starts playing `samples` into input `channel` of `biphase`, from 1.
    pub fn play_samples(&self, samples: &[f32], channel: usize) -> Running {
        let raw = self.folder.path().join("play.raw");
        write_floats(&raw, samples);
        self.play(ffmpeg().args(["-f", "f32le", "-ar", &SAMPLE_RATE.to_string(), "-i"]).arg(raw), channel)
    }

    /// Starts playing each of `channels` into the input of `biphase` with its number.
    pub fn play_channels(&self, channels: &[Vec<f32>]) -> Running {
        let (raw, wav) = (self.folder.path().join("all.raw"), self.folder.path().join("all.wav"));
        let frames = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |channel| channel[at]));
        write_floats(&raw, &frames.collect::<Vec<_>>());
        let format = format!("-f f32le -ar {SAMPLE_RATE} -ac {} -i", channels.len());
        run(ffmpeg().args(format.split(' ')).arg(raw).args(["-c:a", "pcm_f32le"]).arg(&wav));
        Running::quietly(self.tool("sndfile-jackplay").arg("--autoconnect=biphase:in_%d").arg(wav))
    }

    fn play(&self, ffmpeg: &mut Command, channel: usize) -> Running {
        let wav = self.folder.path().join("play.wav");
        run(ffmpeg
            .args(["-af", "pan=mono|c0=c0", "-ar", &SAMPLE_RATE.to_string(), "-c:a", "pcm_f32le"])
            .arg(&wav));
        let port = format!("--autoconnect=biphase:in_{channel}");
        Running::quietly(self.tool("sndfile-jackplay").arg(port).arg(wav))
    }

    /// Records every output of `biphase`.
    pub fn record(&self, seconds: u32) -> Vec<Vec<f32>> {
        let wav = self.folder.path().join("record.wav");
        let ports = (1..=CHANNELS).map(|channel| format!("biphase:out_{channel}"));
        let options = format!("-b 32 -B 1000000 -d {seconds} -f");
        run(self.tool("jack_rec").args(options.split(' ')).arg(&wav).args(ports));
        deinterleave(&floats(&run(ffmpeg().arg("-i").arg(wav).args(["-f", "f32le", "-"])).stdout), CHANNELS)
    }
}

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-y", "-v", "error"]);
    command
}

fn sink(name: &str, format: &str, sample_rate: u32) -> String {
    format!(
        "sink_name={name} format={format} rate={sample_rate} channels={CHANNELS} \
         channel_map=front-left,front-right,rear-left,rear-right,front-center,lfe,side-left,side-right norewinds=1"
    )
}

/// A PulseAudio server with one null sink, called `desk`.
pub struct Pulse {
    _server: Running,
    folder: TempDir,
}

impl Pulse {
    /// Starts a server whose sink has samples of `format`, such as `s16le`.
    pub fn start(format: &str) -> Pulse {
        let folder = TempDir::new().unwrap();
        let socket = folder.path().join("socket");
        let mut command = unpacked::pulseaudio();
        command.args(["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]);
        command
            .arg(format!("--load=module-native-protocol-unix auth-anonymous=1 socket={}", socket.display()));
        command.arg(format!("--load=module-null-sink {}", sink("desk", format, SAMPLE_RATE)));
        for variable in ["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"] {
            command.env(variable, folder.path());
        }
        let pulse = Pulse { _server: Running::quietly(&mut command), folder };
        wait_for("pulseaudio", || {
            pulse.tool("pactl").arg("info").output().is_ok_and(|info| info.status.success())
        });
        pulse
    }

    /// Adds a sink, and returns the number of its module.
    pub fn add_sink(&self, name: &str, sample_rate: u32) -> String {
        let loaded = run(self.tool("pactl").args([
            "load-module",
            "module-null-sink",
            &sink(name, "s16le", sample_rate),
        ]));
        String::from_utf8(loaded.stdout).unwrap().trim().to_owned()
    }

    /// `biphase`, with this server. ALSA's default device leads to it too. Its user has no cookie yet.
    pub fn biphase(&self, arguments: &str) -> Command {
        std::fs::write(self.path("alsa.conf"), "pcm.!default { type pulse }").unwrap();
        let mut command = biphase(arguments);
        command.env("PULSE_SERVER", self.address()).env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        command.env("HOME", self.path("new user")).env_remove("PULSE_COOKIE");
        command
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The value of `PULSE_SERVER` that leads to it.
    pub fn address(&self) -> String {
        format!("unix:{}", self.path("socket").display())
    }

    /// A client of this server.
    pub fn tool(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("PULSE_SERVER", self.address());
        command
    }

    fn pacat(&self) -> Command {
        let mut command = self.tool("pacat");
        command.args(["--raw", "--format=float32le", "--no-remap", "--latency-msec=300"]);
        command.args([format!("--rate={SAMPLE_RATE}"), format!("--channels={CHANNELS}")]);
        command
    }

    /// Starts playing `samples` into `channel` of the sink, from 1.
    pub fn play_samples(&self, samples: &[f32], channel: usize) -> Running {
        let mut interleaved = vec![0.0; samples.len() * CHANNELS];
        interleaved
            .chunks_mut(CHANNELS)
            .zip(samples)
            .for_each(|(frame, &sample)| frame[channel - 1] = sample);
        write_floats(&self.path("play.raw"), &interleaved);
        Running::start(self.pacat().arg(self.path("play.raw")))
    }

    /// Records every channel of the sink.
    pub fn record(&self, seconds: u32) -> Vec<Vec<f32>> {
        self.record_from("desk", seconds)
    }

    /// Records every channel of any sink.
    pub fn record_from(&self, sink: &str, seconds: u32) -> Vec<Vec<f32>> {
        let (raw, bytes) =
            (self.path(&format!("{sink}.raw")), u64::from(seconds * SAMPLE_RATE) * 4 * CHANNELS as u64);
        let recorder =
            Running::start(self.pacat().args(["--record", &format!("--device={sink}.monitor")]).arg(&raw));
        wait_for("the recording", || raw.metadata().is_ok_and(|file| file.len() >= bytes));
        drop(recorder);
        deinterleave(&floats(&std::fs::read(raw).unwrap()), CHANNELS)
    }
}
