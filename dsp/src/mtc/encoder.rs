//! Times the messages for a position that moves.

use super::message::{Message, PIECES};
use crate::engine::Signal;
use crate::time::{Label, Position, Rate};

/// Faster than this, quarter frames would crowd a MIDI cable and no receiver would follow them.
const FASTEST: f64 = 2.0;
/// Full frames a second that are sent instead.
const SHUTTLE_RATE: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Encoder {
    moving: Option<Motion>,
}

#[derive(Clone, Copy, Debug)]
struct Motion {
    rate: Rate,
    /// 1 or -1.
    way: i64,
    /// The next quarter frame that the position will cross, counted from midnight.
    next: i64,
    /// Quarter frames wait for the start of a set, or a receiver would mix two labels.
    in_set: bool,
}

impl Encoder {
    /// Says that the position does not go on from where it was.
    pub fn locate(&mut self) {
        self.moving = None;
    }

    /// Sends a full frame for where the position has come to rest.
    pub fn stop(&mut self, position: Position, rate: Rate, emit: &mut impl FnMut(usize, Signal)) {
        if self.moving.take().is_some() {
            emit(0, Signal::Midi(Message::full_frame(position.label(rate), rate)));
        }
    }

    /// Covers `length` samples from `position`. Each signal goes with the first sample at or after it.
    pub fn advance(
        &mut self,
        (position, speed, rate): (Position, f64, Rate),
        (length, sample_rate): (usize, u32),
        emit: &mut impl FnMut(usize, Signal),
    ) {
        let (rate, way) = (rate.carrier(), if speed < 0.0 { -1 } else { 1 });
        let quarter = Position::ticks_per_frame(rate) / 4;
        let position = position.wrapped(rate);
        let motion = match &mut self.moving {
            Some(motion) if (motion.rate, motion.way) == (rate, way) => motion,
            moving => {
                emit(0, Signal::Midi(Message::full_frame(position.label(rate), rate)));
                let next = way * -(-way * position.0).div_euclid(quarter);
                moving.insert(Motion { rate, way, next, in_set: false })
            }
        };

        let ticks_per_sample = speed * Position::TICKS_PER_SECOND as f64 / f64::from(sample_rate);
        let shuttle_frames = (speed.abs() * rate.fps() / SHUTTLE_RATE) as i64;
        loop {
            let ahead = Position(motion.next * quarter).wrapping_sub(position, rate);
            // The margin keeps a rounding of one tick from putting a message a sample late.
            let offset = (ahead.0 as f64 / ticks_per_sample - 1e-3).ceil().max(0.0);
            if offset >= length as f64 {
                return;
            }
            let (offset, piece) = (offset as usize, motion.next.rem_euclid(PIECES as i64) as usize);
            let entered = motion.next.div_euclid(4) + way.min(0);
            let is_shuttle = speed.abs() > FASTEST;
            motion.in_set = !is_shuttle && (motion.in_set || piece == if way > 0 { 0 } else { PIECES - 1 });
            if motion.in_set {
                let label = Label::from_frame_count(motion.next.div_euclid(PIECES as i64) * 2, rate);
                emit(offset, Signal::Midi(Message::quarter_frame(label, rate, piece)));
            }
            if piece % 4 == 0 && (!is_shuttle || entered % shuttle_frames == 0) {
                let label = Label::from_frame_count(entered, rate);
                if is_shuttle {
                    emit(offset, Signal::Midi(Message::full_frame(label, rate)));
                }
                emit(offset, Signal::Frame { label, rate });
            }
            motion.next = (motion.next + way).rem_euclid(4 * rate.frames_per_day());
        }
    }
}
