//! The latest audio, each sample in its true place in time. Where audio was lost there is a gap.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Samples of each channel that are kept together.
const BLOCK: usize = 4096;
/// Audio whose place is in doubt for longer than this many seconds is left where it seems to be.
const LONGEST_DOUBT: usize = 5;

/// Interleaved audio, which the disk's thread shares so that the pre-roll is never copied.
#[derive(Clone)]
pub struct Piece {
    pub start: i64,
    audio: Arc<Vec<f32>>,
    /// The part of `audio` that this is, in samples of each channel.
    part: Range<usize>,
}

impl Piece {
    pub fn end(&self) -> i64 {
        self.start + self.part.len() as i64
    }

    pub fn samples(&self, channels: usize) -> &[f32] {
        &self.audio[self.part.start * channels..self.part.end * channels]
    }
}

pub struct PreRollBuffer {
    channels: usize,
    sample_rate: u32,
    pieces: VecDeque<Piece>,
    /// Blocks that came late, with the samples that they seem to begin at.
    doubtful: Vec<(i64, Vec<f32>)>,
    /// What the engine had counted as lost at the last block.
    lost: Option<u64>,
    /// The last gap that the device made, until the code has measured it.
    unmeasured: Option<Range<i64>>,
    /// What the code's measurements have added to the engine's count of samples.
    pub correction: i64,
}

impl PreRollBuffer {
    pub fn new(channels: usize, sample_rate: u32) -> PreRollBuffer {
        let (pieces, doubtful) = Default::default();
        PreRollBuffer { channels, sample_rate, pieces, doubtful, lost: None, unmeasured: None, correction: 0 }
    }

    pub fn start(&self) -> i64 {
        self.pieces.front().map_or(0, |piece| piece.start)
    }

    pub fn end(&self) -> i64 {
        self.pieces.back().map_or(0, Piece::end)
    }

    /// Takes a block as the tap gives it.
    pub fn add(&mut self, audio: &[f32], sample: u64, lost: u64, in_doubt: bool) {
        let start = sample as i64 + self.correction;
        let newly_lost = (lost - self.lost.replace(lost).unwrap_or(lost)) as i64;
        if newly_lost > 0 {
            self.doubtful.iter_mut().for_each(|(start, _)| *start += newly_lost);
            self.unmeasured = Some(self.end()..self.doubtful.first().map_or(start, |first| first.0));
        }
        let waited = self.doubtful.first().map_or(0, |first| start - first.0) as usize;
        if in_doubt && waited < LONGEST_DOUBT * self.sample_rate as usize {
            return self.doubtful.push((start, audio.to_vec()));
        }
        self.settle();
        self.append(start, audio);
    }

    /// Stops waiting to hear whether audio was lost.
    pub fn settle(&mut self) {
        for (start, audio) in std::mem::take(&mut self.doubtful) {
            self.append(start, &audio);
        }
    }

    fn append(&mut self, start: i64, audio: &[f32]) {
        let length = audio.len() / self.channels;
        if let Some(last) = self.pieces.back_mut().filter(|last| last.end() == start)
            && let Some(room) = Arc::get_mut(&mut last.audio).filter(|_| last.part.end + length <= BLOCK)
        {
            room.extend_from_slice(audio);
            last.part.end += length;
            return;
        }
        if let Some(last) = self.pieces.back_mut().and_then(|last| Arc::get_mut(&mut last.audio)) {
            last.shrink_to_fit();
        }
        let mut block = Vec::with_capacity(length.max(BLOCK) * self.channels);
        block.extend_from_slice(audio);
        self.pieces.push_back(Piece { start, audio: Arc::new(block), part: 0..length });
    }

    /// The gap that ends before `sample`, if its length rests on the device's timestamps alone.
    pub fn take_unmeasured_gap(&mut self, sample: f64) -> Option<Range<i64>> {
        self.unmeasured.take_if(|gap| gap.end as f64 <= sample)
    }

    /// Moves the audio from sample `from` on, and all that is to come, later by `samples`.
    pub fn shift(&mut self, from: i64, samples: i64) {
        self.pieces.iter_mut().filter(|piece| piece.start >= from).for_each(|piece| piece.start += samples);
        self.correction += samples;
    }

    /// The audio that there is in `range`.
    pub fn pieces(&self, range: Range<i64>) -> impl Iterator<Item = Piece> {
        let first = self.pieces.partition_point(|piece| piece.end() <= range.start);
        let cut = move |piece: &Piece| {
            let (start, end) = (piece.start.max(range.start), piece.end().min(range.end));
            let part = (start - piece.start) as usize..(end - piece.start).max(0) as usize;
            (start < end).then(|| Piece { start, audio: piece.audio.clone(), part })
        };
        self.pieces.range(first..).map_while(cut)
    }

    pub fn forget_before(&mut self, sample: i64) {
        while self.pieces.len() > 1 && self.pieces[0].end() <= sample {
            self.pieces.pop_front();
        }
    }
}
