//! One source of time code: its clock, and what bears that clock out.

use super::art_net::ArtNetDecoder;
use super::message::Heard;
use super::settings::standing_on;
use super::witness::Witness;
use super::{Settings, Source};
use crate::chase::{Clock, Trajectory};
use crate::ltc::Frame;
use crate::mtc::{Decoder, Message, Received, named_rate, rate_code};
use crate::time::{Label, Rate};

/// The share of the longest delay of a message that is left after the next: half after a second of MIDI.
const DELAY_KEPT: f64 = 0.993;
/// A message that is later than this many seconds was held up by a stall, which says nothing of the next.
const LONGEST_DELAY: f64 = 0.25;
/// Messages that run from where they said they were parked take up to this many frames to be locked to.
const LOCKING_FRAMES: i64 = 8;
/// A frame that is nearer than this many to where the clock expects it bears the clock out.
const IN_STEP_FRAMES: f64 = 0.25;
/// The speeds at which the audio is checked against the clock.
const WITNESSED: std::ops::Range<f64> = 0.5..2.0;

/// Time code that comes as a message.
#[derive(Clone, Copy, Debug)]
pub(super) enum Packet {
    Midi(Message),
    ArtNet(Label, Rate),
}

pub(super) struct Chaser {
    pub source: Source,
    sample_rate: f64,
    pub clock: Clock,
    /// The channel that its last frame of LTC was on.
    pub channel: Option<usize>,
    /// When the source was last read, and when its run was first, in the input's own seconds.
    pub read_at: f64,
    pub began_at: f64,
    midi: Decoder,
    art_net: ArtNetDecoder,
    /// The most that messages have lately been behind the audio, in seconds.
    delay: f64,
    witness: Witness,
    /// The last frame, unless it was in step, and the first of those in a row that were not.
    untaken: Option<(Frame, Label)>,
    /// Where messages last said that the source had parked.
    parked: Option<Label>,
    /// The clock's run, its first frame, and the last that the source has been heard to reach.
    run: Option<(u32, Label, Label)>,
}

impl Chaser {
    pub fn new(source: Source, sample_rate: u32) -> Chaser {
        Chaser {
            source,
            sample_rate: f64::from(sample_rate.max(1)),
            clock: if source == Source::Ltc { Clock::new(sample_rate) } else { Clock::for_midi(sample_rate) },
            channel: None,
            read_at: f64::MIN,
            began_at: f64::MAX,
            midi: Decoder::new(sample_rate),
            art_net: ArtNetDecoder::default(),
            delay: 0.0,
            witness: Witness::default(),
            untaken: None,
            parked: None,
            run: None,
        }
    }

    /// Counts samples at `sample_rate` from now on.
    pub fn resample(&mut self, sample_rate: u32) {
        self.clock.resample(sample_rate);
        self.midi.resample(sample_rate);
        self.witness.begin_again();
        self.sample_rate = f64::from(sample_rate.max(1));
    }

    pub fn apply(&mut self, settings: &Settings) {
        self.clock.set_rate(settings.rate);
        self.clock.set_freewheel(settings.freewheel);
    }

    /// Takes a frame that was read, or only counted if it `is_pooled`.
    pub fn observe(&mut self, frame: &Frame, is_pooled: bool) {
        if is_pooled {
            self.clock.observe_pooled(frame);
        } else {
            self.clock.observe(frame);
            self.read_at = self.read_at.max(frame.end / self.sample_rate);
        }
        if frame.out_of_order {
            return;
        }
        let row = self.untaken.take().filter(|(last, _)| frame.follows(last));
        let first = row.map_or(frame.label, |(_, first)| first);
        // Wow takes a frame out of the clock's tolerance, and it is the frame that was expected all the same.
        let in_step = |it: &Trajectory| {
            let miss = frame
                .position_at_start(it.rate)
                .wrapping_sub(it.position_at(frame.start / self.sample_rate), it.rate);
            it.rate == frame.rate && miss.seconds().abs() * it.rate.fps() < IN_STEP_FRAMES
        };
        let Some(trajectory) = self.clock.trajectory().filter(in_step) else {
            return self.untaken = Some((*frame, first));
        };
        let Trajectory { run, rate, .. } = trajectory;
        let began =
            self.run.filter(|&(old, ..)| old == run).map(|(_, began, _)| began).unwrap_or_else(|| {
                self.witness.begin_again();
                self.began_at = frame.end / self.sample_rate;
                let since = |parked: &Label| first.position(rate).wrapping_sub(parked.position(rate), rate);
                let is_near = |parked: &Label| (0..=LOCKING_FRAMES).contains(&since(parked).frames(rate));
                self.parked.take().filter(is_near).unwrap_or(first)
            });
        self.run = Some((run, began, frame.label));
        self.witness.confirm(frame, &trajectory, self.sample_rate);
    }

    /// Takes a message that arrived at the input's own second `own`, and is handed over `delay` later.
    ///
    /// `hint` is the rate that it may mean. Returns the frames that it completes, which are still to be
    /// observed, or `None` if it is no news.
    pub fn receive(
        &mut self,
        packet: Packet,
        (own, delay): (f64, f64),
        hint: Option<Rate>,
    ) -> Option<[Option<Frame>; 2]> {
        // One message completes two frames at most.
        let (mut news, mut count, was_doubted) = ([None, None], 0, self.is_doubted());
        let keep = |received| {
            news[count.min(1)] = Some(received);
            count += 1;
        };
        match (packet, self.source) {
            (Packet::Midi(message), Source::Mtc) => {
                self.midi.hint = hint;
                self.midi.receive(message, own * self.sample_rate, keep);
            }
            (Packet::ArtNet(label, rate), Source::ArtNet) => {
                let rate = named_rate(rate_code(rate), hint);
                self.art_net.receive((label.nearest(rate), rate), (own, self.sample_rate), keep);
            }
            _ => return None,
        }
        self.delay = delay.min(LONGEST_DELAY).max(self.delay * DELAY_KEPT);
        self.clock.set_delay(self.delay * self.sample_rate);
        self.read_at = own;
        let frames = news.map(|received| {
            match received? {
                Received::Frame(frame) => return Some(frame),
                Received::Locate(frame) => {
                    self.clock.park(&frame);
                    self.parked = Some(frame.label);
                }
                Received::InStep(frame) => {
                    self.clock.hold(&frame);
                    self.run = self.run.map(|(run, began, _)| (run, began, frame.label));
                }
            }
            None
        });
        (count > 0 || self.is_doubted() != was_doubted).then_some(frames)
    }

    /// Checks its channel's `samples`, from sample `first`, as far as a change of doubt. Returns how many.
    pub fn witness(&mut self, samples: &[f32], first: u64) -> usize {
        let time = first as f64 / self.sample_rate;
        match self.clock.trajectory().filter(|it| WITNESSED.contains(&it.speed) && time < it.until) {
            Some(expected) => self.witness.listen(samples, first, &expected, self.sample_rate),
            None => {
                self.witness.begin_again();
                samples.len()
            }
        }
    }

    /// Whether the source has lately said something other than its clock expects.
    pub fn is_doubted(&self) -> bool {
        match self.source {
            Source::Ltc => self.witness.is_doubted(),
            Source::Mtc => self.midi.is_doubted(),
            Source::ArtNet => self.art_net.is_doubted(),
        }
    }

    /// What has been heard of the run that the clock is on.
    pub fn heard(&self) -> Option<Heard> {
        let (Trajectory { position, rate, .. }, (_, began, last)) = self.clock.trajectory().zip(self.run)?;
        // A trajectory runs on past midnight.
        let [began, last] =
            [began, last].map(|it| position + standing_on(it, rate).wrapping_sub(position, rate));
        Some(Heard { began, last, is_doubted: self.is_doubted() })
    }
}
