use crate::ltc::Flags;
use crate::time::{Position, Rate, UserBits};

/// Where code is going: a position at one time, and a speed. Times are seconds on some clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Course {
    pub time: f64,
    /// It runs on past midnight, so that code made from it at another rate does too.
    pub position: Position,
    pub speed: f64,
    /// When the course stops being trusted.
    pub until: f64,
    pub rate: Rate,
    pub user_bits: UserBits,
    pub flags: Flags,
    /// Changes when the code has jumped, as opposed to being measured better.
    pub run: u32,
}

impl Course {
    pub fn position_at(&self, time: f64) -> Position {
        self.position + Position::from_seconds((time - self.time) * self.speed)
    }
}
