//! What ffprobe says of a movie.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;

type Tags = BTreeMap<String, String>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Probe {
    pub streams: Vec<Stream>,
    pub chapters: Vec<serde::de::IgnoredAny>,
    pub format: Whole,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Whole {
    pub tags: Tags,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Stream {
    pub index: usize,
    pub codec_type: String,
    pub codec_name: String,
    pub codec_tag_string: String,
    channels: usize,
    avg_frame_rate: String,
    r_frame_rate: String,
    start_time: String,
    duration: String,
    disposition: BTreeMap<String, u8>,
    tags: Tags,
}

pub fn cannot_start(error: io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::NotFound => {
            anyhow!("a movie needs ffmpeg and ffprobe; install ffmpeg, and put it on the PATH")
        }
        _ => anyhow!("ffmpeg would not start: {error}"),
    }
}

/// The first of ffmpeg's complaints names the cause, and the rest its effects.
pub fn cause(complaints: &[u8]) -> String {
    let text = String::from_utf8_lossy(complaints);
    let line = text.lines().next().unwrap_or("it gave no reason");
    line.strip_prefix('[').and_then(|line| line.split_once("] ")).map_or(line, |(_, rest)| rest).to_owned()
}

impl Probe {
    pub fn new(path: &Path) -> Result<Probe> {
        let mut command = super::command("ffprobe", path);
        command.args(["-of", "json", "-show_streams", "-show_format", "-show_chapters"]);
        let output = command.output().map_err(cannot_start)?;
        ensure!(output.status.success(), "ffmpeg cannot read it: {}", cause(&output.stderr));
        Ok(serde_json::from_str(&String::from_utf8_lossy(&output.stdout))?)
    }

    /// The first moving picture.
    pub fn picture(&self) -> Option<&Stream> {
        let is_cover = |stream: &Stream| stream.disposition.get("attached_pic") == Some(&1);
        self.streams.iter().find(|stream| stream.codec_type == "video" && !is_cover(stream))
    }

    /// The track that has `channel`, counted from 0 through all of them.
    pub fn sound(&self, channel: usize) -> Option<&Stream> {
        let tracks = self.streams.iter().filter(|stream| stream.codec_type == "audio");
        tracks.flat_map(|track| std::iter::repeat_n(track, track.channels)).nth(channel)
    }

    /// Seconds by which the track that has `channel` begins after the first audio track.
    pub fn lateness(&self, channel: usize) -> f64 {
        self.sound(channel).zip(self.sound(0)).map_or(0.0, |(track, first)| track.start() - first.start())
    }

    /// The tag of the first stream that has it, or else of the file.
    pub fn tag(&self, key: &str) -> Option<&String> {
        self.streams
            .iter()
            .map(|stream| &stream.tags)
            .chain([&self.format.tags])
            .find_map(|tags| tags.get(key))
    }
}

impl Stream {
    /// When it begins on the movie's timeline, in seconds. What comes before zero is a codec's delay.
    pub fn start(&self) -> f64 {
        self.start_time.parse().unwrap_or(0f64).max(0.0)
    }

    pub fn seconds(&self) -> f64 {
        self.duration.parse().unwrap_or(0.0)
    }

    /// Pictures a second: the mean, and the lowest rate that all the time stamps fit.
    pub fn rates(&self) -> (Option<f64>, Option<f64>) {
        let fps = |fraction: &str| {
            let (frames, seconds) = fraction.split_once('/')?;
            Some(frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?).filter(|fps| fps.is_finite())
        };
        (fps(&self.avg_frame_rate), fps(&self.r_frame_rate))
    }
}
