use super::{Fallback, Frame, Reader};
use crate::channel::merit_db;

/// A channel that has given no frame for this long gives way to one that has code.
const PATIENCE_SECONDS: f64 = 0.2;
/// Code leaks into neighbouring channels. One with this much more merit is taken to be the source.
const BETTER_DB: f32 = 10.0;

/// Reads every channel, and passes on the frames of the one that carries the code.
///
/// No method but [`new`](Self::new) allocates, locks or panics. Channels count from 0.
#[derive(Debug)]
pub struct Scanner {
    readers: Vec<Reader>,
    latest: Vec<Option<Frame>>,
    /// Frames of this block, with the sample at which each was reported, its channel, and whether it was pooled.
    found: Vec<(u64, usize, Frame, bool)>,
    fixed: Option<usize>,
    chosen: Option<usize>,
    aside: Option<usize>,
    passed_until: f64,
    patience: f64,
}

/// Samples read at a time, and the most frames that one channel can report in as many.
const PIECE: usize = 1024;
const FRAMES_PER_PIECE: usize = 24;

impl Scanner {
    /// A scanner that chooses among `channels` channels.
    pub fn new(sample_rate: u32, channels: usize) -> Scanner {
        Scanner {
            readers: (0..channels).map(|_| Reader::new(sample_rate)).collect(),
            latest: vec![None; channels],
            found: Vec::with_capacity((channels + 1) * FRAMES_PER_PIECE),
            fixed: None,
            chosen: None,
            aside: None,
            passed_until: f64::MIN,
            patience: PATIENCE_SECONDS * f64::from(sample_rate),
        }
    }

    /// Passes on only `channel`, or with `None` whichever carries code.
    pub fn select(&mut self, channel: Option<usize>) {
        self.fixed = channel;
    }

    /// Passes on every frame of `channel` as well, and never chooses it. That is for a backup.
    pub(crate) fn set_aside(&mut self, channel: Option<usize>) {
        self.aside = channel;
        self.chosen.take_if(|chosen| Some(*chosen) == channel);
    }

    /// The channel being passed on, if one is selected or code has been found.
    pub fn channel(&self) -> Option<usize> {
        self.fixed.or(self.chosen)
    }

    /// The last frame read on `channel`, whether or not it was passed on.
    pub fn latest(&self, channel: usize) -> Option<&Frame> {
        self.latest.get(channel)?.as_ref()
    }

    /// Reads the first `length` samples of each channel.
    ///
    /// `on_frame` gets each frame, the count of samples read when it became known, and its channel.
    /// A channel that is missing or short is read as silence.
    pub fn read<C: AsRef<[f32]>>(
        &mut self,
        channels: &[C],
        length: usize,
        mut on_frame: impl FnMut(Frame, u64, usize),
    ) {
        self.read_or_pool(channels, length, None, |frame, known_at, channel, _| {
            on_frame(frame, known_at, channel)
        });
    }

    /// The same, and where the selected channel has too few frames, those that `fallback` counts in their
    /// place. The last argument of `on_frame` says that a frame is one of those.
    pub(crate) fn read_or_pool<C: AsRef<[f32]>>(
        &mut self,
        channels: &[C],
        length: usize,
        mut fallback: Option<&mut Fallback>,
        mut on_frame: impl FnMut(Frame, u64, usize, bool),
    ) {
        for from in (0..length).step_by(PIECE) {
            let to = length.min(from + PIECE);
            let samples = |channel: usize| {
                let samples = channels.get(channel).and_then(|samples| samples.as_ref().get(from..to));
                samples.unwrap_or(&[0.0; PIECE][..to - from])
            };
            let mut keep =
                |found| self.found.extend((self.found.len() < self.found.capacity()).then_some(found));
            for (channel, reader) in self.readers.iter_mut().enumerate() {
                reader.read_timed(samples(channel), &mut |frame, known_at| {
                    keep((known_at, channel, frame, false))
                });
            }
            if let Some(fallback) = &mut fallback {
                let channel = self.fixed.unwrap_or(0);
                fallback.pool(self.fixed, samples(channel), &mut |frame, known_at| {
                    keep((known_at, channel, frame, true))
                });
            }
            // In order of time, so that the choice does not depend on where the blocks are cut.
            self.found.sort_unstable_by(|a, b| {
                (a.0, a.1, a.3).cmp(&(b.0, b.1, b.3)).then(a.2.start.total_cmp(&b.2.start))
            });
            for index in 0..self.found.len() {
                let (known_at, channel, frame, is_pooled) = self.found[index];
                let takes = match &mut fallback {
                    Some(fallback) if is_pooled => fallback.takes_pooled(&frame),
                    _ if self.aside == Some(channel) => {
                        self.latest[channel] = Some(frame);
                        true
                    }
                    Some(fallback) => self.takes(channel, &frame) && fallback.takes_read(&frame, known_at),
                    None => self.takes(channel, &frame),
                };
                if takes {
                    on_frame(frame, known_at, channel, is_pooled);
                }
            }
            self.found.clear();
        }
    }

    fn takes(&mut self, channel: usize, frame: &Frame) -> bool {
        let rival = self.chosen.and_then(|chosen| self.latest[chosen]);
        let outdoes = |rival: Frame| {
            let gone = frame.end - rival.end > self.patience.max(3.0 * (rival.end - rival.start));
            let same_code = rival.label.wrapping_add(frame.direction.sign(), frame.rate) == frame.label
                || rival.label == frame.label;
            gone || (same_code && merit_db(frame) > merit_db(&rival) + BETTER_DB)
        };
        if rival.is_none_or(outdoes) {
            self.chosen = Some(channel);
        }
        self.latest[channel] = Some(*frame);
        let is_new = (frame.start + frame.end) / 2.0 > self.passed_until;
        let takes = is_new && self.channel() == Some(channel);
        if takes {
            self.passed_until = frame.end;
        }
        takes
    }
}
