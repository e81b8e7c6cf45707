//! Joins frames into runs, and fits each run's time to the file's samples.

use biphase_dsp::line::Line;
use biphase_dsp::ltc::{Frame, UserFormat};
use biphase_dsp::time::{Date, Label, Position, Rate};

/// Runs after this many are counted but not kept, so that memory does not grow with the file.
const MAX_RUNS: usize = 1000;
/// A run goes on across this many unreadable frames, if the code comes back on time.
const MAX_MISSING: f64 = 30.0;
/// A hold goes on across fewer, since a short loop also comes back to its label.
const MAX_MISSING_IN_HOLD: f64 = 4.5;
const BITS_PER_FRAME: f64 = 80.0;
/// Further than this from play speed, the speed no longer tells 23.976 from 24 or 29.97 from 30.
const PLAY_SPEED_TOLERANCE: f64 = 0.003;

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

/// Whether two rates have the same labels, and so differ only in speed.
pub(crate) fn counts_alike(a: Rate, b: Rate) -> bool {
    (a.count(), a.is_drop_frame()) == (b.count(), b.is_drop_frame())
}

fn length(frame: &Frame) -> f64 {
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
                (gap - missing * length).abs() < bits * length / BITS_PER_FRAME * (1.0 + missing.min(1.0));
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
        self.jitter() < self.frame_length() / BITS_PER_FRAME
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
        let frames_before = (self.first.start + self.fit.at(0.0) - sample) / self.frame_length();
        let seconds_before = frames_before * self.first.direction.sign() as f64 / rate.fps();
        self.first.position_at_start(rate) - Position::from_seconds(seconds_before)
    }
}

/// One label that is sent again and again, as by a machine that is parked.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    /// The earliest in the file.
    pub first: Frame,
    /// The latest in the file.
    pub last: Frame,
    /// Frames read.
    pub frames: u64,
}

/// Whether `frame` is `last` over again, with no more than a few unreadable frames between.
fn repeats(last: &Frame, frame: &Frame) -> bool {
    (last.label, last.direction) == (frame.label, frame.direction)
        && !frame.out_of_order
        && frame.start - last.end < MAX_MISSING_IN_HOLD * length(frame)
}

/// The runs and the holds of one channel.
#[derive(Debug, Default)]
pub struct Runs {
    /// The first runs, up to a limit.
    pub listed: Vec<Run>,
    /// The run with the most frames, listed or not, and its number from 0.
    pub longest: Option<(u64, Run)>,
    /// All runs, listed or not.
    pub count: u64,
    /// The frames of all runs and holds.
    pub frames: u64,
    /// The first holds, up to a limit.
    pub holds: Vec<Hold>,
    /// All holds, listed or not.
    pub hold_count: u64,
    open: Option<Run>,
    open_hold: Option<Hold>,
}

impl Runs {
    pub(super) fn add(&mut self, frame: &Frame, sample_rate: u32) {
        self.frames += 1;
        if self.open.as_mut().is_some_and(|run| run.extend(frame, 1.0)) {
            return;
        }
        if let Some(hold) = self.open_hold.as_mut().filter(|hold| repeats(&hold.last, frame)) {
            (hold.last, hold.frames) = (*frame, hold.frames + 1);
            return;
        }
        let is_held = self.open.is_some_and(|run| repeats(&run.last, frame));
        // A lone frame before it was no run, but the first of the hold.
        let lone = self.open.take_if(|run| is_held && run.frames == 1);
        self.close();
        if is_held {
            let first = lone.map_or(*frame, |run| run.first);
            self.open_hold = Some(Hold { first, last: *frame, frames: 1 + u64::from(lone.is_some()) });
        } else {
            self.open = Some(Run::new(frame, sample_rate));
        }
    }

    pub(super) fn close(&mut self) {
        if let Some(hold) = self.open_hold.take() {
            self.holds.extend((self.holds.len() < MAX_RUNS).then_some(hold));
            self.hold_count += 1;
        }
        let Some(run) = self.open.take() else { return };
        if self.longest.is_none_or(|(_, longest)| run.frames > longest.frames) {
            self.longest = Some((self.count, run));
        }
        if self.listed.len() < MAX_RUNS {
            self.listed.push(run);
        }
        self.count += 1;
    }
}
