//! Works out the rate: the count from the labels, and the 1000 ppm of pull-down from the speed.

use super::slot::Slot;
use super::source::COUNTINGS;
use crate::ltc::{Direction, Frame, Word};
use crate::time::{Label, Rate};

const COUNTS: [u8; 3] = [24, 25, 30];
/// Frames that the mean length is taken over.
const MEMORY: f64 = 64.0;
/// Speeds this near to a rate's own are play speed. Further off, pull-down cannot be told.
const PLAY_SPEED: f64 = 0.003;

#[derive(Debug)]
pub(super) struct RateEstimator {
    sample_rate: f64,
    last: Option<Frame>,
    count: u8,
    /// The count is at least this, by the highest frame number seen.
    least_count: u8,
    confirmed: bool,
    pulled_down: Option<bool>,
    mean_length: f64,
    steady_frames: f64,
}

impl RateEstimator {
    pub fn new(sample_rate: u32) -> RateEstimator {
        RateEstimator {
            sample_rate: f64::from(sample_rate),
            last: None,
            count: 25,
            least_count: 0,
            confirmed: false,
            pulled_down: None,
            mean_length: 0.0,
            steady_frames: 0.0,
        }
    }

    /// The counting to expect of `slot`: the known one, unless the slot is plainly of other code.
    pub fn counting(&self, slot: &Slot) -> Rate {
        let fps = self.sample_rate / slot.length();
        let is_same_code = self.last.is_some() && (slot.length() / self.mean_length - 1.0).abs() < 0.02;
        let distance = |count: &u8| (fps / f64::from(*count) - 1.0).abs();
        let nearest = COUNTS.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let nearest = nearest.filter(|count| !is_same_code && distance(count) < PLAY_SPEED);
        match (nearest.unwrap_or(self.count), slot.word.label()) {
            (_, Some(label)) if label.drop_frame && !(is_same_code && self.confirmed && self.count != 30) => {
                Rate::Fps30Df
            }
            (30, _) => Rate::Fps30,
            (_, Some(label)) if label.frames >= 25 => Rate::Fps30,
            (24, label) if label.is_none_or(|label| label.frames < 24) => Rate::Fps24,
            _ => Rate::Fps25,
        }
    }

    /// The frame that `word` in `slot` makes, with the rate as now known.
    pub fn frame(&mut self, word: Word, slot: &Slot) -> Option<Frame> {
        let label = word.label()?;
        let length = slot.end - slot.start;
        // Inside the reader sample n covers n to n + 1, and in a frame it is at n.
        let (start, end) = (slot.start - 0.5, slot.end - 0.5);
        let abuts =
            |last: &Frame| last.direction == slot.direction && (start - last.end).abs() < 2.0 * slot.bit();
        let previous = self.last.filter(abuts);
        self.time(previous.map(|last| end - last.end), length);
        self.count(previous.map(|last| last.label), label, slot.direction);

        let pace = self.sample_rate / self.mean_length / f64::from(self.count) - 1.0;
        if (pace + 0.0005).abs() < PLAY_SPEED {
            // A settled answer changes only for a clear reason.
            let settled = self.pulled_down.filter(|_| self.steady_frames > 8.0);
            let margin = settled.map_or(0.0, |pulled_down| if pulled_down { 0.0001 } else { -0.0001 });
            self.pulled_down = Some(pace < margin - 0.0005);
        }
        let drop_frame = label.drop_frame && self.count == 30;
        let pulled_down = self.pulled_down.unwrap_or(drop_frame) && self.count != 25;
        let rate = Rate::find(self.count, pulled_down, drop_frame)?;
        self.last = Some(Frame {
            label,
            word,
            start,
            end,
            direction: slot.direction,
            rate,
            rate_confirmed: self.confirmed,
            speed: self.sample_rate / (length * rate.fps()),
            level_db: 20.0 * slot.peak.log10(),
            snr_db: 10.0 * slot.snr.log10(),
            out_of_order: false,
        });
        self.last
    }

    /// From end to end the errors of measurement cancel, so that is preferred to a frame's length.
    fn time(&mut self, since_previous: Option<f64>, length: f64) {
        let is_steady = (length / self.mean_length - 1.0).abs() < PLAY_SPEED;
        self.steady_frames = if is_steady { (self.steady_frames + 1.0).min(MEMORY) } else { 1.0 };
        // Samples lost between two frames are no change of speed.
        let measured = since_previous.filter(|since| (since / length - 1.0).abs() < 0.002).unwrap_or(length);
        self.mean_length += (measured - self.mean_length) / self.steady_frames;
    }

    fn count(&mut self, previous: Option<Label>, label: Label, direction: Direction) {
        let forward = direction == Direction::Forward;
        let counts_on =
            |rate: Rate| previous.is_some_and(|previous| previous.stepped(forward, rate) == label);
        let fps = self.sample_rate / self.mean_length;
        let top = previous.filter(|_| forward).unwrap_or(label).frames + 1;
        let is_rollover = previous.is_some_and(|previous| previous.seconds != label.seconds);
        let counting =
            COUNTINGS.into_iter().find(|&rate| counts_on(rate) && (!is_rollover || rate.count() == top));
        if is_rollover && counting.is_some() {
            (self.count, self.confirmed) = (top, true);
        }
        // After a break this may be another source, and one at another rate's play speed surely is.
        let is_other = |&count: &u8| count != self.count && (fps / f64::from(count) - 1.0).abs() < PLAY_SPEED;
        if label.frames >= self.count || counting.is_none() && COUNTS.iter().any(is_other) {
            (self.least_count, self.confirmed) = (0, false);
        }
        if !self.confirmed {
            self.least_count = self.least_count.max(if label.drop_frame { 30 } else { label.frames + 1 });
            let target = if (21.0..34.0).contains(&fps) { fps } else { f64::from(self.count) };
            let distance = |count: &u8| (f64::from(*count) - target).abs();
            let possible = COUNTS.into_iter().filter(|&count| count >= self.least_count);
            self.count = possible.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(30);
            self.confirmed = label.frames >= 25;
        }
    }
}
