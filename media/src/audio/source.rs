//! What every reader of audio gives, and to whom.

use std::ops::{Range, RangeInclusive};

use anyhow::{Result, ensure};

const MAX_CHANNELS: usize = 1024;
const SAMPLE_RATES: RangeInclusive<u32> = 4_000..=768_000;

/// What a file says of its audio.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// The container and the codec, for people to read.
    pub format: String,
    /// The sample rate of each channel. Channels are numbered through all the audio tracks.
    pub sample_rates: Vec<u32>,
    /// The track of each channel, counted from 0 among the audio tracks.
    pub tracks: Vec<usize>,
    /// The time reference of a Broadcast Wave file.
    pub time_reference: Option<u64>,
}

impl Info {
    pub(super) fn add_track(&mut self, sample_rate: u32, channels: usize) -> Result<()> {
        let total = self.sample_rates.len() + channels;
        ensure!(channels > 0, "its header is damaged: it speaks of no channels");
        ensure!(total <= MAX_CHANNELS, "it claims {total} channels, and the limit is {MAX_CHANNELS}");
        ensure!(
            SAMPLE_RATES.contains(&sample_rate),
            "it claims a sample rate of {sample_rate} Hz, and the limits are 4 and 768 kHz"
        );
        self.tracks.resize(total, self.tracks.last().map_or(0, |last| last + 1));
        self.sample_rates.resize(total, sample_rate);
        Ok(())
    }
}

/// Takes the audio. Each channel comes in order and without gaps, from the first sample that is heard.
pub trait Sink {
    /// Whether `channel` is worth decoding. Once it is not, it never is again.
    fn wants(&self, channel: usize) -> bool;
    /// Takes the next samples of `channel`.
    fn take(&mut self, channel: usize, samples: &[f32]);

    /// Whether any of `channels` is worth decoding.
    fn wants_any(&self, mut channels: Range<usize>) -> bool {
        channels.any(|channel| self.wants(channel))
    }
}

/// An open file.
pub trait Source {
    /// What the file says of its audio.
    fn info(&self) -> &Info;
    /// Passes on a short stretch of audio. Returns false at the end.
    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool>;
    /// Before the first read, moves `seconds` on without decoding. Returns false if the format has no way to.
    fn jump(&mut self, _seconds: f64) -> Result<bool> {
        Ok(false)
    }
    /// As [`jump`](Self::jump), but a codec may garble the first samples. After an error nothing can be read.
    fn leap(&mut self, seconds: f64) -> Result<bool> {
        self.jump(seconds)
    }
    /// The share of the file that has been read.
    fn progress(&self) -> f64;
    /// What was wrong with the file, once it has been read.
    fn warnings(&self) -> Vec<String>;
}

/// The nearest whole number of samples, and none for a time before the start.
pub fn samples_in(seconds: f64, sample_rate: u32) -> u64 {
    (seconds * f64::from(sample_rate)).round() as u64
}

/// A container and a codec, from the names that symphonia or ffmpeg have for them.
pub fn describe(container: &str, codec: &str) -> String {
    let [container, codec] = [container, codec].map(|name| match name {
        "isomp4" | "mov" => "MOV/MP4".to_owned(),
        "matroska" => "MKV".to_owned(),
        "wave" => "WAV".to_owned(),
        "ogg" | "opus" | "vorbis" => name[..1].to_uppercase() + &name[1..],
        _ => name.to_uppercase().replace('_', " "),
    });
    if container == codec { codec } else { format!("{container}, {codec}") }
}

/// For a file whose audio tracks can be decoded only up to the one with this `index`, such as an
/// iPhone's with spatial sound. Those after it are left out too, as their channels could not be numbered.
pub fn undecodable(index: usize) -> String {
    format!("its audio track {} cannot be decoded, so only those before it were read", index + 1)
}

pub fn cut_off(held_seconds: f64, claimed_seconds: f64) -> String {
    format!(
        "it is cut off: it holds {held_seconds:.3} s of the {claimed_seconds:.3} s that its header speaks of"
    )
}
