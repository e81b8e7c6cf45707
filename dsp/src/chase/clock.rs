use std::time::Duration;

use super::Trajectory;
use super::lock::{Lock, Precision, scaled};
use super::tachometer::Tachometer;
use crate::ltc::Frame;
use crate::time::{Label, Position, Rate};

/// A frame is overdue this many frame lengths after the last one ended. One may be held or lost.
const OVERDUE_FRAMES: f64 = 2.25;
/// Code that is further from the clock than this many frames has jumped.
const JUMP_FRAMES: f64 = 0.5;
/// A label this near the last is from the same source: a turn in a scrub loses a frame each way.
const NEAR_FRAMES: i64 = 2;
/// A source that rounds its edges to whole samples wanders by one, and may have a coarser clock.
const LTC_TOLERANCE: f64 = 45e-6;
const MIDI_PRECISION: Precision = Precision { tolerance: 5e-3, jitter: 1e-3 };
/// Seconds of steady code before its drift is worth showing.
const DRIFT_SECONDS: f64 = 1.0;
/// Further from play speed than this is varispeed, not drift.
const LARGEST_DRIFT: f64 = 0.005;

/// How far the time shown can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum State {
    /// There is no code. A label, if any, is the last that was read.
    #[default]
    NoSignal,
    /// Code has arrived, and is not yet seen to count.
    Locking,
    /// Code is being read.
    Locked,
    /// Code has stopped, and the clock runs on.
    Freewheel,
}

/// What the clock shows at one sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// How far it can be trusted.
    pub state: State,
    /// The frame now passing, or the last one read if the clock has stopped.
    pub label: Option<Label>,
    /// The rate that `label` counts at.
    pub rate: Option<Rate>,
    /// Where the code is, if the clock is locked or freewheeling.
    pub position: Option<Position>,
    /// Speed as a multiple of play speed. Negative is reverse, and zero is stopped.
    pub speed: f64,
    /// How much faster than its rate the source runs, by the input's sample clock, in parts per
    /// million. `None` until it has run steadily for a second, near play speed.
    pub drift_ppm: Option<f64>,
    /// The last frame really read. There is none while the time is pooled.
    pub frame: Option<Frame>,
    /// Whether the time comes from [pooling](crate::ltc::Pool) code that is too buried to be read.
    pub pooled: bool,
}

/// Follows frames from a reader, and gives the position at any sample.
///
/// One frame never moves it: a jump takes two that follow each other. It freewheels only out of code
/// that kept its speed. No method allocates, locks or panics.
#[derive(Clone, Debug)]
pub struct Clock {
    sample_rate: f64,
    precision: Precision,
    freewheel: f64,
    wanted_rate: Option<Rate>,
    last: Option<Frame>,
    /// The last frame that another bore out, which is held when the code has stopped.
    held: Option<Frame>,
    /// Whether the source has said where it is since its last frame, as it does when it stops.
    is_told: bool,
    lock: Option<Lock>,
    tachometer: Tachometer,
    /// Samples by which frames reach the clock later than they could.
    delay: f64,
    /// Frames in a row that did not fit the lock, and that had the label of the one before.
    misfits: u32,
    repeats: u32,
    runs: u32,
    /// Whether the last frame was counted by a pool.
    is_pooled: bool,
}

impl Clock {
    /// How long a new clock runs on when the code stops.
    pub const DEFAULT_FREEWHEEL: Duration = Duration::from_secs(1);

    /// A clock that has seen no code.
    pub fn new(sample_rate: u32) -> Clock {
        let sample_rate = f64::from(sample_rate.max(1));
        Clock {
            sample_rate,
            precision: Precision { tolerance: LTC_TOLERANCE.max(1.5 / sample_rate), jitter: 0.0 },
            freewheel: Self::DEFAULT_FREEWHEEL.as_secs_f64(),
            wanted_rate: None,
            last: None,
            held: None,
            is_told: false,
            lock: None,
            tachometer: Tachometer::default(),
            delay: 0.0,
            misfits: 0,
            repeats: 0,
            runs: 0,
            is_pooled: false,
        }
    }

    /// A clock for frames that were timed by the arrival of MIDI messages.
    pub(crate) fn for_midi(sample_rate: u32) -> Clock {
        Clock { precision: MIDI_PRECISION, ..Clock::new(sample_rate) }
    }

    /// Shows code as frame pairs, if `rate` is one of those and the code is on its carrier.
    pub fn set_rate(&mut self, rate: Option<Rate>) {
        self.wanted_rate = rate;
    }

    /// Sets how long the clock runs on when the code stops. [`Duration::MAX`] is for ever.
    pub fn set_freewheel(&mut self, freewheel: Duration) {
        self.freewheel = freewheel.as_secs_f64();
    }

    /// Allows for frames that are handed over `samples` late, so that they do not seem overdue.
    pub(crate) fn set_delay(&mut self, samples: f64) {
        self.delay = samples;
    }

    /// Counts samples at `sample_rate` from now on.
    pub(crate) fn resample(&mut self, sample_rate: u32) {
        let sample_rate = f64::from(sample_rate.max(1));
        let ratio = sample_rate / std::mem::replace(&mut self.sample_rate, sample_rate);
        [self.last, self.held] = [self.last, self.held].map(|frame| Some(scaled(frame?, ratio)));
        self.lock.iter_mut().for_each(|lock| lock.resample(sample_rate));
        self.precision.tolerance = self.precision.tolerance.max(1.5 / sample_rate);
    }

    /// Takes the next frame that a pool has counted.
    pub(crate) fn observe_pooled(&mut self, frame: &Frame) {
        self.observe(frame);
        self.is_pooled = true;
    }

    /// Takes the next frame. One that is out of order says nothing of the time, and is passed over.
    pub fn observe(&mut self, frame: &Frame) {
        if frame.out_of_order {
            return;
        }
        self.is_pooled = false;
        let previous = self.last.replace(*frame);
        self.is_told = false;
        let is_repeat =
            previous.is_some_and(|last| last.label == frame.label && frame.start < self.overdue(&last));
        self.repeats = if is_repeat { self.repeats.saturating_add(1) } else { 0 };
        // The lock would run on the old way, past where the code turned.
        let has_turned =
            previous.is_some_and(|last| last.direction != frame.direction && is_near(frame, &last));
        if has_turned
            || self.is_paused()
            || self.trajectory().is_some_and(|it| frame.end / self.sample_rate > it.until)
        {
            self.lock = None;
        }
        let fits = self.lock.as_ref().is_some_and(|lock| lock.fits(frame));
        if fits || previous.is_some_and(|previous| is_near(frame, &previous)) {
            self.held = Some(*frame);
            self.tachometer.observe(frame, self.sample_rate);
        }
        match &mut self.lock {
            Some(lock) if fits => {
                self.misfits = 0;
                lock.take(frame);
            }
            _ => {
                self.misfits = self.misfits.saturating_add(1);
                // Code whose speed is changing is not expected to fit.
                let is_borne_out = self.lock.is_none() || self.misfits > 1 || !self.is_steady();
                if is_borne_out && previous.is_some_and(|previous| frame.follows(&previous)) {
                    self.relock(frame);
                }
            }
        }
    }

    /// Stops at `frame`, as when the source says that it has located there.
    pub(crate) fn park(&mut self, frame: &Frame) {
        (self.last, self.held, self.lock, self.repeats) = (Some(*frame), Some(*frame), None, 0);
    }

    /// Holds `frame`, with no freewheel, if no more code comes, as when the source says where it is.
    pub(crate) fn hold(&mut self, frame: &Frame) {
        (self.held, self.is_told) = (Some(*frame), true);
    }

    /// The frame that is held when the code has stopped, unless none has been borne out.
    pub(crate) fn held(&self) -> Option<&Frame> {
        self.held.as_ref()
    }

    fn relock(&mut self, frame: &Frame) {
        let mut position = frame.position_at_start(frame.rate);
        let near = |lock: &&mut Lock| {
            lock.rate() == frame.rate && lock.miss(frame).abs() * frame.rate.fps() < JUMP_FRAMES
        };
        match self.lock.as_mut().filter(near) {
            // Only once in a row: a step at every frame is a change of speed.
            Some(lock) if self.misfits == 2 && lock.keeps_pace(frame) => return lock.step_to(frame),
            Some(lock) => {
                let expected = lock.trajectory().position_at(frame.start / self.sample_rate);
                position = expected + position.wrapping_sub(expected, frame.rate);
            }
            None => self.runs = self.runs.wrapping_add(1),
        }
        self.lock = Some(Lock::new(frame, position, self.runs, self.precision, self.sample_rate));
    }

    /// Some sources send one frame over and over while they stand still.
    fn is_paused(&self) -> bool {
        self.repeats >= 2
    }

    fn is_steady(&self) -> bool {
        self.tachometer.is_steady(self.precision.tolerance)
    }

    /// The sample at which the frame after `frame` is overdue.
    fn overdue(&self, frame: &Frame) -> f64 {
        frame.end + OVERDUE_FRAMES * (frame.end - frame.start) + self.delay
    }

    /// Where the code is going. Its times are the input's samples, in seconds.
    pub(crate) fn trajectory(&self) -> Option<Trajectory> {
        let lock = self.lock.as_ref()?;
        let (overdue, trajectory) = (self.overdue(&lock.frame) / self.sample_rate, lock.trajectory());
        if self.is_steady() {
            let until = overdue + if self.is_told { 0.0 } else { self.freewheel };
            return Some(Trajectory { overdue, until, ..trajectory });
        }
        let frames_a_second = trajectory.speed.abs() * trajectory.rate.fps();
        let rests =
            self.tachometer.stopping_distance().map(|frames| trajectory.time + frames / frames_a_second);
        Some(Trajectory {
            is_steady: false,
            overdue,
            until: overdue,
            rests: rests.unwrap_or(f64::INFINITY),
            ..trajectory
        })
    }

    /// The same for the long run, with the seconds of code behind it, if the source is at play.
    pub(crate) fn long_trajectory(&self) -> Option<(Trajectory, f64)> {
        let lock = self.lock.as_ref()?;
        Some((lock.long_trajectory(), lock.steady_seconds))
            .filter(|(trajectory, _)| (trajectory.speed - 1.0).abs() < LARGEST_DRIFT)
    }

    /// The rate of the last frame.
    pub(crate) fn rate(&self) -> Option<Rate> {
        self.last.map(|frame| frame.rate)
    }

    /// What the clock shows at `sample`.
    pub fn reading(&self, sample: f64) -> Reading {
        self.reading_as_of(sample, sample)
    }

    /// The same, when frames have been looked for only up to sample `read_to`.
    pub(crate) fn reading_as_of(&self, sample: f64, read_to: f64) -> Reading {
        let Some(frame) = self.last else { return Reading::default() };
        let shown = |rate: Rate| self.wanted_rate.filter(|wanted| wanted.carrier() == rate).unwrap_or(rate);
        let time = read_to / self.sample_rate;
        let holds = |trajectory: &Trajectory| trajectory.holds(time, time);
        if let Some((lock, trajectory)) = self.lock.as_ref().zip(self.trajectory().filter(holds)) {
            let (rate, position) =
                (shown(trajectory.rate), trajectory.position_at(sample / self.sample_rate));
            let drift = self.long_trajectory().filter(|&(_, seconds)| seconds >= DRIFT_SECONDS);
            return Reading {
                state: if read_to < self.overdue(&lock.frame) { State::Locked } else { State::Freewheel },
                label: Some(position.label(rate)),
                rate: Some(rate),
                position: Some(position.wrapped(rate)),
                speed: trajectory.speed,
                drift_ppm: drift.map(|(trajectory, _)| (trajectory.speed - 1.0) * 1e6),
                frame: Some(lock.frame).filter(|_| !self.is_pooled),
                pooled: self.is_pooled,
            };
        }

        let (state, frame) = match read_to < self.overdue(&frame) {
            true if self.is_paused() => (State::Locked, frame),
            true => (State::Locking, frame),
            false => (State::NoSignal, self.held.unwrap_or(frame)),
        };
        let rate = shown(frame.rate);
        let label =
            if rate == frame.rate { frame.label } else { frame.label.position(frame.rate).label(rate) };
        let position = (state == State::Locked).then(|| label.position(rate));
        Reading {
            state,
            label: Some(label),
            rate: Some(rate),
            position,
            frame: Some(frame).filter(|_| !self.is_pooled),
            ..Reading::default()
        }
    }
}

fn is_near(frame: &Frame, other: &Frame) -> bool {
    let [here, there] = [frame, other].map(|it| it.label.position(frame.rate));
    here.wrapping_sub(there, frame.rate).frames(frame.rate).abs() <= NEAR_FRAMES
}
