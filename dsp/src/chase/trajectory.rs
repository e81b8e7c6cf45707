use crate::ltc::Flags;
use crate::time::{Position, Rate, UserBits};

/// Where code is going: a position at one time, and a speed. Times are seconds on some clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trajectory {
    pub time: f64,
    /// It runs on past midnight, so that code made from it at another rate does too.
    pub position: Position,
    pub speed: f64,
    /// Whether that speed is constant, and not just the latest of many.
    pub is_steady: bool,
    /// When the next frame is overdue, so that from then on this is a freewheel.
    pub overdue: f64,
    /// When the freewheel ends.
    pub until: f64,
    /// When code that is slowing down will have come to rest.
    pub rests: f64,
    pub rate: Rate,
    pub user_bits: UserBits,
    pub flags: Flags,
    /// Changes when the code has jumped, as opposed to being measured better.
    pub run: u32,
}

impl Trajectory {
    /// One that never ends, and has no user bits.
    pub fn endless(time: f64, position: Position, speed: f64, rate: Rate) -> Trajectory {
        let (never, (user_bits, flags, run)) = (f64::INFINITY, Default::default());
        Trajectory {
            time,
            position,
            speed,
            is_steady: true,
            overdue: never,
            until: never,
            rests: never,
            rate,
            user_bits,
            flags,
            run,
        }
    }

    pub fn position_at(&self, time: f64) -> Position {
        self.position + Position::from_seconds((time - self.time) * self.speed)
    }

    /// Whether it can be trusted at `time`, when the input has been read up to `read_to`.
    ///
    /// An output works ahead of the input by both their latencies, and a frame that cannot have
    /// been read yet is not missing.
    pub fn holds(&self, time: f64, read_to: f64) -> bool {
        time < self.rests && (time < self.until || read_to < self.overdue)
    }
}
