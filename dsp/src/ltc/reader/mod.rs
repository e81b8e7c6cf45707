//! The reader. docs/reader.md explains the method.
//!
//! Input goes into the `history`. With no code in hand, the `finder` looks there for the tone of a
//! sync word, and a `sighting` of one starts a `track`. The track's `bit_clock` cuts the signal
//! into `cells`, the `demodulator` makes a `slot` of each frame's length, and the `judge` decides
//! which slots are frames. All work falls due at sample counts, so block sizes change nothing.

mod alone;
mod bit_clock;
mod cadence;
mod cells;
mod curve;
mod demodulator;
mod disturbance;
mod ends;
mod equaliser;
mod finder;
mod group;
mod habits;
mod history;
mod in_sequence;
mod judge;
mod near_miss;
mod sequence;
mod shape;
mod sighting;
mod slot;
mod soft;
mod track;
mod window;

use self::finder::{Burst, Finder};
use self::history::History;
use self::judge::Judge;
use self::sighting::Sighting;
use self::slot::{Grade, Slot};
use self::track::Track;
use super::{Direction, Frame};

/// Bits a second at play speed, near enough for every rate.
const BIT_RATE: f64 = 2000.0;
/// The slowest code that is looked for, as a share of play speed.
const SLOWEST: f64 = 1.0 / 64.0;
/// A frame of code slower than this lasts too long to be deaf to other code meanwhile.
const CRAWL: f64 = 0.25;
/// Searches a second, while there is no code in hand.
const SEARCH_RATE: u32 = 750;
/// Empty slots that a track coasts through before it is given up.
const MOST_MISSES: u32 = 6;
/// Slots that are read back from a sighting, and bursts that can wait to be checked.
const BACKLOG: usize = 7;
const BURSTS: usize = 32;

/// Reads LTC from one channel: either polarity, either direction, any rate, with nothing to set.
///
/// No method but [`new`](Self::new) allocates, locks or panics. Samples that are not finite are
/// read as silence. The frames reported do not depend on how the samples are cut into blocks.
///
/// A frame of clean code is reported within 2 ms of its last edge. One that is in doubt waits for
/// the frames after it, and is dropped if they do not bear it out.
#[derive(Debug)]
pub struct Reader {
    history: History,
    finder: Finder,
    judge: Judge,
    track: Option<Track>,
    /// Reverse code has its sync word first. This track waits to see whether a frame follows one,
    /// and keeps the slot before it.
    hopeful: Option<(Track, Slot)>,
    bursts: Vec<Burst>,
    backlog: Vec<Slot>,
    play_speed_bit: f64,
    search_interval: i64,
    /// The count of input samples at which there is next work to do.
    due: i64,
}

impl Reader {
    /// A reader whose first sample is sample 0. It is made for sample rates of 8 to 384 kHz.
    pub fn new(sample_rate: u32) -> Reader {
        let play_speed_bit = f64::from(sample_rate) / BIT_RATE;
        // The finder sees bits of up to eight samples in each octave.
        let octaves = (play_speed_bit / SLOWEST / 8.0).log2().ceil().clamp(0.0, 15.0) as usize + 1;
        Reader {
            history: History::new(octaves, play_speed_bit),
            finder: Finder::new(octaves),
            judge: Judge::new(sample_rate),
            track: None,
            hopeful: None,
            bursts: Vec::with_capacity(BURSTS),
            backlog: Vec::with_capacity(BACKLOG),
            play_speed_bit,
            search_interval: i64::from((sample_rate / SEARCH_RATE).clamp(8, 1024)),
            due: 1,
        }
    }

    /// Reads the next samples, and calls `on_frame` with each frame that they settle, in order.
    pub fn read(&mut self, samples: &[f32], mut on_frame: impl FnMut(Frame)) {
        self.read_timed(samples, &mut |frame, _| on_frame(frame));
    }

    /// Also gives the count of samples that had been read when each frame became known.
    pub(crate) fn read_timed(&mut self, mut samples: &[f32], on_frame: &mut dyn FnMut(Frame, u64)) {
        while !samples.is_empty() {
            let (piece, rest) = samples.split_at(samples.len().min((self.due - self.history.now()) as usize));
            self.history.push(piece);
            samples = rest;
            let now = self.history.now();
            if now == self.due {
                self.due = self.work(&mut |frame| on_frame(frame, now as u64)).max(now + 1);
            }
        }
    }

    /// Ends the stream, and reports the frames that were waiting for samples after it.
    pub fn finish(mut self, mut on_frame: impl FnMut(Frame)) {
        let length = self.history.now() as f64;
        let mut report = |frame: Frame| {
            let quarter_bit = (frame.end - frame.start) / 320.0;
            if frame.end <= length + quarter_bit {
                on_frame(frame);
            }
        };
        let bit = self.tracks().map(Track::period).fold(self.play_speed_bit, f64::max);
        let silence = [0.0; 64];
        // Long enough to complete the slot under way, which may bear out the frame before it.
        for _ in 0..=(100.0 * bit) as usize / silence.len() {
            self.read(&silence, &mut report);
        }
    }

    fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.track.iter().chain(self.hopeful.as_ref().map(|(track, _)| track))
    }

    fn is_searching(&self) -> bool {
        self.track
            .as_ref()
            .is_none_or(|track| track.misses > 0 || track.period() * CRAWL > self.play_speed_bit)
    }

    /// Does what is due, and returns when there will be more.
    fn work(&mut self, report: &mut dyn FnMut(Frame)) -> i64 {
        self.follow(report);
        let mut due = i64::MAX;
        if self.is_searching() {
            self.search(report);
            due = self.history.now() + self.search_interval;
        } else {
            self.bursts.clear();
            self.hopeful = None;
        }
        self.tracks().map(|track| track.due(&self.history)).fold(due, i64::min)
    }

    fn follow(&mut self, report: &mut dyn FnMut(Frame)) {
        while let Some(track) = &mut self.track
            && let Some(slot) = track.advance(&mut self.history, self.judge.expected())
        {
            self.judge.consider(slot, report);
            if track.misses > MOST_MISSES {
                self.track = None;
            }
        }
    }

    fn search(&mut self, report: &mut dyn FnMut(Frame)) {
        if let Some((track, _)) = &mut self.hopeful
            && let Some(slot) = track.advance(&mut self.history, None)
            && let Some((track, before)) = self.hopeful.take()
            && self.is_news(&slot)
        {
            self.judge.consider(before, report);
            self.judge.consider(slot, report);
            self.track = Some(track);
        }

        let bursts = &mut self.bursts;
        self.finder.search(&mut self.history, self.judge.floor(), |burst| {
            if bursts.len() < bursts.capacity() {
                bursts.push(burst);
            }
        });
        while let Some(index) =
            self.bursts.iter().position(|&burst| Sighting::due(&self.history, burst) <= self.history.now())
        {
            let burst = self.bursts.remove(index);
            if self.is_searching()
                && let Some(sighting) = Sighting::check(&mut self.history, burst)
            {
                self.pick_up(&sighting, report);
            }
        }
    }

    fn pick_up(&mut self, sighting: &Sighting, report: &mut dyn FnMut(Frame)) {
        let Some(track) = Track::pick_up(&mut self.history, sighting, self.judge.floor(), &mut self.backlog)
        else {
            return;
        };
        if self.backlog.first().is_some_and(|latest| self.is_news(latest)) {
            while let Some(slot) = self.backlog.pop() {
                self.judge.consider(slot, report);
            }
            (self.track, self.hopeful) = (Some(track), None);
            self.follow(report);
        } else if sighting.direction == Direction::Reverse {
            self.hopeful = self.backlog.first().map(|before| (track, before.clone()));
        }
    }

    fn is_news(&self, slot: &Slot) -> bool {
        slot.grade > Grade::Empty && slot.middle() > self.judge.floor()
    }
}
