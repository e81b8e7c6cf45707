//! Carries programme audio from a device's input callback to its output callback.
//!
//! On one clock the samples cross untouched. On two they are resampled, at a pace that keeps the
//! queue at its length.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::Layout;
use super::router::SPAN;

/// Seconds of audio that the queue can hold.
const CAPACITY_SECONDS: f64 = 1.0;
/// The queue is kept longer than the two callbacks need by this many seconds, for jitter.
const SLACK_SECONDS: f64 = 0.003;
const LONGEST_BURST_SECONDS: f64 = 0.12;
/// After a gap, audio comes and goes over this many samples.
const RAMP: usize = 128;
/// An error in the queue's length is closed in about this many seconds, and measured over fewer.
const SETTLING_SECONDS: f64 = 20.0;
const SMOOTHING_SECONDS: f64 = 2.0;

pub(super) struct Intake {
    queue: HeapProd<f32>,
    channels: usize,
    /// Samples still to be sent after passing is turned off, so that the fade has them.
    linger: usize,
    sample_rate: usize,
}

pub(super) struct Outlet {
    queue: HeapCons<f32>,
    input_rate: f64,
    /// Input samples for each output sample, if the two are on different clocks.
    ratio: Option<f64>,
    /// The last four samples of each channel, and how far past the second the output is.
    recent: Box<[[f32; 4]]>,
    between: f64,
    /// The most input that has come between two blocks of output, and what was left after the last.
    /// Hosts deliver in bursts of any size, and this is the only way to learn it.
    burst: usize,
    left: Option<usize>,
    is_flowing: bool,
    /// From 0, which is silent, to `RAMP`.
    gain: usize,
    surplus: f64,
}

pub(super) fn new(layout: Layout) -> (Intake, Outlet) {
    let (channels, input_rate) = (layout.inputs, f64::from(layout.input_rate.max(1)));
    let (producer, consumer) =
        HeapRb::new(((CAPACITY_SECONDS * input_rate) as usize * channels).max(1)).split();
    let is_direct = layout.one_clock && layout.input_rate == layout.output_rate;
    let outlet = Outlet {
        queue: consumer,
        input_rate,
        ratio: (!is_direct).then(|| input_rate / f64::from(layout.output_rate.max(1))),
        recent: vec![[0.0; 4]; channels].into(),
        between: 0.0,
        burst: 0,
        left: None,
        is_flowing: false,
        gain: 0,
        surplus: 0.0,
    };
    (Intake { queue: producer, channels, linger: 0, sample_rate: input_rate as usize }, outlet)
}

impl Intake {
    /// Queues a block if programme `passes`. A block that there is no room for is dropped whole.
    pub fn push<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, passes: bool) {
        self.linger = if passes { self.sample_rate } else { self.linger.saturating_sub(length) };
        if self.linger > 0 && self.queue.vacant_len() >= length * self.channels {
            self.queue.push_iter(interleaved(channels, self.channels, length));
        }
    }
}

impl Outlet {
    /// Prepares for a block of `length` output samples. If none is `wanted`, the queue is emptied.
    pub fn begin_block(&mut self, length: usize, wanted: bool) {
        let channels = self.recent.len().max(1);
        let needed = (length as f64 * self.ratio.unwrap_or(1.0)).ceil() as usize;
        let queued = self.queued();
        let arrived = queued.saturating_sub(self.left.unwrap_or(queued));
        self.burst =
            self.burst.max(needed).max(arrived).min((LONGEST_BURST_SECONDS * self.input_rate) as usize);
        let target = 2 * self.burst + (SLACK_SECONDS * self.input_rate) as usize;
        if !wanted {
            self.queue.skip(queued * channels);
            (self.is_flowing, self.gain) = (false, 0);
        } else if self.is_flowing && queued > 3 * target {
            // The output has stalled. Fade out, and then drop the backlog.
            self.is_flowing = false;
        } else if !self.is_flowing && self.gain == 0 && queued >= target {
            self.queue.skip((queued - target) * channels);
            (self.is_flowing, self.surplus) = (true, 0.0);
        } else if self.is_flowing {
            let share = (needed as f64 / self.input_rate / SMOOTHING_SECONDS).min(1.0);
            self.surplus += (queued as f64 - target as f64 - self.surplus) * share;
        }
        self.left = Some(self.queued());
    }

    fn queued(&self) -> usize {
        self.queue.occupied_len() / self.recent.len().max(1)
    }

    /// Fills the first `length` samples of each of `inputs`.
    pub fn pull(&mut self, inputs: &mut [[f32; SPAN]], length: usize) {
        let step = self.ratio.map(|ratio| ratio * (1.0 + self.surplus / self.input_rate / SETTLING_SECONDS));
        for at in 0..length.min(SPAN) {
            self.between += step.unwrap_or(1.0);
            while self.between >= 1.0 {
                self.between -= 1.0;
                // With nothing queued, the last sample is held while it fades.
                let has_more =
                    (self.is_flowing || self.gain > 0) && self.queue.occupied_len() >= self.recent.len();
                self.is_flowing &= has_more;
                for recent in &mut self.recent {
                    let next = if has_more { self.queue.try_pop() } else { None };
                    *recent = [recent[1], recent[2], recent[3], next.unwrap_or(recent[3])];
                }
            }
            self.gain = if self.is_flowing { RAMP.min(self.gain + 1) } else { self.gain.saturating_sub(1) };
            for (input, recent) in inputs.iter_mut().zip(&self.recent) {
                let sample = if step.is_some() { cubic(recent, self.between as f32) } else { recent[3] };
                input[at] = match self.gain {
                    0 => 0.0,
                    RAMP => sample,
                    gain => sample * (gain as f32 / RAMP as f32),
                };
            }
        }
        self.left = Some(self.queued());
    }
}

/// The first `length` samples of `count` channels, a frame at a time. What is missing is silence.
pub(super) fn interleaved<C: AsRef<[f32]>>(
    channels: &[C],
    count: usize,
    length: usize,
) -> impl Iterator<Item = f32> {
    let sample = |at: usize, channel: usize| channels.get(channel)?.as_ref().get(at).copied();
    (0..length).flat_map(move |at| (0..count).map(move |channel| sample(at, channel).unwrap_or(0.0)))
}

/// The Catmull-Rom curve between the middle two samples.
fn cubic(&[a, b, c, d]: &[f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}
