//! Uncompressed audio in QuickTime and MP4 files, as cameras write it.
//!
//! symphonia would read all the picture too, and make a packet of every sample.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

use super::interleaved::Interleaved;
use super::source::{Info, Sink, Source, cut_off, samples_in};
use crate::mp4::AudioTrack;

pub struct MovieSource {
    info: Info,
    file: File,
    tracks: Vec<PcmTrack>,
    offset: u64,
    size: u64,
    warnings: Vec<String>,
}

struct PcmTrack {
    samples: Interleaved,
    extents: VecDeque<(u64, u64)>,
    seconds: f64,
    length: f64,
}

/// `None` unless every track is uncompressed and in one piece.
pub fn open(file: File, tracks: Vec<AudioTrack>) -> Result<Option<MovieSource>> {
    let (size, mut info, mut playing) = (file.metadata()?.len(), Info::default(), Vec::new());
    for track in tracks {
        let Some((pcm, edit)) = track.pcm.zip(track.edit) else { return Ok(None) };
        let (format, block) = (pcm.format, pcm.format.block_size() as u64);
        let bytes = |seconds: f64| samples_in(seconds, format.sample_rate).saturating_mul(block);
        let (mut skip, mut left) = (bytes(edit.skip), edit.length.map_or(u64::MAX, bytes));
        let shown = pcm.extents.into_iter().filter_map(|(offset, size)| {
            let skipped = skip.min(size);
            let kept = left.min(size - skipped);
            (skip, left) = (skip - skipped, left - kept);
            (kept > 0).then_some((offset.saturating_add(skipped), kept))
        });
        let extents: VecDeque<_> = shown.collect();
        let length = extents.iter().map(|&(_, size)| (size / block) as f64).sum::<f64>();
        let mut samples = Interleaved::new(format, info.sample_rates.len());
        samples.is_big_endian = pcm.is_big_endian;
        info.format = format!("MOV/MP4, {}", format.encoding);
        info.add_track(format.sample_rate, format.channels.into())?;
        playing.push(PcmTrack {
            samples,
            extents,
            seconds: 0.0,
            length: length / f64::from(format.sample_rate),
        });
    }
    Ok(Some(MovieSource { info, file, tracks: playing, offset: 0, size, warnings: Vec::new() }))
}

impl Source for MovieSource {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        self.tracks.retain(|track| !track.extents.is_empty() && sink.wants_any(track.samples.channels()));
        let Some(track) = self.tracks.iter_mut().min_by(|a, b| a.seconds.total_cmp(&b.seconds)) else {
            return Ok(false);
        };
        let Some((offset, size)) = track.extents.pop_front() else { return Ok(false) };
        self.offset = self.file.seek(SeekFrom::Start(offset.min(self.size)))?;
        let mut extent = (&self.file).take(size);
        let count = track.samples.read(&mut extent, sink)?;
        track.seconds += count as f64 / f64::from(track.samples.format.sample_rate);
        match extent.limit() {
            0 => {}
            left if count > 0 => track.extents.push_front((offset + (size - left), left)),
            _ => {
                track.extents.clear();
                self.warnings = vec![cut_off(track.seconds, track.length)];
            }
        }
        Ok(true)
    }

    fn jump(&mut self, seconds: f64) -> Result<bool> {
        for track in &mut self.tracks {
            let format = track.samples.format;
            let mut bytes =
                samples_in(seconds, format.sample_rate).saturating_mul(format.block_size() as u64);
            while let Some((offset, size)) = track.extents.pop_front() {
                if bytes < size {
                    track.extents.push_front((offset.saturating_add(bytes), size - bytes));
                    break;
                }
                bytes -= size;
            }
            track.seconds = seconds.clamp(0.0, track.length);
        }
        Ok(true)
    }

    fn progress(&self) -> f64 {
        self.offset as f64 / self.size as f64
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
