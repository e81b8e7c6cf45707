use std::ops::{Add, Neg, Sub};

use super::{Label, Rate};

/// Real time since the start of `00:00:00:00`, or a distance between two such times.
///
/// It is a whole number of ticks. A frame at any rate, and a sample at any usual sample rate, is a
/// whole number of them too, so conversions are exact. Arithmetic saturates at about 100 years.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub(crate) i64);

impl Position {
    /// The start of `00:00:00:00`.
    pub const ZERO: Position = Position(0);

    pub(crate) const TICKS_PER_SECOND: i64 = 2_822_400_000;

    pub(crate) const fn ticks_per_frame(rate: Rate) -> i64 {
        let counted = Self::TICKS_PER_SECOND / rate.count() as i64;
        if rate.is_pulled_down() { counted / 1000 * 1001 } else { counted }
    }

    /// The length of `frames` frames.
    pub const fn from_frames(frames: i64, rate: Rate) -> Position {
        Position(frames.saturating_mul(Self::ticks_per_frame(rate)))
    }

    /// The length of `samples` samples.
    pub fn from_samples(samples: i64, sample_rate: u32) -> Position {
        Position(scale(samples, Self::TICKS_PER_SECOND, i64::from(sample_rate.max(1))))
    }

    /// The length of `seconds` real seconds.
    pub fn from_seconds(seconds: f64) -> Position {
        Position((seconds * Self::TICKS_PER_SECOND as f64).round() as i64)
    }

    /// Where code must be for its label to agree with a clock that shows `seconds` past midnight.
    ///
    /// Labels at 23.976 and 29.97 non-drop lose 3.6 s an hour, so this is not always `seconds`.
    pub fn from_time_of_day(seconds: f64, rate: Rate) -> Position {
        let labels_per_second = f64::from(rate.count()) / if rate.is_drop_frame() { 1.001 } else { 1.0 };
        Position::from_seconds(seconds * labels_per_second / rate.fps())
    }

    /// The number of the frame that this position falls in.
    pub const fn frames(self, rate: Rate) -> i64 {
        self.0.div_euclid(Self::ticks_per_frame(rate))
    }

    /// The nearest whole number of samples.
    pub fn samples(self, sample_rate: u32) -> i64 {
        scale(self.0, i64::from(sample_rate), Self::TICKS_PER_SECOND)
    }

    /// Real seconds.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / Self::TICKS_PER_SECOND as f64
    }

    /// The label of the frame that this position falls in, wrapping at midnight.
    pub fn label(self, rate: Rate) -> Label {
        Label::from_frame_count(self.frames(rate), rate)
    }

    /// The same time of day, from zero up to midnight.
    #[must_use]
    pub const fn wrapped(self, rate: Rate) -> Position {
        Position(self.0.rem_euclid(Self::from_frames(rate.frames_per_day(), rate).0))
    }

    /// How far this is after `other`, the short way round the clock.
    #[must_use]
    pub fn wrapping_sub(self, other: Position, rate: Rate) -> Position {
        let half_day = Self::from_frames(rate.frames_per_day() / 2, rate);
        (self - other + half_day).wrapped(rate) - half_day
    }
}

impl Label {
    /// Where this frame begins.
    pub fn position(self, rate: Rate) -> Position {
        Position::from_frames(self.frame_count(rate), rate)
    }
}

/// `value * numerator / denominator`, to the nearest whole number.
fn scale(value: i64, numerator: i64, denominator: i64) -> i64 {
    let product = i128::from(value) * i128::from(numerator);
    let rounded = (product + i128::from(denominator / 2)).div_euclid(i128::from(denominator));
    rounded.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

impl Add for Position {
    type Output = Position;

    fn add(self, other: Position) -> Position {
        Position(self.0.saturating_add(other.0))
    }
}

impl Sub for Position {
    type Output = Position;

    fn sub(self, other: Position) -> Position {
        Position(self.0.saturating_sub(other.0))
    }
}

impl Neg for Position {
    type Output = Position;

    fn neg(self) -> Position {
        Position(self.0.saturating_neg())
    }
}
