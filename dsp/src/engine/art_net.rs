//! Turns labels that arrive one to a frame, as Art-Net's do, into frames that a clock can follow.

use crate::mtc::{Received, message_frame};
use crate::time::{Label, Rate};

/// Arrivals that a frame's time is fitted through. A desk sends on its own tick, so each may be far out.
const MEMORY: usize = 16;
/// The first that give a speed to be trusted.
const LEAST_ARRIVALS: usize = 3;
/// Three standard deviations of an arrival, in frames, from a sender whose tick is half a frame.
const JITTER: f64 = 0.45;
/// A longer wait for the next label, in seconds, breaks the sequence. So does a step of more frames.
const LONGEST_WAIT: f64 = 0.25;
const LONGEST_STEP: i64 = 4;
/// A label that is still being sent after so many frames is in doubt, and then parked.
const DOUBTED_FRAMES: f64 = 0.8;
const PARKED_FRAMES: f64 = 1.9;

#[derive(Clone, Debug, Default)]
pub(super) struct ArtNetDecoder {
    /// The last label, with its rate.
    last: Option<(Label, Rate)>,
    /// The labels in sequence, the newest first: frames since the first, and the second of arrival.
    arrivals: [(f64, f64); MEMORY],
    count: usize,
    way: i64,
    is_repeated: bool,
}

impl ArtNetDecoder {
    /// Whether the last packet was other than the next in a sequence.
    pub fn is_doubted(&self) -> bool {
        self.is_repeated || self.count < LEAST_ARRIVALS
    }

    /// Takes a label that arrived at second `time` of a stream.
    pub fn receive(
        &mut self,
        (label, rate): (Label, Rate),
        (time, sample_rate): (f64, f64),
        mut on_news: impl FnMut(Received),
    ) {
        let last = self.last.replace((label, rate)).filter(|&(_, old)| old == rate);
        let step =
            last.map(|(last, _)| label.position(rate).wrapping_sub(last.position(rate), rate).frames(rate));
        let waited = (time - self.arrivals[0].1) * rate.fps();
        self.is_repeated = step == Some(0) && waited > DOUBTED_FRAMES;
        if step == Some(0) {
            if waited > PARKED_FRAMES {
                self.count = 0;
                on_news(Received::Locate(message_frame(
                    label,
                    rate,
                    1,
                    [time * sample_rate; 2],
                    sample_rate,
                )));
            }
            return;
        }
        // A step over frames is packets that were lost, if their time has passed too.
        let follows = |&step: &i64| {
            let is_due = step.abs() == 1 || step.abs() <= LONGEST_STEP && waited > step.abs() as f64 - 1.0;
            is_due && waited < LONGEST_WAIT * rate.fps() && (self.count < 2 || step.signum() == self.way)
        };
        let step = step.filter(follows);
        self.count = step.map_or(1, |_| MEMORY.min(self.count + 1));
        self.way = step.map_or(0, i64::signum);
        let frames = step.map_or(0.0, |step| self.arrivals[0].0 + step.abs() as f64);
        self.arrivals.rotate_right(1);
        self.arrivals[0] = (frames, time);
        if self.count < LEAST_ARRIVALS {
            return;
        }
        let (began, length) = self.fit(rate);
        let passed = if self.count == LEAST_ARRIVALS { LEAST_ARRIVALS as i64 - 1 } else { 1 };
        for back in (1..=passed).rev().filter(|_| length * sample_rate > 1.0) {
            let ends = [back, back - 1].map(|frames| (began - frames as f64 * length) * sample_rate);
            let label = label.wrapping_add(-back * self.way, rate);
            on_news(Received::Frame(message_frame(label, rate, self.way, ends, sample_rate)));
        }
    }

    /// When the newest frame began and how long a frame is, in seconds, by least squares.
    ///
    /// The speed is taken to be play speed unless the arrivals differ from that by more than their jitter.
    fn fit(&self, rate: Rate) -> (f64, f64) {
        let (arrivals, count) = (&self.arrivals[..self.count], self.count as f64);
        let (frame, time) =
            arrivals.iter().fold((0.0, 0.0), |(x, y), (frame, time)| (x + frame / count, y + time / count));
        let spread: f64 = arrivals.iter().map(|(x, _)| (x - frame).powi(2)).sum();
        let slope = arrivals.iter().map(|(x, y)| (x - frame) * (y - time)).sum::<f64>() / spread;
        let is_at_play = (slope * rate.fps() - 1.0).abs() < JITTER / spread.sqrt();
        let length = if is_at_play { 1.0 / rate.fps() } else { slope };
        (time + (arrivals[0].0 - frame) * length, length)
    }
}
