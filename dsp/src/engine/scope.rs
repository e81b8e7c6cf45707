//! Takes a short picture of the input now and then, for a display.

const POINTS: usize = 384;
/// A picture spans at least this many seconds: sixteen bits of code at play speed.
const SECONDS: f64 = 0.008;
const PICTURES_PER_SECOND: usize = 10;

/// A few milliseconds of one input channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The waveform, with `peak` as 127.
    pub points: [i8; POINTS],
    /// The largest magnitude in it. Full scale is 1.
    pub peak: f32,
    /// How long it is.
    pub seconds: f32,
    /// Its channel, from 0.
    pub channel: usize,
}

pub(super) struct Scope {
    sample_rate: usize,
    stride: usize,
    points: [f32; POINTS],
    taken: usize,
    channel: usize,
    /// Samples until the next point.
    wait: usize,
}

impl Scope {
    pub fn new(sample_rate: u32) -> Scope {
        let stride = ((SECONDS * f64::from(sample_rate) / POINTS as f64).round() as usize).max(1);
        Scope {
            sample_rate: sample_rate.max(1) as usize,
            stride,
            points: [0.0; POINTS],
            taken: 0,
            channel: 0,
            wait: 0,
        }
    }

    /// Looks at a block. A new picture is of the channel that `choose` gives.
    pub fn watch<C: AsRef<[f32]>>(
        &mut self,
        channels: &[C],
        length: usize,
        choose: impl FnOnce() -> usize,
    ) -> Option<Trace> {
        if self.taken == 0 && self.wait < length {
            self.channel = choose();
        }
        let samples = channels.get(self.channel).map_or(&[][..], AsRef::as_ref);
        while self.wait < length && self.taken < POINTS {
            self.points[self.taken] =
                samples.get(self.wait).copied().filter(|sample| sample.is_finite()).unwrap_or(0.0);
            (self.taken, self.wait) = (self.taken + 1, self.wait + self.stride);
        }
        self.wait = self.wait.saturating_sub(length);
        (self.taken == POINTS).then(|| {
            (self.taken, self.wait) = (0, self.sample_rate / PICTURES_PER_SECOND);
            let peak = self.points.iter().fold(0.0, |peak, point| point.abs().max(peak));
            let points = self.points.map(|point| (point / peak * 127.0).round() as i8);
            Trace {
                points,
                peak,
                seconds: (POINTS * self.stride) as f32 / self.sample_rate as f32,
                channel: self.channel,
            }
        })
    }
}
