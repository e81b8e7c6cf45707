//! Finds the time in code that is too deeply buried for any one frame to be read.
//!
//! The input is `whitened`. A `fold` for each rate finds the sync word, and a `clock` follows it.
//! `count` guesses the frame number and the second, and `proof` tests that guess and reads the rest.
//! docs/reader.md states the model.

mod clock;
mod count;
mod fold;
mod proof;
mod whitened;

use self::clock::{Clock, Heard};
use self::count::Count;
use self::fold::Fold;
use self::proof::{Edges, Proof, Watch, aligned};
use self::whitened::Whitened;
use super::edges::DATA_EDGES;
use super::frame::{Direction, Frame};
use super::word::{BITS, Flags, Word};
use crate::time::{Label, Position, Rate, UserBits};

const RATES: [Rate; 5] = [Rate::Fps23_976, Rate::Fps24, Rate::Fps25, Rate::Fps29_97, Rate::Fps30];
/// A clock that is half a bit or a bit off has under 0.7 of the sync word's energy. A fold that finds
/// this much more than the clock does has the better place.
const BETTER: f32 = 1.25;
/// A clock has this many frames to show what it can find.
const YOUNG: u32 = 4;
/// The time is that of one of the first frames of a proof: at most half of the shortest.
const NEAR_THE_JOIN: u32 = 8;
/// Frames after which a proof that has not come is begun again.
const MOST_FRAMES: u32 = 256;

/// A time that many frames give together, though none of them may be readable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PooledTime {
    /// The label of one frame. The frames before it and the frames after it each prove it.
    pub label: Label,
    /// Where that frame begins, in samples. Sample *n* is at *n*.
    pub start: f64,
    /// The length of a frame, in samples.
    pub length: f64,
    /// The first and the last sample of the frames that were pooled.
    pub span: [f64; 2],
    /// The rate. It is never a rate of frame pairs.
    pub rate: Rate,
    /// The odds for the least sure bit of the label, as a power of ten. It is 6 or more.
    pub odds: f32,
    /// Signal-to-noise ratio in dB: that of white noise which would disturb the bits as much.
    pub snr_db: f32,
}

impl PooledTime {
    /// Where the code is at `sample`, if it runs on as it did.
    pub fn position_at(&self, sample: f64) -> Position {
        let seconds = (sample - self.start) / self.length / self.rate.fps();
        (self.label.position(self.rate) + Position::from_seconds(seconds)).wrapped(self.rate)
    }
}

/// Finds the time in buried LTC on one channel, by pooling many frames.
///
/// The code must run forwards, within 300 ppm of a standard rate, with user bits that stand still.
/// It costs several times as much as a [`Reader`](super::Reader), and is for a channel on which that
/// reads nothing. It needs some noise to weigh the code against: on digitally clean code it may give no time.
///
/// No method but [`new`](Self::new) allocates, locks or panics. Samples that are not finite are
/// read as silence. The results do not depend on how the samples are cut into blocks.
///
/// ```
/// use biphase_dsp::ltc::{Generator, Pool};
/// use biphase_dsp::time::Rate;
///
/// let mut audio = vec![0.0; 3 * 48_000];
/// Generator::new(48_000, Rate::Fps25).fill(&mut audio);
/// // White noise from a linear congruential generator, 7 dB above the code.
/// let mut seed = 1u32;
/// for sample in &mut audio {
///     seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
///     *sample += seed as f32 / u32::MAX as f32 - 0.5;
/// }
/// let mut pool = Pool::new(48_000);
/// pool.read(&audio, |_| ());
/// let position = pool.time().unwrap().position_at(2.5 * 48_000.0);
/// assert_eq!(position.label(Rate::Fps25).to_string(), "00:00:02:12");
/// ```
#[derive(Debug)]
pub struct Pool {
    signal: Whitened,
    folds: Box<[Fold]>,
    clock: Option<Clock>,
    /// The rate of the fold that started the clock, with drop frame once that is proved.
    rate: Rate,
    count: Box<Count>,
    proof: Proof,
    named: Named,
    earlier: Option<Earlier>,
    time: Option<PooledTime>,
    sample_rate: f64,
    /// Input samples so far, and how many of them were skipped.
    elapsed: u64,
    skipped: u64,
}

/// The frame that a proof gives the time of.
#[derive(Debug)]
struct Named {
    label: Label,
    start: f64,
    /// Its edges, with the signs of the guess taken out.
    edges: Edges,
}

/// The last proof, which the next must agree with.
#[derive(Debug)]
struct Earlier {
    start: f64,
    frames: u32,
    llr: f32,
    /// There is none until the guess has every digit right.
    watch: Option<Watch>,
}

impl Pool {
    /// A pool whose first sample is sample 0. It is made for sample rates of 8 to 384 kHz.
    pub fn new(sample_rate: u32) -> Pool {
        let signal = Whitened::new(sample_rate);
        let sample_rate = f64::from(sample_rate) / f64::from(signal.decimation);
        // A bit needs two samples.
        let rates = RATES.into_iter().filter(|rate| sample_rate > 2.0 * BITS as f64 * rate.fps());
        Pool {
            folds: rates.map(|rate| Fold::new(rate, sample_rate)).collect(),
            signal,
            clock: None,
            rate: Rate::Fps25,
            count: Box::new(Count::new()),
            proof: Proof::EMPTY,
            named: Named { label: Label::default(), start: 0.0, edges: [0.0; _] },
            earlier: None,
            time: None,
            sample_rate,
            elapsed: 0,
            skipped: 0,
        }
    }

    /// Reads the next samples, and calls `on_time` each time that the time is proved anew: twice in
    /// a second or so at best, and every few seconds at worst.
    pub fn read(&mut self, samples: &[f32], mut on_time: impl FnMut(PooledTime)) {
        self.feed(samples, &mut on_time, &mut |_, _| ());
    }

    /// While there is a time, gives each frame as it is counted, and the count of samples by then.
    /// Such a frame was not read, so it has no user bits and no level, and must not be shown as one.
    pub(super) fn count_frames(&mut self, samples: &[f32], on_frame: &mut dyn FnMut(Frame, u64)) {
        self.feed(samples, &mut |_| (), on_frame);
    }

    /// Lets `samples` samples go by unheard.
    pub(super) fn skip(&mut self, samples: usize) {
        self.elapsed += samples as u64;
        self.skipped += samples as u64;
    }

    /// Starts again, as for another signal.
    pub(super) fn forget(&mut self) {
        self.doubt();
        self.clock = None;
        self.folds.iter_mut().for_each(|fold| fold.skip(&self.signal));
    }

    fn feed(
        &mut self,
        mut samples: &[f32],
        on_time: &mut dyn FnMut(PooledTime),
        on_frame: &mut dyn FnMut(Frame, u64),
    ) {
        while !samples.is_empty() {
            let before = samples.len();
            let is_complete = self.signal.fill(&mut samples);
            self.elapsed += (before - samples.len()) as u64;
            if is_complete {
                while let Some(heard) = self.clock.as_mut().and_then(|clock| clock.advance(&self.signal)) {
                    self.observe(&heard).into_iter().for_each(&mut *on_time);
                    self.counted(&heard).into_iter().for_each(|frame| on_frame(frame, self.elapsed));
                    self.count.label = self.count.label.stepped(true, self.rate);
                }
                self.search();
            }
        }
    }

    /// Our sample n covers n to n + 1, and an input sample is at its middle.
    fn in_input(&self, time: f64) -> f64 {
        time * f64::from(self.signal.decimation) - 0.5 + self.skipped as f64
    }

    fn counted(&self, heard: &Heard) -> Option<Frame> {
        let (PooledTime { length, rate, snr_db, .. }, label, start) =
            (self.time?, self.count.label, self.in_input(heard.start));
        Some(Frame {
            label,
            word: Word::new(label, rate, UserBits::default(), Flags::default()),
            start,
            end: start + length,
            direction: Direction::Forward,
            rate,
            rate_confirmed: true,
            speed: self.sample_rate * f64::from(self.signal.decimation) / (length * rate.fps()),
            level_db: f32::NEG_INFINITY,
            snr_db,
            out_of_order: false,
        })
    }

    /// The latest time, for as long as the signal goes on bearing it out.
    pub fn time(&self) -> Option<PooledTime> {
        self.time
    }

    /// Folds what has arrived, and moves the clock to the best peak if that beats it.
    fn search(&mut self) {
        let mut is_new = false;
        for fold in &mut self.folds {
            if self.time.is_some() {
                fold.skip(&self.signal);
            }
            while fold.advance(&self.signal) {
                is_new = true;
            }
        }
        let peaks = self.folds.iter().filter_map(|fold| Some((fold, fold.peak?)));
        if let Some((fold, peak)) = peaks.filter(|_| is_new).max_by(|a, b| a.1.energy.total_cmp(&b.1.energy))
            && self
                .clock
                .as_ref()
                .is_none_or(|clock| clock.frames >= YOUNG && peak.energy > BETTER * clock.energy)
        {
            self.start(Clock::new(peak.boundary, fold.length), fold.rate);
        } else if let Some(clock) =
            self.clock.as_ref().filter(|_| self.earlier.is_none()).and_then(Clock::on_main_lobe)
        {
            self.start(clock, self.rate);
        }
    }

    fn start(&mut self, clock: Clock, rate: Rate) {
        (self.clock, self.rate) = (Some(clock), rate);
        (*self.count, self.proof, self.earlier) = (Count::new(), Proof::EMPTY, None);
    }

    fn observe(&mut self, heard: &Heard) -> Option<PooledTime> {
        if self.count.observe(heard, self.rate) {
            self.doubt();
        }
        let label = self.count.label;
        // The minute that the guess turns to is not known until it is proved.
        if self.earlier.is_none() && label.seconds == 0 && label.frames <= self.rate.dropped() {
            self.proof = Proof::EMPTY;
        }
        let aligned = aligned(heard, label, self.rate);
        let is_lost = self.earlier.as_mut().is_some_and(|earlier| {
            let is_changed = earlier.watch.as_mut().is_some_and(|watch| !watch.holds(&aligned.0));
            is_changed || self.proof.frames > 4 * earlier.frames
        });
        if is_lost || self.proof.frames > MOST_FRAMES {
            self.doubt();
            *self.count = Count::new();
            self.count.label = label;
        }
        // A source that wanders is nearest to the clock where its sync word is strongest.
        let strength = |edges: &Edges| edges[DATA_EDGES..].iter().sum::<f32>();
        let is_stronger =
            self.proof.frames < NEAR_THE_JOIN && strength(&aligned.0) > strength(&self.named.edges);
        if self.proof.frames == 0 || is_stronger {
            self.named = Named { label, start: heard.start, edges: aligned.0 };
        }
        self.proof.add(&aligned);
        self.conclude(heard)
    }

    fn doubt(&mut self) {
        (self.proof, self.earlier, self.time) = (Proof::EMPTY, None, None);
    }

    /// Ends the proof if it is complete. If it agrees with the one before, that gives a time.
    fn conclude(&mut self, heard: &Heard) -> Option<PooledTime> {
        let proved = self.proof.verdict(self.count.label, self.rate)?;
        let (length, frames) =
            (self.clock.as_ref()?.length, std::mem::replace(&mut self.proof, Proof::EMPTY).frames);
        let agrees = std::mem::replace(&mut self.count.label, proved.label) == proved.label;
        let watch = agrees.then(|| Watch::new(&proved));
        let earlier =
            self.earlier.replace(Earlier { start: self.named.start, frames, llr: proved.llr, watch });

        let count = self.rate.count();
        let is_pulled_down = count != 25 && self.sample_rate / length < f64::from(count) * (1.0 - 0.0005);
        self.rate = Rate::find(count, is_pulled_down, proved.label.drop_frame)?;
        // The twelve ones are nearly as strong half a bit away, so the rest of the word must show the place.
        if agrees && !proved.is_borne_out_by(&self.named.edges) {
            return None;
        }
        let scale = f64::from(self.signal.decimation);
        let in_input = |time: f64| self.in_input(time);
        self.time = earlier.filter(|_| agrees).map(|earlier| PooledTime {
            label: self.named.label,
            start: in_input(self.named.start),
            length: length * scale,
            span: [earlier.start, heard.start + length].map(in_input),
            rate: self.rate,
            odds: earlier.llr.min(proved.llr) / std::f32::consts::LN_10,
            snr_db: 10.0 * (proved.snr * BITS as f32 / (length * scale) as f32).log10(),
        });
        self.time
    }
}
