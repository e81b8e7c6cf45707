//! The resampling FIFO that carries programme from a device's input callback to its output callback.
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
/// A burst is allowed for until it has not come again for this many seconds. Each cut of the delay
/// is heard as a dip, so each doubles the wait, up to the second figure.
const BURST_MEMORY_SECONDS: [f64; 2] = [2.0, 32.0];
/// After a gap, audio comes and goes over this many samples.
const RAMP: usize = 128;
/// An error in the queue's length is closed in about this many seconds, and measured over fewer.
const SETTLING_SECONDS: f64 = 20.0;
const SMOOTHING_SECONDS: f64 = 2.0;
/// Queues that can be on their way to the output, or back. It takes one at its next block.
const SPARE_QUEUES: usize = 8;

/// The input's end.
pub(super) struct Intake {
    queue: HeapProd<f32>,
    channels: usize,
    /// Samples still to be sent after passing is turned off, so that the fade has them.
    linger: usize,
    sample_rate: usize,
    /// A new input needs a new queue. The output's thread may not free the old one, so it sends it back.
    new_queues: HeapProd<Queue>,
    old_queues: HeapCons<Queue>,
}

/// The output's end.
pub(super) struct Outlet {
    queue: Queue,
    new_queues: HeapCons<Queue>,
    old_queues: HeapProd<Queue>,
    output_rate: u32,
}

/// All that the output holds for one input stream.
struct Queue {
    samples: HeapCons<f32>,
    input_rate: u32,
    one_clock: bool,
    /// This span of each input.
    span: Box<[[f32; SPAN]]>,
    /// The last four samples of each channel, and how far past the second the output is.
    recent: Box<[[f32; 4]]>,
    between: f64,
    bursts: Bursts,
    /// What was left after the last block.
    left: Option<usize>,
    is_flowing: bool,
    /// From 0, which is silent, to `RAMP`.
    gain: usize,
    surplus: f64,
}

/// Hosts deliver in bursts of any size, and watching is the only way to learn it. Sizes are in samples.
struct Bursts {
    /// The largest that the queue's length allows for, and the largest since `watched` was zero.
    allowed: usize,
    lately: usize,
    /// Seconds that they have been watched for, and are to be.
    watched: f64,
    memory: f64,
}

impl Bursts {
    /// Notes a burst, `seconds` after the last. Returns whether far less is now allowed for.
    fn observe(&mut self, burst: usize, seconds: f64) -> bool {
        (self.allowed, self.lately) = (self.allowed.max(burst), self.lately.max(burst));
        self.watched += seconds;
        if self.watched < self.memory {
            return false;
        }
        let shrinks = 3 * self.lately <= 2 * self.allowed;
        if shrinks {
            (self.allowed, self.memory) = (self.lately, (2.0 * self.memory).min(BURST_MEMORY_SECONDS[1]));
        }
        (self.lately, self.watched) = (0, 0.0);
        shrinks
    }
}

pub(super) fn new(layout: Layout) -> (Intake, Outlet) {
    let (producer, queue) = Queue::new(layout);
    let ((new_out, new_in), (old_out, old_in)) =
        (HeapRb::new(SPARE_QUEUES).split(), HeapRb::new(SPARE_QUEUES + 1).split());
    let (channels, sample_rate) = (layout.inputs, layout.input_rate as usize);
    (
        Intake { queue: producer, channels, linger: 0, sample_rate, new_queues: new_out, old_queues: old_in },
        Outlet { queue, new_queues: new_in, old_queues: old_out, output_rate: layout.output_rate },
    )
}

impl Intake {
    /// Makes a queue for a new input. This allocates.
    pub fn reopen(&mut self, layout: Layout) {
        self.old_queues.clear();
        let (producer, queue) = Queue::new(layout);
        (self.queue, self.channels, self.sample_rate) = (producer, layout.inputs, layout.input_rate as usize);
        // There is no room only if the output is not being run, and then nothing could pass.
        let _ = self.new_queues.try_push(queue);
    }

    /// Queues a block if programme `passes`. A block that there is no room for is dropped whole.
    pub fn push<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, passes: bool) {
        self.linger = if passes { self.sample_rate } else { self.linger.saturating_sub(length) };
        if self.linger > 0 && self.queue.vacant_len() >= length * self.channels {
            self.queue.push_iter(interleaved(channels, self.channels, length));
        }
    }
}

impl Outlet {
    /// Prepares for a new output.
    pub fn reopen(&mut self, layout: Layout) {
        self.take_new_queue();
        self.output_rate = layout.output_rate;
        let queue = &mut self.queue;
        (queue.one_clock, queue.is_flowing, queue.gain, queue.left) = (layout.one_clock, false, 0, None);
    }

    fn take_new_queue(&mut self) {
        while let Some(new) = (!self.old_queues.is_full()).then(|| self.new_queues.try_pop()).flatten() {
            let _ = self.old_queues.try_push(std::mem::replace(&mut self.queue, new));
        }
    }

    /// Input samples for each output sample, if the two are on different clocks.
    fn ratio(&self) -> Option<f64> {
        let is_direct = self.queue.one_clock && self.queue.input_rate == self.output_rate;
        (!is_direct).then(|| f64::from(self.queue.input_rate) / f64::from(self.output_rate.max(1)))
    }

    /// Prepares for a block of `length` output samples. If none is `wanted`, the queue is emptied.
    pub fn begin_block(&mut self, length: usize, wanted: bool) {
        self.take_new_queue();
        self.queue.begin_block((length as f64 * self.ratio().unwrap_or(1.0)).ceil() as usize, wanted);
    }

    /// Fills the first `length` samples of each input's span.
    pub fn pull(&mut self, length: usize) {
        self.queue.pull(length, self.ratio());
    }

    /// This span of each input. In a host the caller fills it.
    pub fn span(&mut self) -> &mut [[f32; SPAN]] {
        &mut self.queue.span
    }
}

impl Queue {
    fn new(layout: Layout) -> (HeapProd<f32>, Queue) {
        let (channels, input_rate) = (layout.inputs, layout.input_rate.max(1));
        let capacity = (CAPACITY_SECONDS * f64::from(input_rate)) as usize * channels;
        let (producer, samples) = HeapRb::new(capacity.max(1)).split();
        let queue = Queue {
            samples,
            input_rate,
            one_clock: layout.one_clock,
            span: vec![[0.0; SPAN]; channels].into(),
            recent: vec![[0.0; 4]; channels].into(),
            between: 0.0,
            bursts: Bursts { allowed: 0, lately: 0, watched: 0.0, memory: BURST_MEMORY_SECONDS[0] },
            left: None,
            is_flowing: false,
            gain: 0,
            surplus: 0.0,
        };
        (producer, queue)
    }

    fn begin_block(&mut self, needed: usize, wanted: bool) {
        let (channels, input_rate) = (self.recent.len().max(1), f64::from(self.input_rate));
        let (queued, seconds) = (self.queued(), needed as f64 / input_rate);
        let arrived = queued.saturating_sub(self.left.unwrap_or(queued));
        let burst = needed.max(arrived).min((LONGEST_BURST_SECONDS * input_rate) as usize);
        let has_calmed = self.bursts.observe(burst, seconds);
        let target = 2 * self.bursts.allowed + (SLACK_SECONDS * input_rate) as usize;
        if !wanted {
            self.samples.skip(queued * channels);
            (self.is_flowing, self.gain) = (false, 0);
        } else if self.is_flowing && queued > if has_calmed { target } else { 3 * target } {
            // A stall has left a backlog. Fade out, and then drop it.
            self.is_flowing = false;
        } else if !self.is_flowing && self.gain == 0 && queued >= target {
            self.samples.skip((queued - target) * channels);
            (self.is_flowing, self.surplus) = (true, 0.0);
        } else if self.is_flowing {
            self.surplus +=
                (queued as f64 - target as f64 - self.surplus) * (seconds / SMOOTHING_SECONDS).min(1.0);
        }
        self.left = Some(self.queued());
    }

    fn queued(&self) -> usize {
        self.samples.occupied_len() / self.recent.len().max(1)
    }

    fn pull(&mut self, length: usize, ratio: Option<f64>) {
        let step =
            ratio.map(|ratio| ratio * (1.0 + self.surplus / f64::from(self.input_rate) / SETTLING_SECONDS));
        for at in 0..length.min(SPAN) {
            self.between += step.unwrap_or(1.0);
            while self.between >= 1.0 {
                self.between -= 1.0;
                // With nothing queued, the last sample is held while it fades.
                let has_more =
                    (self.is_flowing || self.gain > 0) && self.samples.occupied_len() >= self.recent.len();
                self.is_flowing &= has_more;
                for recent in &mut self.recent {
                    let next = if has_more { self.samples.try_pop() } else { None };
                    *recent = [recent[1], recent[2], recent[3], next.unwrap_or(recent[3])];
                }
            }
            self.gain = if self.is_flowing { RAMP.min(self.gain + 1) } else { self.gain.saturating_sub(1) };
            for (input, recent) in self.span.iter_mut().zip(&self.recent) {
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
