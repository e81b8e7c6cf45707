//! Whatever is not built in, through the user's ffmpeg.

use std::path::Path;
use std::process::ChildStdout;

use anyhow::{Result, anyhow, bail};

use super::interleaved::Interleaved;
use super::source::{Info, Sink, Source, describe, undecodable};
use crate::ffmpeg::{Failure, Probe, Process, command};
use crate::pcm::Encoding;
use crate::wav::Format;

/// Fills lost packets with silence, and never stretches.
const KEEP_TIME: &str = "aresample=async=1:min_hard_comp=0.01";

pub struct FfmpegSource {
    info: Info,
    tracks: Vec<PipedTrack>,
    length: Option<f64>,
    warnings: Vec<String>,
    left_out: Option<String>,
}

/// One process for each track, as tracks may differ in sample rate and length.
struct PipedTrack {
    process: Process,
    output: ChildStdout,
    samples: Interleaved,
    seconds: f64,
}

/// `reason` says why the built-in readers could not take the file.
pub fn open(path: &Path, reason: &anyhow::Error) -> Result<FfmpegSource> {
    let explain = |failure| match failure {
        Failure::NotInstalled => {
            anyhow!("{reason}; install ffmpeg to read more kinds of file, or convert it to WAV")
        }
        Failure::Unreadable(cause) => anyhow!("{reason}, and ffmpeg cannot read it either: {cause}"),
        Failure::NotStarted(_) => anyhow!("{reason}, and {failure}"),
    };
    let probe = Probe::new(path).map_err(explain)?;
    let (mut info, mut tracks) = (Info::default(), Vec::new());
    let mut left_out = None;
    for (index, stream) in probe.sounds().enumerate() {
        if index > 0 && matches!(stream.sample_fmt.as_str(), "" | "unknown") {
            left_out = Some(undecodable(index));
            break;
        }
        let (sample_rate, first_channel) = (stream.sample_rate.parse().unwrap_or(0), info.sample_rates.len());
        info.add_track(sample_rate, stream.channels)?;
        let format = Format { sample_rate, channels: stream.channels as u16, encoding: Encoding::F32 };
        let [container, codec] = [&probe.format.format_name, &stream.codec_name]
            .map(|name| name.split(',').find(|name| !name.is_empty()).unwrap_or("unknown"));
        info.format = format!("{} through ffmpeg", describe(container, codec));
        let mut command = command("ffmpeg", path);
        command.args(["-map", &format!("0:a:{index}"), "-af", KEEP_TIME, "-f", "f32le"]);
        command.args(["-ar", &sample_rate.to_string(), "-ac", &format.channels.to_string(), "-"]);
        let (process, output) = Process::start(&mut command).map_err(explain)?;
        tracks.push(PipedTrack {
            process,
            output,
            samples: Interleaved::new(format, first_channel),
            seconds: 0.0,
        });
    }
    Ok(FfmpegSource {
        info,
        tracks,
        length: probe.format.duration.parse().ok(),
        warnings: Vec::new(),
        left_out,
    })
}

impl Source for FfmpegSource {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        self.tracks.retain(|track| sink.wants_any(track.samples.channels()));
        self.tracks.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        let Some(track) = self.tracks.last_mut() else { return Ok(false) };
        let count = track.samples.read(&mut track.output, sink)?;
        track.seconds += count as f64 / f64::from(track.samples.format.sample_rate);
        if count == 0 {
            let exit = track.process.wait()?;
            if exit.has_failed && track.seconds == 0.0 {
                bail!("ffmpeg could not decode its audio: {}", exit.cause());
            }
            if !exit.is_clean() {
                self.warnings = vec![format!(
                    "ffmpeg found it cut off or damaged ({}); {:.3} s were read",
                    exit.cause(),
                    track.seconds
                )];
            }
            self.tracks.pop();
        }
        Ok(true)
    }

    fn progress(&self) -> f64 {
        self.tracks.first().zip(self.length).map_or(0.0, |(track, length)| track.seconds / length)
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.iter().chain(&self.left_out).cloned().collect()
    }
}
