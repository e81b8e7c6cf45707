//! The time of a file's first sample, as `bext` and iXML hold it.

use biphase_dsp::time::{Position, Rate, UserBits};

/// In samples. A take is stamped within one, and this leaves a quarter for the error of the fit.
const MAX_MOVE: f64 = 0.75;

/// The time of a file's first sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// Samples since midnight.
    pub time_reference: u64,
    /// The rate of those samples.
    pub sample_rate: u32,
    /// The rate at which to show the time as a label.
    pub rate: Rate,
    /// Those of the code, if they are known and steady.
    pub user_bits: Option<UserBits>,
}

impl Stamp {
    /// The nearest sample to `start`. Other tools round a stamp down to a frame, so the last sample of a
    /// frame gives way to the first of the next, if `start` is nearly at that or at the edge between them.
    pub fn new(start: Position, rate: Rate, sample_rate: u32, user_bits: Option<UserBits>) -> Stamp {
        Stamp::nearest(start, rate, sample_rate, user_bits, false)
    }

    /// The same for another recorder's file, where a frame's last sample always gives way. A field
    /// recorder begins a file on a frame's edge, and its input delays the code by about a sample.
    pub fn of_recording(start: Position, rate: Rate, sample_rate: u32, user_bits: Option<UserBits>) -> Stamp {
        Stamp::nearest(start, rate, sample_rate, user_bits, true)
    }

    fn nearest(
        start: Position,
        rate: Rate,
        sample_rate: u32,
        user_bits: Option<UserBits>,
        always_gives_way: bool,
    ) -> Stamp {
        let frame = |samples| Position::from_samples(samples, sample_rate).frames(rate);
        let (start, hertz) = (start.wrapped(rate), f64::from(sample_rate));
        let nearest = start.samples(sample_rate);
        let to_edge = (Position::from_frames(frame(nearest) + 1, rate) - start).seconds() * hertz;
        let to_next = (nearest + 1) as f64 - start.seconds() * hertz;
        let gives_way =
            frame(nearest + 1) > frame(nearest) && (always_gives_way || to_next < MAX_MOVE || to_edge < 0.5);
        let samples = nearest + i64::from(gives_way);
        let time_reference = if frame(samples) < rate.frames_per_day() { samples as u64 } else { 0 };
        Stamp { time_reference, sample_rate, rate, user_bits }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_at_a_frame_edge_divides_down_to_that_frame() {
        for (&rate, hertz) in Rate::ALL.iter().flat_map(|r| [44_100, 48_000, 96_000].map(|hertz| (r, hertz)))
        {
            let (frames, seconds) = rate.ratio();
            for frame in (0..rate.frames_per_day()).step_by(9973) {
                for error in [-0.4, 0.0, 0.4] {
                    let start =
                        Position::from_frames(frame, rate) + Position::from_seconds(error / hertz as f64);
                    let samples = Stamp::new(start, rate, hertz, None).time_reference;
                    assert_eq!(samples * u64::from(frames) / u64::from(seconds * hertz), frame as u64);
                    assert!((samples as f64 - start.seconds() * f64::from(hertz)).abs() < 1.5);
                }
            }
        }
    }
}
