//! Opens a file part of the way in.

use std::path::Path;

use anyhow::Result;

use super::open::open;
use super::source::{Info, Sink, Source, samples_in};

/// Opens a file so that each channel begins at its sample nearest to `seconds`.
///
/// The samples are exactly those of a reading from the start. Uncompressed WAV, CAF, MOV and MP4 get
/// there at once. Anything else is decoded on the way, as a codec's own seeking is not exact.
pub fn open_at(path: &Path, seconds: f64) -> Result<Box<dyn Source>> {
    let mut source = open(path)?;
    if source.jump(seconds)? {
        return Ok(source);
    }
    let unwanted = source.info().sample_rates.iter().map(|&rate| samples_in(seconds, rate)).collect();
    Ok(Box::new(TrimmedSource { source, unwanted }))
}

struct TrimmedSource {
    source: Box<dyn Source>,
    /// For each channel, the samples that are still to be dropped.
    unwanted: Vec<u64>,
}

struct TrimmingSink<'a> {
    sink: &'a mut dyn Sink,
    unwanted: &'a mut [u64],
}

impl Source for TrimmedSource {
    fn info(&self) -> &Info {
        self.source.info()
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        self.source.read(&mut TrimmingSink { sink, unwanted: &mut self.unwanted })
    }

    fn progress(&self) -> f64 {
        self.source.progress()
    }

    fn warnings(&self) -> Vec<String> {
        self.source.warnings()
    }
}

impl Sink for TrimmingSink<'_> {
    fn wants(&self, channel: usize) -> bool {
        self.sink.wants(channel)
    }

    fn take(&mut self, channel: usize, samples: &[f32]) {
        let dropped = self.unwanted[channel].min(samples.len() as u64);
        self.unwanted[channel] -= dropped;
        self.sink.take(channel, &samples[dropped as usize..]);
    }
}
