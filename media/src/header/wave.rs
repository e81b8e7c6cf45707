//! The header of a WAV, BWF or RF64 file.

use std::fs::File;

use anyhow::{Context, Result};
use biphase_dsp::time::Position;

use super::facts::{Header, Origin, OwnStamp, Source, TakeMarks};
use crate::tracks::Span;
use crate::wav::{Chunks, Format, bext, ixml};

/// More than this of a chunk is padding, or the end of a long history.
const MAX_READ: u64 = 1 << 20;

pub fn read(file: &mut File) -> Result<Header> {
    let chunks = Chunks::walk(file)?;
    let mut body = |id| chunks.find(id).map(|chunk| chunk.read(file, MAX_READ)).transpose();
    let (format, bext, ixml) =
        (body(b"fmt ")?, body(b"bext")?.unwrap_or_default(), body(b"iXML")?.unwrap_or_default());
    let (format, data) = (format.zip(chunks.find(b"data")))
        .context("it is cut off or damaged: it has no \"fmt \" chunk to describe the audio")?;
    let parsed = Format::parse(&format)?;
    let [sample_rate, bytes_per_second] = [1, 2].map(|field| u32::from_le_bytes(format.as_chunks().0[field]));
    let samples = match parsed {
        Some(format) => data.size / format.block_size() as u64,
        // Compressed audio goes by its mean bytes in a second.
        None => (data.size as f64 / f64::from(bytes_per_second.max(1)) * f64::from(sample_rate)) as u64,
    };

    let rate = ixml::rate(&ixml).or(bext::described_rate(&bext));
    let position = |samples: u64| Position::from_samples(samples.min(i64::MAX as u64) as i64, sample_rate);
    let stamp =
        bext::time_reference(&bext).map(|samples| OwnStamp::new(Source::Bext, position(samples), rate));
    // A chunk that a stamp of ours added says nothing of the recorder.
    let origin = bext::first_time_reference(&bext).map(|time_reference| Origin {
        originator: bext::originator(&bext),
        made: bext::made(&bext),
        time_reference,
    });
    Ok(Header {
        sounds: vec![Span { start: 0.0, seconds: samples as f64 / f64::from(sample_rate.max(1)) }],
        stamp,
        made: origin.as_ref().and_then(|origin| origin.made),
        device: origin.as_ref().and_then(|origin| origin.originator.clone()),
        take: Some(TakeMarks { samples, sample_rate, family: ixml::family(&ixml), origin }),
        ..Header::default()
    })
}
