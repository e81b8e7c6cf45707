//! Whatever is not built in, through the user's ffmpeg.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::interleaved::Interleaved;
use super::{Info, Sink, Source};
use crate::pcm::Encoding;
use crate::wav::Format;

/// Fills lost packets with silence, and never stretches.
const KEEP_TIME: &str = "aresample=async=1:min_hard_comp=0.01";

pub struct Ffmpeg {
    info: Info,
    tracks: Vec<Playing>,
    length: Option<f64>,
    warnings: Vec<String>,
}

/// One process for each track, as tracks may differ in sample rate and length.
struct Playing {
    process: Child,
    complaints: std::fs::File,
    samples: Interleaved,
    seconds: f64,
}

impl Drop for Playing {
    fn drop(&mut self) {
        // It may have ended already.
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

/// The name stays a name whatever it holds, and a playlist cannot reach the network.
pub fn command(program: &str, path: &Path) -> Command {
    let (mut command, mut input) = (Command::new(program), OsString::from("file:"));
    input.push(path);
    command.args(["-v", "error", "-protocol_whitelist", "file", "-i"]).arg(input).stdin(Stdio::null());
    command
}

/// `reason` says why the built-in readers could not take the file.
pub fn open(path: &Path, reason: &anyhow::Error) -> Result<Ffmpeg> {
    let entries = "format=format_name,duration:stream=codec_name,sample_rate,channels";
    let probe = command("ffprobe", path)
        .args(["-select_streams", "a", "-of", "json", "-show_entries", entries])
        .output();
    let probe: Value = match probe {
        Ok(probe) if probe.status.success() => serde_json::from_slice(&probe.stdout)?,
        Ok(_) => bail!("{reason}, and ffmpeg cannot read it either"),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!("{reason}; install ffmpeg to read more kinds of file, or convert it to WAV")
        }
        Err(error) => return Err(error).context(format!("{reason}, and ffprobe would not start")),
    };
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
    let (mut info, mut tracks) = (Info::default(), Vec::new());
    for (index, stream) in probe["streams"].as_array().into_iter().flatten().enumerate() {
        let [sample_rate, channels] =
            ["sample_rate", "channels"].map(|key| number(&stream[key]).unwrap_or(0.0));
        let format =
            Format { sample_rate: sample_rate as u32, channels: channels as u16, encoding: Encoding::F32 };
        let first_channel = info.sample_rates.len();
        info.add_track(format.sample_rate, format.channels.into())?;
        let [container, codec] = [&probe["format"]["format_name"], &stream["codec_name"]]
            .map(|name| name.as_str().and_then(|name| name.split(',').next()).unwrap_or("unknown"));
        info.format = format!("{} through ffmpeg", super::describe(container, codec));
        // A file, as a pipe that nobody reads would fill and stall the decoder.
        let complaints = tempfile::tempfile()?;
        let process = command("ffmpeg", path)
            .args(["-map", &format!("0:a:{index}"), "-af", KEEP_TIME, "-f", "f32le"])
            .args(["-ar", &format.sample_rate.to_string(), "-ac", &format.channels.to_string(), "-"])
            .stdout(Stdio::piped())
            .stderr(complaints.try_clone()?)
            .spawn()
            .with_context(|| format!("{reason}, and ffmpeg would not start"))?;
        tracks.push(Playing {
            process,
            complaints,
            samples: Interleaved::new(format, first_channel),
            seconds: 0.0,
        });
    }
    Ok(Ffmpeg { info, tracks, length: number(&probe["format"]["duration"]), warnings: Vec::new() })
}

impl Source for Ffmpeg {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        self.tracks.retain(|track| sink.wants_any(track.samples.channels()));
        self.tracks.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        let Some(track) = self.tracks.last_mut() else { return Ok(false) };
        let count =
            track.samples.read(track.process.stdout.as_mut().context("ffmpeg has no output")?, sink)?;
        track.seconds += count as f64 / f64::from(track.samples.format.sample_rate);
        if count == 0 {
            let has_failed = !track.process.wait()?.success();
            if has_failed && track.seconds == 0.0 {
                bail!("ffmpeg could not decode its audio");
            }
            if has_failed || track.complaints.metadata()?.len() > 0 {
                self.warnings =
                    vec![format!("ffmpeg found it cut off or damaged; {:.3} s were read", track.seconds)];
            }
            self.tracks.pop();
        }
        Ok(true)
    }

    fn progress(&self) -> f64 {
        self.tracks.first().zip(self.length).map_or(0.0, |(track, length)| track.seconds / length)
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
