//! What ffprobe says of a file.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;

use super::process::{Failure, Process, command};

type Tags = BTreeMap<String, String>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Probe {
    pub streams: Vec<StreamInfo>,
    pub format: Container,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Container {
    pub format_name: String,
    pub duration: String,
    pub tags: Tags,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct StreamInfo {
    pub codec_type: String,
    pub codec_name: String,
    pub width: u32,
    pub height: u32,
    pub channels: usize,
    pub sample_rate: String,
    /// It is empty if ffmpeg has no decoder for the audio.
    pub sample_fmt: String,
    avg_frame_rate: String,
    r_frame_rate: String,
    start_time: String,
    duration: String,
    disposition: BTreeMap<String, u8>,
    tags: Tags,
}

impl Probe {
    pub fn new(path: &Path) -> Result<Probe, Failure> {
        let mut command = command("ffprobe", path);
        command.args(["-of", "json", "-show_streams", "-show_format"]);
        let ((mut process, mut output), mut json) = (Process::start(&mut command)?, Vec::new());
        let exit = output.read_to_end(&mut json).and_then(|_| process.wait());
        let exit = exit.map_err(|error| Failure::Unreadable(error.to_string()))?;
        if exit.has_failed {
            return Err(Failure::Unreadable(exit.cause().to_owned()));
        }
        // Tags may be in any encoding.
        let probe = serde_json::from_str(&String::from_utf8_lossy(&json));
        probe.map_err(|error| Failure::Unreadable(error.to_string()))
    }

    /// The first moving picture.
    pub fn picture(&self) -> Option<&StreamInfo> {
        let is_cover = |stream: &StreamInfo| stream.disposition.get("attached_pic") == Some(&1);
        self.streams.iter().find(|stream| stream.codec_type == "video" && !is_cover(stream))
    }

    pub fn sounds(&self) -> impl Iterator<Item = &StreamInfo> {
        self.streams.iter().filter(|stream| stream.codec_type == "audio")
    }

    /// The track that has `channel`, counted from 0 through all of them.
    pub fn sound(&self, channel: usize) -> Option<&StreamInfo> {
        self.sounds().flat_map(|track| std::iter::repeat_n(track, track.channels)).nth(channel)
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

impl StreamInfo {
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
