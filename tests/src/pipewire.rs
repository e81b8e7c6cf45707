//! A PipeWire server with no hardware, private to one test, with its session manager and its PulseAudio socket.
#![cfg(unix)]

use std::fs;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::programs::{Running, biphase, deinterleave, floats, wait_for, write_floats};
use crate::servers::{CHANNELS, SAMPLE_RATE};
use crate::unpacked;

const CONFIG: &str = include_str!("../peers/pipewire.conf");
const BUS_CONFIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peers/dbus.conf");
/// The only plugins that the server can see, so that no version of it can open the machine's cards or cameras.
const PLUGINS: [&str; 4] = ["audioconvert", "audiomixer", "control", "support"];
/// The channels of every sink, as PipeWire and as PulseAudio name them.
const POSITIONS: &str = "FL,FR,RL,RR,FC,LFE,SL,SR";
const CHANNEL_MAP: &str = "front-left,front-right,rear-left,rear-right,front-center,lfe,side-left,side-right";

/// `pipewire`, `wireplumber` and `pipewire-pulse`, on a message bus of their own.
///
/// A sink `desk` has the monitor source `desk.monitor`, and the JACK ports `desk:playback_FL`,
/// `desk:monitor_FL` and so on.
pub struct PipeWire {
    programs: Vec<Running>,
    sinks: Vec<String>,
    folder: TempDir,
}

impl PipeWire {
    /// Starts a server with a null sink of each of these names. The first is the default.
    pub fn start(sinks: &[&str]) -> PipeWire {
        let sinks = sinks.iter().map(|&name| name.to_owned()).collect();
        let mut server = PipeWire { programs: Vec::new(), sinks, folder: TempDir::new().unwrap() };
        fs::create_dir(server.path("plugins")).unwrap();
        let plugins = unpacked::library_folder_anywhere("spa-0.2");
        for name in PLUGINS {
            std::os::unix::fs::symlink(plugins.join(name), server.path("plugins").join(name)).unwrap();
        }
        fs::write(server.path("server.conf"), server.config()).unwrap();
        server.restart();
        server
    }

    fn config(&self) -> String {
        let sink = |(index, name)| {
            let priority = 1000 - index;
            format!(
                "{{ factory = adapter args = {{ factory.name = support.null-audio-sink media.class = Audio/Sink \
                 node.name = \"{name}\" node.description = \"{name}\" audio.position = \"{POSITIONS}\" \
                 priority.session = {priority} priority.driver = {priority} }} }}\n"
            )
        };
        // JACK clients that are linked to nothing run on this clock.
        let clock = "{ factory = spa-node-factory args = { factory.name = support.node.driver \
                     node.name = clock node.group = pipewire.dummy priority.driver = 1 } }";
        let sinks: String = self.sinks.iter().enumerate().map(sink).collect();
        format!("{CONFIG}context.objects = [\n{clock}\n{sinks}]\n")
    }

    /// Stops the server under its clients.
    pub fn stop(&mut self) {
        self.programs.clear();
    }

    /// Stops the server if it runs, and starts it on the same sockets. It remembers volumes, as a desktop's does.
    pub fn restart(&mut self) {
        self.stop();
        let mut server = self.tool("pipewire");
        self.programs.push(Running::quietly(server.arg("-c").arg(self.path("server.conf"))));
        let mut bus = self.tool("dbus-daemon");
        bus.args([format!("--config-file={BUS_CONFIG}"), format!("--address={}", self.bus())]);
        self.programs.push(Running::quietly(&mut bus));
        for socket in ["bus", "pipewire-0"] {
            wait_for(socket, || UnixStream::connect(self.path(socket)).is_ok());
        }
        for program in ["wireplumber", "pipewire-pulse"] {
            let running = Running::quietly(&mut self.tool(program));
            self.programs.push(running);
        }
        let says = |program, option, wanted: String| {
            let output = self.tool(program).arg(option).output();
            output.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains(&wanted))
        };
        // Choosing the default and making the ports are both the session manager's work.
        wait_for("wireplumber", || {
            says("pactl", "get-default-sink", self.sinks[0].clone())
                && self.sinks.iter().all(|sink| says("pw-link", "--input", format!("{sink}:playback_SR")))
        });
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn bus(&self) -> String {
        format!("unix:path={}", self.path("bus").display())
    }

    /// Gives `command` this server, by PipeWire's own protocol and by PulseAudio's.
    pub fn serve<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("PIPEWIRE_RUNTIME_DIR", self.folder.path()).env_remove("PIPEWIRE_REMOTE");
        command.env("PULSE_SERVER", format!("unix:{}", self.path("pulse/native").display()));
        command.env("PULSE_RUNTIME_PATH", self.path("pulse")).env_remove("PULSE_COOKIE");
        command.env("XDG_RUNTIME_DIR", self.folder.path()).env("HOME", self.folder.path());
        command.env("DBUS_SESSION_BUS_ADDRESS", self.bus());
        command.env("DBUS_SYSTEM_BUS_ADDRESS", self.bus());
        command.env("SPA_PLUGIN_DIR", self.path("plugins"));
        let modules = |prefix, probe: &str| {
            unpacked::library_folders(prefix).into_iter().find(|folder| folder.join(probe).exists())
        };
        let scripts = unpacked::file("usr/share/wireplumber");
        for (variable, folder) in [
            ("PIPEWIRE_MODULE_DIR", modules("pipewire-0.3", "libpipewire-module-adapter.so")),
            ("WIREPLUMBER_MODULE_DIR", modules("wireplumber-", "libwireplumber-module-lua-scripting.so")),
            ("WIREPLUMBER_CONFIG_DIR", scripts.clone()),
            ("WIREPLUMBER_DATA_DIR", scripts),
        ] {
            command.envs(folder.map(|folder| (variable, folder)));
        }
        command
    }

    /// A client of this server, such as `pactl` or `pw-link`.
    pub fn tool(&self, program: &str) -> Command {
        let mut command = unpacked::command(program);
        command.env("XDG_CONFIG_HOME", self.path("config")).env("XDG_STATE_HOME", self.path("state"));
        let config = if program == "pipewire-pulse" { "pipewire-pulse.conf" } else { "client.conf" };
        command.envs(config_folder(config).filter(|_| program != "wireplumber"));
        self.serve(&mut command);
        command
    }

    /// `biphase`, with this server as its PulseAudio.
    pub fn biphase(&self, arguments: &str) -> Command {
        let mut command = biphase(arguments);
        self.serve(&mut command);
        command
    }

    /// `command` under `pw-jack`, so that this server is its JACK. Its arguments and variables are kept.
    pub fn pw_jack(&self, command: &Command) -> Command {
        let mut wrapped = unpacked::command("pw-jack");
        wrapped.arg("--").arg(command.get_program()).args(command.get_args());
        for (variable, value) in command.get_envs() {
            match value {
                Some(value) => wrapped.env(variable, value),
                None => wrapped.env_remove(variable),
            };
        }
        let jack = unpacked::library_folders("pipewire-0.3").iter().map(|at| at.join("jack")).collect();
        wrapped.env("LD_LIBRARY_PATH", unpacked::library_path(jack)).envs(config_folder("jack.conf"));
        self.serve(&mut wrapped).env_remove("JACK_DEFAULT_SERVER");
        wrapped
    }

    fn pacat(&self, device: &str) -> Command {
        let mut command = self.tool("pacat");
        command.args(["--raw", "--format=float32le", "--latency-msec=300", "--device", device]);
        command.args([format!("--rate={SAMPLE_RATE}"), format!("--channels={CHANNELS}")]);
        command.args(["--channel-map", CHANNEL_MAP]);
        command
    }

    /// Starts playing `samples` into `channel` of `sink`, from 1.
    pub fn play_samples(&self, sink: &str, samples: &[f32], channel: usize) -> Running {
        let frame = |&sample| (1..=CHANNELS).map(move |at| if at == channel { sample } else { 0.0 });
        let raw = self.path(&format!("to {sink}.raw"));
        write_floats(&raw, &samples.iter().flat_map(frame).collect::<Vec<_>>());
        Running::start(self.pacat(sink).arg(raw))
    }

    /// Records every channel of `sink`.
    pub fn record(&self, sink: &str, seconds: u32) -> Vec<Vec<f32>> {
        let (raw, samples) =
            (self.path(&format!("from {sink}.raw")), (seconds * SAMPLE_RATE) as usize * CHANNELS);
        fs::write(&raw, []).unwrap();
        let recorder = Running::start(self.pacat(&format!("{sink}.monitor")).arg("--record").arg(&raw));
        wait_for("the recording", || raw.metadata().is_ok_and(|file| file.len() >= 4 * samples as u64));
        drop(recorder);
        deinterleave(&floats(&fs::read(raw).unwrap())[..samples], CHANNELS)
    }
}

/// The variable that leads a program to its settings file `name`, if that was unpacked.
fn config_folder(name: &str) -> Option<(&'static str, PathBuf)> {
    let file = unpacked::file(&format!("usr/share/pipewire/{name}"))?;
    Some(("PIPEWIRE_CONFIG_DIR", file.parent()?.to_owned()))
}
