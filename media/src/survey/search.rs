//! Finds the channel that carries the code.
//!
//! A file, unlike a live input, can wait: every channel's frames are held back until there are
//! enough to compare. So the choice is made once, and no frame from the start is lost.
//! Each channel is also pooled, until one shows that its code can be read.

use biphase_dsp::channel::merit_db;
use biphase_dsp::ltc::{Frame, Pool, Reader};

use super::pooled::{PooledRun, PooledRuns};
use crate::audio::Sink;

/// The choice is made when one channel has this many frames. They span more time than a
/// container puts between its tracks.
const ENOUGH_FRAMES: usize = 120;
/// This many frames in a row show their rate and speed, so pooling could add nothing.
const READABLE_FRAMES: u32 = 50;
/// Copies of one signal differ by less than this, and the lowest channel is taken.
const TIE_DB: f32 = 1.0;
/// Another channel has the code itself, and no mere leak of it, if its merit is within this.
const COPY_DB: f32 = 12.0;

struct Candidate {
    reader: Option<Reader>,
    held: Vec<Frame>,
    /// The last frame, and how many in a row it ends.
    streak: Option<(Frame, u32)>,
    pool: Option<Pool>,
    pooled: PooledRuns,
    sample_rate: u32,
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
    /// The other channels that are about as good as that.
    pub copies: Vec<usize>,
    has_ended: bool,
}

impl ChannelSearch {
    pub fn new(sample_rates: &[u32], fixed: Option<usize>) -> ChannelSearch {
        let candidate = |(channel, &sample_rate)| Candidate {
            reader: fixed.is_none_or(|fixed| fixed == channel).then(|| Reader::new(sample_rate)),
            held: Vec::new(),
            streak: None,
            pool: fixed.is_none_or(|fixed| fixed == channel).then(|| Pool::new(sample_rate)),
            pooled: PooledRuns::default(),
            sample_rate,
            samples: 0,
        };
        let channels = sample_rates.iter().enumerate().map(candidate).collect();
        ChannelSearch { channels, chosen: fixed, copies: Vec::new(), has_ended: false }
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
        if most == 0 && self.has_ended {
            // Of equals, the lowest channel.
            let pooled = self
                .channels
                .iter()
                .enumerate()
                .rev()
                .filter_map(|(index, channel)| Some((index, channel.pooled.longest()?)));
            let merit = |run: &PooledRun| run.length() * 10f64.powf(f64::from(run.last.snr_db) / 10.0);
            self.chosen = pooled.max_by(|a, b| merit(&a.1).total_cmp(&merit(&b.1))).map(|(index, _)| index);
        }
        if most < if self.has_ended { 1 } else { ENOUGH_FRAMES } {
            return;
        }
        let merits =
            self.channels.iter().map(|channel| (2 * channel.held.len() >= most).then(|| channel.merit()));
        let merits: Vec<_> = merits.map(|merit| merit.map(|merit| merit.max(f32::MIN))).collect();
        let best = merits.iter().flatten().copied().fold(f32::MIN, f32::max);
        self.chosen = merits.iter().position(|merit| merit.is_some_and(|merit| merit >= best - TIE_DB));
        let is_copy = |&index: &usize| Some(index) != self.chosen && merits[index] >= Some(best - COPY_DB);
        self.copies = (0..merits.len()).filter(is_copy).collect();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if Some(index) != self.chosen {
                (channel.reader, channel.pool) = (None, None);
            }
        }
    }

    pub fn chosen(&self) -> Option<usize> {
        self.chosen
    }

    /// The longest pooled run of the chosen channel, and how many it has. There is none if frames did as well.
    pub fn pooled(&self) -> Option<(PooledRun, u64)> {
        let channel = self.channels.get(self.chosen?).filter(|channel| channel.pool.is_some())?;
        Some((channel.pooled.longest()?, channel.pooled.count))
    }

    /// Whether any channel has given a frame or a pooled time that is not yet settled.
    pub fn has_code(&self) -> bool {
        self.channels.iter().any(|channel| !channel.held.is_empty() || channel.pooled.count > 0)
    }

    /// The length of the longest pooled run on any channel that is still pooled.
    pub fn pooled_seconds(&self) -> f64 {
        let pooling = self.channels.iter().filter(|channel| channel.pool.is_some());
        let seconds = |it: &Candidate| Some(it.pooled.longest()?.length() / f64::from(it.sample_rate));
        pooling.filter_map(seconds).fold(0.0, f64::max)
    }

    /// The channels that had code and were passed over.
    pub fn others(&self) -> Vec<usize> {
        let had_code = |&index: &usize| {
            let channel = &self.channels[index];
            Some(index) != self.chosen && (!channel.held.is_empty() || channel.pooled.count > 0)
        };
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
        let Some(channel) = self.channels.get_mut(channel) else { return };
        let Some(reader) = &mut channel.reader else { return };
        channel.samples += audio.len() as u64;
        let before = channel.held.len();
        reader.read(audio, |frame| channel.held.push(frame));
        let Some(pool) = &mut channel.pool else { return };
        pool.read(audio, |time| channel.pooled.add(time, channel.sample_rate));
        let mut is_readable = false;
        for frame in &channel.held[before..] {
            let streak =
                channel.streak.filter(|(last, _)| frame.follows(last)).map_or(1, |(_, streak)| streak + 1);
            channel.streak = Some((*frame, streak));
            is_readable |= streak >= READABLE_FRAMES;
        }
        if is_readable {
            self.channels.iter_mut().for_each(|channel| channel.pool = None);
        }
    }
}
