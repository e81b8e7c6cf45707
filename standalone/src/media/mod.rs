//! The audio of a file of any kind, as a stream of floats for each channel.

mod interleaved;
mod wave;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use anyhow::{Result, bail, ensure};

const MAX_CHANNELS: usize = 1024;
const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 4_000..=768_000;

/// What a file says of its audio.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// The container and the codec, for people to read.
    pub format: String,
    /// The sample rate of each channel. Channels are numbered through all the audio tracks.
    pub sample_rates: Vec<u32>,
    /// The time reference of a Broadcast Wave file.
    pub time_reference: Option<u64>,
}

/// Takes the audio. Each channel comes in order and without gaps, from the file's time zero.
pub trait Sink {
    /// Whether `channel` is worth decoding. Once it is not, it never is again.
    fn wants(&self, channel: usize) -> bool;
    fn take(&mut self, channel: usize, samples: &[f32]);
}

/// An open file.
pub trait Source {
    fn info(&self) -> &Info;
    /// Passes on a short stretch of audio. Returns false at the end.
    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool>;
    /// The share of the file that has been read.
    fn progress(&self) -> f64;
    /// What was wrong with the file, once it has been read.
    fn warnings(&self) -> Vec<String>;
}

/// Opens a file by its content, whatever its name.
pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    let metadata = path.metadata()?;
    ensure!(!metadata.is_dir(), "it is a folder; name the files in it, as in {}", path.join("*").display());
    ensure!(metadata.is_file(), "it is not a regular file; save the audio to one first");
    ensure!(metadata.len() > 0, "it is empty");
    let (mut file, mut head) = (File::open(path)?, Vec::new());
    file.by_ref().take(12).read_to_end(&mut head)?;
    file.rewind()?;
    let source: Box<dyn Source> = match crate::wav::is_wav(&head).then(|| wave::open(file)) {
        Some(Ok(Some(source))) => Box::new(source),
        Some(Err(error)) => return Err(error),
        _ => bail!("it is not a WAV file"),
    };
    check(source.info())?;
    Ok(source)
}

fn check(info: &Info) -> Result<()> {
    let channels = info.sample_rates.len();
    ensure!(channels > 0, "it has no audio track");
    ensure!(channels <= MAX_CHANNELS, "it claims {channels} channels, and the limit is {MAX_CHANNELS}");
    if let Some(rate) = info.sample_rates.iter().find(|rate| !SAMPLE_RATES.contains(rate)) {
        bail!("it claims a sample rate of {rate} Hz, and the limits are 4 and 768 kHz");
    }
    Ok(())
}

fn cut_off(held_seconds: f64, claimed_seconds: f64) -> String {
    format!(
        "it is cut off: it holds {held_seconds:.3} s of the {claimed_seconds:.3} s that its header speaks of"
    )
}
