use std::process::{Command, Output};

use biphase_dsp::ltc::Generator;
use biphase_dsp::time::{Label, Rate};
use serde_json::Value;

/// A temporary folder to run commands in. Arguments are split at spaces.
pub struct Folder(pub tempfile::TempDir);

pub struct Ended {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Ended {
        let [out, err] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ended { status: output.status.code().unwrap(), out, err }
    }
}

#[derive(Debug, PartialEq, serde::Deserialize)]
pub struct Row {
    pub timecode: String,
    pub start: f64,
    pub end: f64,
    pub direction: String,
    pub user_bits: String,
    pub channel: usize,
    pub file: String,
}

impl Ended {
    pub fn rows(&self) -> Vec<Row> {
        csv::Reader::from_reader(self.out.as_bytes()).deserialize().map(Result::unwrap).collect()
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn command(&self, arguments: &str) -> Command {
        // `cargo xtask cross windows` names a script that runs the Windows app under Wine.
        let mut command =
            Command::new(std::env::var_os("BIPHASE_APP").unwrap_or(env!("CARGO_BIN_EXE_biphase").into()));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ended {
        let ended = self.run(arguments);
        assert_eq!(ended.status, 0, "{arguments}: {}", ended.err);
        ended
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, message: &str) {
        let ended = self.run(arguments);
        assert!(ended.status == 2 && ended.err.contains(message), "{arguments}: {}", ended.err);
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("read --json {arguments}")).out).unwrap()
    }

    /// Runs ffmpeg or ffprobe, and gives its output.
    #[track_caller]
    pub fn peer(&self, line: &str) -> Vec<u8> {
        // Before 5.1 the option had another name.
        let is_old = || {
            !Command::new("ffmpeg").args(["-fps_mode", "cfr", "-version"]).output().unwrap().status.success()
        };
        let mut words =
            line.split_whitespace().map(|word| if word == "-fps_mode" && is_old() { "-vsync" } else { word });
        let mut command = Command::new(words.next().unwrap());
        command.args(["-v", "error"]).args(words).current_dir(&self.0);
        let output = command.output().expect("ffmpeg is missing: install ffmpeg");
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// Returns once `child` has written `size` bytes of a file that has no name yet, or has ended.
    #[cfg(target_os = "linux")]
    pub fn wait_for_draft(&self, child: &mut std::process::Child, size: u64) {
        let (handles, root) = (format!("/proc/{}/fd", child.id()), self.0.path().canonicalize().unwrap());
        let is_copy = |handle: std::fs::DirEntry| {
            let is_new = |path: std::path::PathBuf| {
                path.starts_with(&root) && path.extension() != Some("wav".as_ref())
            };
            handle.path().read_link().is_ok_and(is_new)
                && handle.path().metadata().is_ok_and(|m| m.len() >= size)
        };
        while child.try_wait().unwrap().is_none()
            && !std::fs::read_dir(&handles).into_iter().flatten().flatten().any(is_copy)
        {
            std::thread::yield_now();
        }
    }

    pub fn save(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub fn load(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// Saves a float WAV file at 48 kHz.
    pub fn save_audio(&self, name: &str, channels: &[&[f32]]) {
        let samples = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |channel| channel[at]));
        let data: Vec<u8> = samples.flat_map(f32::to_le_bytes).collect();
        self.save(name, &riff(&[&float_format(channels.len() as u16), &chunk(b"data", &data)]));
    }
}

/// A chunk, without a pad byte.
pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

pub fn riff(parts: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &parts.concat()[..]].concat())
}

pub fn float_format(channels: u16) -> Vec<u8> {
    chunk(b"fmt ", &[3, channels, 48_000, 0, 0, 0, 4 * channels, 32].map(u16::to_le_bytes).concat())
}

/// Code at 25 frames a second and 48 kHz, where a frame is 1920 samples.
pub fn code(start: &str, frames: usize) -> Vec<f32> {
    let mut generator = Generator::new(48_000, Rate::Fps25);
    generator.locate(Label::parse(start, Rate::Fps25).unwrap().position(Rate::Fps25));
    let mut audio = vec![0.0; frames * 1920];
    generator.fill(&mut audio);
    audio
}

pub fn scaled(audio: &[f32], gain: f32) -> Vec<f32> {
    audio.iter().map(|sample| sample * gain).collect()
}

/// A fixed sequence of well-mixed numbers.
pub fn random(mut seed: u64) -> impl FnMut() -> usize {
    move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize
    }
}
