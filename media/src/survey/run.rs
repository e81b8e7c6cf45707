//! A run of frames, and the fit of its time to the file's samples.

use biphase_dsp::line::Line;
use biphase_dsp::ltc::{BITS, Direction, Frame, UserFormat};
use biphase_dsp::time::{Date, Label, Position, Rate};

use super::wander::Wander;
use crate::rates::counts_alike;

/// A run goes on across this many unreadable frames, if the code comes back on time.
const MAX_MISSING: f64 = 30.0;
/// Further than this from play speed, the speed no longer tells 23.976 from 24 or 29.97 from 30.
const PLAY_SPEED_TOLERANCE: f64 = 0.003;
/// Further than this from play speed, a machine is winding.
pub(crate) const MAX_SPEED_ERROR: f64 = 0.05;
/// Code from a crystal wanders by less than this many bits. Wow of 0.05% at 3 Hz gives 0.04.
const MAX_WANDER: f64 = 0.03;
/// A generator that rounds its edges to whole samples moves them by 0.29 samples RMS.
const ROUNDING: f64 = 0.4;
/// A crystal strays from its line by less than this share of the run's length.
const MAX_CREEP: f64 = 1e-6;
/// A machine that strays by more than this share of the run's length is being moved by hand.
const MAX_UNEVENNESS: f64 = 0.005;
/// A first frame that is this much off the mean speed is of a machine that is still running up.
const RUN_UP: f64 = 0.01;

/// Frames that count on without a jump.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The earliest in the file.
    pub first: Frame,
    /// The latest in the file.
    pub last: Frame,
    /// Frames read.
    pub frames: u64,
    /// Frames between them that could not be read.
    pub missing: u64,
    /// Frames read that had a label out of order.
    pub out_of_order: u64,
    /// Whether any frame has other user bits than the first.
    pub user_bits_vary: bool,
    /// The rate that the labels last confirmed.
    counted: Option<Rate>,
    sample_rate: u32,
    level_sum: f64,
    snr_sum: f64,
    /// Frame boundaries against their number, less the line that the first frame alone gives.
    fit: Line,
    wander: Wander,
}

/// The time code at a file's first sample.
#[derive(Clone, Copy, Debug)]
pub struct FileStart {
    /// The exact time.
    pub position: Position,
    /// The frame that it falls in.
    pub label: Label,
    /// Whole samples from the beginning of that label's frame.
    pub offset: i64,
}

impl FileStart {
    /// The start of a file whose first sample is at `position`.
    pub fn new(position: Position, rate: Rate, sample_rate: u32) -> FileStart {
        // A frame that begins within half a sample of the file is the file's first.
        let half_sample = Position::from_samples(1, 2 * sample_rate);
        let position = (position + half_sample).wrapped(rate) - half_sample;
        let label = (position + half_sample).label(rate);
        FileStart { position, label, offset: (position - label.position(rate)).samples(sample_rate) }
    }
}

pub(super) fn length(frame: &Frame) -> f64 {
    frame.end - frame.start
}

impl Run {
    /// A run of one frame.
    pub fn new(frame: &Frame, sample_rate: u32) -> Run {
        let mut run = Run {
            first: *frame,
            last: *frame,
            frames: 0,
            missing: 0,
            out_of_order: 0,
            user_bits_vary: false,
            counted: None,
            sample_rate,
            level_sum: 0.0,
            snr_sum: 0.0,
            fit: Line::through_all(),
            wander: Wander::new(),
        };
        run.push(frame, 0);
        run
    }

    /// Takes `frame` if it belongs to this run and is on time to within `bits`, and says whether it did.
    pub fn extend(&mut self, frame: &Frame, bits: f64) -> bool {
        let mut due = *frame;
        if frame.out_of_order {
            due.label = self.last.label.wrapping_add(frame.direction.sign(), frame.rate);
        }
        let Some(missing) = self.gap_before(&due, bits) else { return false };
        self.push(&due, missing);
        self.out_of_order += u64::from(frame.out_of_order);
        true
    }

    /// How many frames are missing before `frame`, if it belongs to this run.
    fn gap_before(&self, frame: &Frame, bits: f64) -> Option<u64> {
        let gap = frame.start - self.last.end;
        // The mean length is the surer under noise, and the latest when the speed is changing.
        [self.frame_length(), (length(&self.last) + length(frame)) / 2.0].into_iter().find_map(|length| {
            let missing = (gap / length).round().max(0.0);
            let is_on_time =
                (gap - missing * length).abs() < bits * length / BITS as f64 * (1.0 + missing.min(1.0));
            let steps = (missing.min(MAX_MISSING) as i64 + 1) * frame.direction.sign();
            let counts_on = |rate| self.last.label.wrapping_add(steps, rate) == frame.label;
            let belongs = is_on_time
                && missing <= MAX_MISSING
                && frame.direction == self.last.direction
                && frame.label.is_drop_frame() == self.last.label.is_drop_frame()
                && (counts_on(frame.rate) || self.counted.is_some_and(counts_on));
            belongs.then_some(missing as u64)
        })
    }

    fn push(&mut self, frame: &Frame, missing: u64) {
        self.missing += missing;
        let number = (self.frames + self.missing) as f64;
        for (number, sample) in [(number, frame.start), (number + 1.0, frame.end)] {
            self.fit.add(number, sample - self.first.start - number * length(&self.first));
        }
        self.wander.add(number, frame.start - self.first.start - number * length(&self.first));
        self.frames += 1;
        self.last = *frame;
        self.user_bits_vary |= frame.user_bits() != self.first.user_bits();
        self.counted = frame.rate_confirmed.then_some(frame.rate).or(self.counted);
        self.level_sum += f64::from(frame.level_db);
        self.snr_sum += f64::from(frame.snr_db);
    }

    fn frame_length(&self) -> f64 {
        length(&self.first) + self.fit.slope()
    }

    /// Frames in a second of the file.
    pub fn fps(&self) -> f64 {
        f64::from(self.sample_rate) / self.frame_length()
    }

    /// The count comes from the labels, and the pull-down from the length of the whole run.
    pub fn rate(&self) -> Rate {
        let counted = self.counted.unwrap_or(self.last.rate);
        let error = |rate: &Rate| (self.fps() / rate.fps() - 1.0).abs();
        let rates = Rate::ALL.iter().copied().filter(|&rate| counts_alike(rate, counted));
        let nearest = rates.clone().min_by(|a, b| error(a).total_cmp(&error(b)));
        let usual = rates.clone().find(|rate| rate.is_pulled_down() == rate.is_drop_frame());
        nearest.filter(|rate| error(rate) < PLAY_SPEED_TOLERANCE).or(usual).unwrap_or(counted)
    }

    /// Whether the labels have shown the count, by passing a whole second.
    pub fn is_rate_confirmed(&self) -> bool {
        self.counted.is_some()
    }

    /// Speed as a multiple of play speed, positive in either direction.
    pub fn speed(&self) -> f64 {
        self.fps() / self.rate().fps()
    }

    /// Whether the speed is near enough to 1 to show the pull-down.
    pub fn is_at_play_speed(&self) -> bool {
        (self.speed() - 1.0).abs() < PLAY_SPEED_TOLERANCE
    }

    /// How far frames lie from a steady speed, in samples RMS.
    pub fn jitter(&self) -> f64 {
        self.fit.residual()
    }

    /// Whether a straight line describes the run to within a bit.
    pub fn is_steady(&self) -> bool {
        self.jitter() < self.bit_length()
    }

    fn bit_length(&self) -> f64 {
        self.frame_length() / BITS as f64
    }

    /// Whether it goes forward at about play speed.
    pub fn plays(&self) -> bool {
        self.first.direction == Direction::Forward && (self.speed() - 1.0).abs() < MAX_SPEED_ERROR
    }

    /// Whether it has one speed, give or take the wow of a tape.
    pub fn is_even(&self) -> bool {
        self.jitter() < self.bit_length() + MAX_UNEVENNESS * self.samples()
    }

    /// Whether its speed is as constant as only a crystal makes it.
    pub fn is_crystal(&self) -> bool {
        !self.wander.exceeds(ROUNDING.max(MAX_WANDER * self.bit_length()))
            && self.jitter() < self.bit_length() + MAX_CREEP * self.samples()
    }

    fn samples(&self) -> f64 {
        self.last.end - self.first.start
    }

    /// Its length in the file.
    pub fn seconds(&self) -> f64 {
        self.samples() / f64::from(self.sample_rate)
    }

    pub(super) fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The mean peak level in dBFS.
    pub fn level_db(&self) -> f64 {
        self.level_sum / self.frames as f64
    }

    /// The mean signal-to-noise ratio.
    pub fn snr_db(&self) -> f64 {
        self.snr_sum / self.frames as f64
    }

    /// The first frame's user bits as characters, if its flags say that they are.
    pub fn characters(&self) -> Option<String> {
        let characters = self.first.user_bits().characters().filter(|_| self.holds(UserFormat::Characters));
        characters.map(String::from_iter)
    }

    /// The first frame's user bits as a date, if its flags say that they are one.
    pub fn date(&self) -> Option<Date> {
        Date::from_user_bits(self.first.user_bits()).filter(|_| self.holds(UserFormat::Date))
    }

    fn holds(&self, format: UserFormat) -> bool {
        self.first.word.flags(self.rate()).user_format == format
    }

    /// Where this run's code was, or would have been, at the file's first sample.
    pub fn start(&self) -> FileStart {
        FileStart::new(self.position_at(0.0, self.rate()), self.rate(), self.sample_rate)
    }

    /// Where the line through this run is at `sample`, with its labels counted at `rate`.
    pub fn position_at(&self, sample: f64, rate: Rate) -> Position {
        self.counted_back((self.first.start + self.fit.at(0.0) - sample) / self.frame_length(), rate)
    }

    /// The same for a `sample` near the run's beginning. Where the speed varies, the line misses the
    /// first frame, so that frame is used instead.
    pub fn position_near_start(&self, sample: f64, rate: Rate) -> Position {
        let (first, mean) = (length(&self.first), self.frame_length());
        if self.is_crystal() || self.is_even() && (first / mean - 1.0).abs() > RUN_UP {
            return self.position_at(sample, rate);
        }
        self.counted_back((self.first.start - sample) / if self.is_even() { mean } else { first }, rate)
    }

    fn counted_back(&self, frames_before: f64, rate: Rate) -> Position {
        let seconds_before = frames_before * self.first.direction.sign() as f64 / rate.fps();
        self.first.position_at_start(rate) - Position::from_seconds(seconds_before)
    }
}
