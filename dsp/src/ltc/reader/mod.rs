//! The reader. docs/reader.md states the model that it is built on.
//!
//! Input goes into the `pyramid`. With no code in hand, the `tone_detector` and the `sync_detector`
//! look there for a sync word, which starts a `track`. The track gives each frame's length of signal
//! to the `edge_follower`, and to the coherent `receiver` unless it is clean. They make a `slot` of
//! likelihoods, and the `decoder` decides which slots are frames. All work falls due at sample
//! counts, so block sizes change nothing.

mod cells;
mod curve;
mod decoder;
mod demodulator;
mod echo;
mod edge_filter;
mod edge_follower;
mod eye;
mod pyramid;
mod rate_estimator;
mod receiver;
mod slicer;
mod slot;
mod source;
mod strobe;
mod sync_detector;
mod timing;
mod tone_detector;
mod track;
mod tracking_loop;
mod trellis;

use self::decoder::Decoder;
use self::pyramid::Pyramid;
use self::slicer::Crossings;
use self::slot::Slot;
use self::sync_detector::{BITS_AFTER_BURST, SyncWord};
use self::tone_detector::{Burst, ToneDetector};
use self::track::Track;
use super::word::BITS;
use super::{Direction, Frame};

/// Bits a second at play speed, for each count. Pull-down is too small to matter over a sync word.
const BIT_RATES: [f64; 3] = [2000.0, 2400.0, 1920.0];
/// The slowest code that is looked for, as a share of play speed.
const SLOWEST: f64 = 1.0 / 64.0;
/// A frame of code slower than this lasts too long to be deaf to other code meanwhile.
const CRAWL: f64 = 0.25;
/// Searches a second while there is no code in hand, and searches from one sweep to the next. The
/// three bit rates are then swept within the quarter second that the pyramid reaches back.
const SEARCH_RATE: u32 = 187;
const SEARCHES_PER_SWEEP: usize = 16;
/// Frames that a track coasts through before it is given up.
const MOST_MISSES: u32 = 6;
/// Slots that are read back from a sync word, and tracks and bursts that can wait to be checked.
const CANDIDATES: usize = 4;
const BACKLOG: usize = 16;
const BURSTS: usize = 32;
/// Signal this far below the code's peak (26 dB) is silence.
const SILENT: f32 = 0.05;

/// Reads LTC from one channel: either polarity, either direction, any rate, with nothing to set.
///
/// No method but [`new`](Self::new) allocates, locks or panics. Samples that are not finite are
/// read as silence. The frames reported do not depend on how the samples are cut into blocks.
///
/// A frame of clean code is reported within 2 ms of its last edge. One that is in doubt waits for
/// the frames after it, and is dropped if they do not bear it out.
#[derive(Debug)]
pub struct Reader {
    pyramid: Pyramid,
    tones: ToneDetector,
    crossings: Box<Crossings>,
    decoder: Decoder,
    track: Option<Track>,
    /// From sync words with no frame before them. They wait to see whether one follows.
    candidates: Vec<Track>,
    /// The peak of the last slot.
    peak: f32,
    bursts: Vec<Burst>,
    backlog: Vec<Slot>,
    sample_rate: f64,
    search_interval: i64,
    searches: usize,
    sweeps: usize,
    /// The counts of input samples at which there is next a search, and next any work to do.
    search_due: i64,
    due: i64,
}

impl Reader {
    /// A reader whose first sample is sample 0. It is made for sample rates of 8 to 384 kHz.
    pub fn new(sample_rate: u32) -> Reader {
        let play_speed_bit = f64::from(sample_rate) / BIT_RATES[0];
        // The tone detector sees bits of up to eight samples in each octave.
        let octaves = (play_speed_bit / SLOWEST / 8.0).log2().ceil().clamp(0.0, 15.0) as usize + 1;
        Reader {
            pyramid: Pyramid::new(octaves, play_speed_bit),
            tones: ToneDetector::new(octaves, play_speed_bit),
            crossings: Box::new(Crossings::new()),
            decoder: Decoder::new(sample_rate),
            track: None,
            candidates: Vec::with_capacity(CANDIDATES),
            peak: 0.0,
            bursts: Vec::with_capacity(BURSTS),
            backlog: Vec::with_capacity(BACKLOG),
            sample_rate: f64::from(sample_rate),
            search_interval: i64::from((sample_rate / SEARCH_RATE).clamp(32, 2048)),
            searches: 0,
            sweeps: 0,
            search_due: 0,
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
            let (piece, rest) = samples.split_at(samples.len().min((self.due - self.pyramid.now()) as usize));
            self.pyramid.push(piece);
            samples = rest;
            let now = self.pyramid.now();
            if now == self.due {
                self.due = self.work(&mut |frame| on_frame(frame, now as u64)).max(now + 1);
            }
        }
    }

    /// Ends the stream, and reports the frames that were waiting for samples after it.
    pub fn finish(mut self, mut on_frame: impl FnMut(Frame)) {
        let length = self.pyramid.now() as f64;
        let mut report = |frame: Frame| {
            let quarter_bit = (frame.end - frame.start) / 320.0;
            if frame.end <= length + quarter_bit {
                on_frame(frame);
            }
        };
        let bit = self.tracks().map(|track| track.period).fold(self.sample_rate / BIT_RATES[0], f64::max);
        let silence = [0.0; 64];
        // Long enough to complete the slot under way, which may bear out the frame before it.
        for _ in 0..=(100.0 * bit).min(1e7) as usize / silence.len() {
            self.read(&silence, &mut report);
        }
    }

    fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.track.iter().chain(&self.candidates)
    }

    fn is_searching(&self) -> bool {
        let is_lost =
            |track: &Track| track.misses > 0 || track.period * CRAWL * BIT_RATES[0] > self.sample_rate;
        self.track.as_ref().is_none_or(is_lost)
    }

    /// Does what is due, and returns when there will be more.
    fn work(&mut self, report: &mut dyn FnMut(Frame)) -> i64 {
        self.follow(report);
        if self.is_searching() && self.pyramid.now() >= self.search_due {
            // Other sound is searched in longer steps, which cost less. Code is read back from where it is found.
            let steps = if self.tones.hears_other_sound() { 2 } else { 1 };
            self.search_due = self.pyramid.now() + steps * self.search_interval;
            self.searches += steps as usize;
            self.search(report);
        }
        if !self.is_searching() {
            self.bursts.clear();
            self.candidates.clear();
        }
        let search = if self.is_searching() { self.search_due } else { i64::MAX };
        self.tracks().map(|track| self.pyramid.needed_for(track.due, track.period)).fold(search, i64::min)
    }

    fn follow(&mut self, report: &mut dyn FnMut(Frame)) {
        while let Some((index, read)) = (self.candidates.iter_mut().enumerate())
            .find_map(|(index, track)| Some((index, track.advance(&mut self.pyramid, &mut self.crossings)?)))
        {
            let track = self.candidates.remove(index);
            if let Some(slot) = read.filter(|slot| slot.middle() > self.decoder.floor()) {
                self.track = Some(track);
                self.pass_on(slot, true, report);
            }
        }
        while let Some(track) = &mut self.track
            && let Some(read) = track.advance(&mut self.pyramid, &mut self.crossings)
        {
            let (misses, period, floor) = (track.misses, track.period, self.decoder.floor());
            match read {
                Some(slot) if slot.middle() > floor => self.pass_on(slot, false, report),
                None if misses == 1 && self.is_silent(floor + 2.0 * period, period) => {
                    self.decoder.leave(report)
                }
                _ if misses > MOST_MISSES => self.track = None,
                _ => {}
            }
        }
    }

    fn search(&mut self, report: &mut dyn FnMut(Frame)) {
        let bursts = &mut self.bursts;
        self.tones.search(&mut self.pyramid, self.decoder.floor(), |burst| {
            if bursts.len() < bursts.capacity() {
                bursts.push(burst);
            }
        });
        let is_whole = |pyramid: &Pyramid, burst: &Burst| {
            pyramid.has(burst.end + BITS_AFTER_BURST * burst.period, burst.period)
        };
        while let Some(index) = self.bursts.iter().position(|burst| is_whole(&self.pyramid, burst)) {
            let burst = self.bursts.remove(index);
            if self.is_searching()
                && let Some(sync) = SyncWord::at(&mut self.pyramid, &mut self.crossings, burst)
            {
                self.pick_up(&sync, report);
            }
        }
        if self.is_searching() && self.searches / SEARCHES_PER_SWEEP > self.sweeps {
            self.sweeps = self.searches / SEARCHES_PER_SWEEP;
            let period = self.sample_rate / BIT_RATES[self.sweeps % BIT_RATES.len()];
            // Four bits short of now, which the receiver needs after a frame.
            let to = self.pyramid.ready(period) - 4.0 * period;
            if period > 2.0
                && let Some(sync) = SyncWord::sweep(&mut self.pyramid, to, period)
                    .or_else(|| SyncWord::sliced(&mut self.pyramid, &mut self.crossings, to, period))
            {
                self.pick_up(&sync, report);
            }
        }
    }

    /// Reads back the frames before `sync`, and follows the code from there on.
    fn pick_up(&mut self, sync: &SyncWord, report: &mut dyn FnMut(Frame)) {
        let floor = self.decoder.floor();
        // A clock that has coasted to the right place knows more than one sync word can tell.
        if sync.boundary < floor - sync.period || self.tracks().any(|track| track.expects(sync)) {
            return;
        }
        let mut back = Track::new(sync, -1.0);
        while self.backlog.len() < BACKLOG
            && back.misses <= u32::from(!self.backlog.is_empty())
            && back.boundary + (BITS / 2) as f64 * back.period > floor
            && let Some(read) = back.advance(&mut self.pyramid, &mut self.crossings)
        {
            self.backlog.extend(read.filter(|slot| slot.middle() > floor));
        }
        let track = Track::new(sync, 1.0);
        if self.backlog.is_empty() {
            if self.candidates.len() == CANDIDATES {
                self.candidates.remove(0);
            }
            self.candidates.push(track);
        } else {
            self.track = Some(track);
            let mut is_first = true;
            while let Some(slot) = self.backlog.pop() {
                self.pass_on(slot, std::mem::take(&mut is_first), report);
            }
        }
        self.follow(report);
    }

    fn pass_on(&mut self, slot: Slot, is_first: bool, report: &mut dyn FnMut(Frame)) {
        if self.decoder.may_be_echo(&slot) {
            // The code itself is stronger, so a new search is likelier to find that.
            self.track = None;
            return;
        }
        self.peak = slot.peak;
        let arrives = is_first && self.arrives(&slot);
        self.decoder.push(slot, arrives, report);
    }

    /// Whether `slot` is the first whole frame of code that has come out of silence. Forward code
    /// that began any earlier than a sync word before it must show that sync word.
    fn arrives(&mut self, slot: &Slot) -> bool {
        let before = |bits: usize| slot.start - bits as f64 * slot.bit();
        let ones = Burst { end: before(2), period: slot.bit() };
        self.is_silent(before(BITS + 10), slot.bit())
            && (slot.direction == Direction::Reverse
                || self.is_silent(before(26), slot.bit())
                || SyncWord::at(&mut self.pyramid, &mut self.crossings, ones)
                    .is_some_and(|sync| (sync.boundary - slot.start).abs() < slot.bit()))
    }

    /// Whether the eight bits from `from` on hold nothing to speak of, beside the last slot.
    fn is_silent(&mut self, from: f64, period: f64) -> bool {
        self.pyramid.deviation(from, period).is_some_and(|deviation| deviation < SILENT * self.peak)
    }
}
