//! Finds the channel that carries the code.
//!
//! A file, unlike a live input, can wait: every channel's frames are held back until there are
//! enough to compare. So the choice is made once, and no frame from the start is lost.

use biphase_dsp::channel::merit_db;
use biphase_dsp::ltc::{Frame, Reader};

use crate::audio::Sink;

/// The choice is made when one channel has this many frames. They span more time than a
/// container puts between its tracks.
const ENOUGH_FRAMES: usize = 120;
/// Copies of one signal differ by less than this, and the lowest channel is taken.
const TIE_DB: f32 = 1.0;

struct Candidate {
    reader: Option<Reader>,
    held: Vec<Frame>,
    samples: u64,
}

impl Candidate {
    fn merit(&self) -> f32 {
        self.held.iter().map(merit_db).sum::<f32>() / self.held.len() as f32
    }
}

pub struct ChannelSearch {
    channels: Vec<Candidate>,
    chosen: Option<usize>,
    has_ended: bool,
}

impl ChannelSearch {
    pub fn new(sample_rates: &[u32], fixed: Option<usize>) -> ChannelSearch {
        let candidate = |(channel, &sample_rate)| Candidate {
            reader: fixed.is_none_or(|fixed| fixed == channel).then(|| Reader::new(sample_rate)),
            held: Vec::new(),
            samples: 0,
        };
        let channels = sample_rates.iter().enumerate().map(candidate).collect();
        ChannelSearch { channels, chosen: fixed, has_ended: false }
    }

    /// Ends the stream, so that the last frames settle.
    pub fn finish(&mut self) {
        self.has_ended = true;
        for Candidate { reader, held, .. } in &mut self.channels {
            if let Some(reader) = reader.take() {
                reader.finish(|frame| held.push(frame));
            }
        }
    }

    /// Takes the frames of the chosen channel, each with that channel. There are none before the choice.
    pub fn settled(&mut self) -> impl Iterator<Item = (Frame, usize)> {
        if self.chosen.is_none() {
            self.choose();
        }
        let held = self.chosen.map(|chosen| self.channels[chosen].held.drain(..).map(move |f| (f, chosen)));
        held.into_iter().flatten()
    }

    fn choose(&mut self) {
        let most = self.channels.iter().map(|channel| channel.held.len()).max().unwrap_or(0);
        if most < if self.has_ended { 1 } else { ENOUGH_FRAMES } {
            return;
        }
        let merits =
            self.channels.iter().map(|channel| (2 * channel.held.len() >= most).then(|| channel.merit()));
        let merits: Vec<_> = merits.map(|merit| merit.map(|merit| merit.max(f32::MIN))).collect();
        let best = merits.iter().flatten().copied().fold(f32::MIN, f32::max);
        self.chosen = merits.iter().position(|merit| merit.is_some_and(|merit| merit >= best - TIE_DB));
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.reader.take_if(|_| Some(index) != self.chosen);
        }
    }

    pub fn chosen(&self) -> Option<usize> {
        self.chosen
    }

    /// The channels that had code and were passed over.
    pub fn others(&self) -> Vec<usize> {
        let had_code =
            |&channel: &usize| Some(channel) != self.chosen && !self.channels[channel].held.is_empty();
        (0..self.channels.len()).filter(had_code).collect()
    }

    /// How much of `channel` has been read.
    pub fn samples(&self, channel: usize) -> u64 {
        self.channels[channel].samples
    }
}

impl Sink for ChannelSearch {
    fn wants(&self, channel: usize) -> bool {
        self.channels.get(channel).is_some_and(|channel| channel.reader.is_some())
    }

    fn take(&mut self, channel: usize, audio: &[f32]) {
        if let Some(Candidate { reader: Some(reader), held, samples }) = self.channels.get_mut(channel) {
            reader.read(audio, |frame| held.push(frame));
            *samples += audio.len() as u64;
        }
    }
}
