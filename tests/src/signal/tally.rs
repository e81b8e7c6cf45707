use std::ops::AddAssign;

use biphase_dsp::ltc::{Direction, Frame, Pool, PooledTime, Word};

use super::take::{Sent, Take};
use crate::libltc::Decoder;

/// Frames reported, against frames sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Frames in the audio.
    pub sent: usize,
    /// Frames with the right label, user bits and direction, within half a frame of their place.
    pub right: usize,
    /// Frames with a label or direction that was not there.
    pub wrong_label: usize,
    /// Frames with the right label and other user bits.
    pub wrong_user_bits: usize,
    /// Frames where there was no code, or reported twice.
    pub invented: usize,
}

impl Take {
    /// What Biphase reads, against the truth.
    pub fn tally(&self) -> Tally {
        Tally::of(&self.sent, self.read().iter().map(Sent::from))
    }

    /// The times that a pool gives, each with whether it is right: the
    /// label is that of the frame sent there, and it is within half a bit.
    pub fn pooled(&self) -> Vec<(PooledTime, bool)> {
        let mut times = Vec::new();
        Pool::new(self.sample_rate).read(&self.audio, |time| {
            let is_it = |sent: &Sent| {
                let is_near = (sent.start - time.start).abs() < (sent.end - sent.start) / 160.0;
                is_near && !sent.reverse && sent.word.label() == Some(time.label)
            };
            times.push((time, self.sent.iter().any(is_it)));
        });
        times
    }

    /// What libltc reads, against the truth. It is spared whatever comes before the first frame, which
    /// can throw it off for thousands of frames.
    pub fn libltc_tally(&self) -> Tally {
        let (mut heard, first) =
            (Vec::new(), self.sent.first().map_or(0.0, |first| first.start.max(0.0).floor()));
        Decoder::new(self.sample_rate).read(&self.audio[first as usize..], |data, start, end, reverse| {
            let [start, end] = [start, end].map(|sample| first + sample as f64);
            heard.push(Sent { word: Word::from_data(data), start, end, reverse });
        });
        Tally::of(&self.sent, heard.into_iter())
    }
}

impl Tally {
    /// Compares what was `heard` with what was `sent`.
    pub fn of(sent: &[Sent], heard: impl Iterator<Item = Sent>) -> Tally {
        let (mut tally, mut taken) =
            (Tally { sent: sent.len(), ..Tally::default() }, vec![false; sent.len()]);
        for frame in heard {
            let middle = (frame.start + frame.end) / 2.0;
            // Frames overlap only at a cut, so those that hold it lie close to the first that begins after it.
            let after = sent.partition_point(|sent| sent.start <= middle);
            let there = || {
                (after.saturating_sub(4)..sent.len().min(after + 4))
                    .filter(|&at| (sent[at].start..sent[at].end).contains(&middle))
            };
            let is_named = |&at: &usize| {
                (sent[at].word.label(), sent[at].reverse) == (frame.word.label(), frame.reverse)
            };
            match there().find(is_named) {
                Some(at) if sent[at].word.user_bits() != frame.word.user_bits() => tally.wrong_user_bits += 1,
                Some(at) if !std::mem::replace(&mut taken[at], true) => tally.right += 1,
                None if there().next().is_some() => tally.wrong_label += 1,
                _ => tally.invented += 1,
            }
        }
        tally
    }

    /// False frames of every kind.
    pub fn false_frames(&self) -> usize {
        self.wrong_label + self.wrong_user_bits + self.invented
    }

    /// Whether `other` read more, beyond 2% and the first and last frames, which may be held back in doubt.
    pub fn is_behind(&self, other: &Tally) -> bool {
        self.right + 2 + self.sent / 50 < other.right
    }

    /// The percentage of frames sent that were read.
    pub fn percent(&self) -> f64 {
        100.0 * self.right as f64 / self.sent.max(1) as f64
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.sent += other.sent;
        self.right += other.right;
        self.wrong_label += other.wrong_label;
        self.wrong_user_bits += other.wrong_user_bits;
        self.invented += other.invented;
    }
}

impl From<&Frame> for Sent {
    fn from(frame: &Frame) -> Sent {
        let reverse = frame.direction == Direction::Reverse;
        Sent { word: frame.word, start: frame.start, end: frame.end, reverse }
    }
}
