//! Times MIDI Time Code and the starts of frames, for a position that moves.

use super::{Motion, Span};
use crate::mtc::{Message, PIECES};
use crate::time::{Label, Position, Rate};

/// Faster than this, quarter frames would crowd a MIDI cable and no receiver would follow them.
const FASTEST: f64 = 2.0;
/// Full frames a second that are sent instead.
const SHUTTLE_RATE: f64 = 10.0;
/// Spans may overlap or leave a gap where one stream hands over to the next. Up to this many seconds,
/// each signal is still given once. More is a locate.
const LONGEST_BRIDGE: f64 = 0.5;

/// Time code for a carrier other than audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// MIDI Time Code to send.
    Midi(Message),
    /// A frame begins, or the time has parked on it. At shuttle speed only some are given.
    Frame {
        /// Its label.
        label: Label,
        /// Its rate, which is never one of frame pairs.
        rate: Rate,
    },
}

/// Turns [`Span`]s into [`Signal`]s. A destination with an offset of its own needs one of its own.
///
/// No method allocates, locks or panics.
#[derive(Clone, Debug, Default)]
pub struct Signaller {
    running: Option<Sequence>,
    /// The last frame given as a full frame while parked, and the last given as a [`Signal::Frame`].
    parked: Option<(Label, Rate)>,
    entered: Option<(Label, Rate)>,
}

#[derive(Clone, Copy, Debug)]
struct Sequence {
    rate: Rate,
    /// 1 or -1.
    way: i64,
    /// The next quarter frame that the position will cross, counted from midnight.
    next: i64,
    /// Quarter frames wait for the start of a set, or a receiver would mix two labels.
    in_set: bool,
}

impl Signaller {
    /// Takes the next span. Each signal goes with the first sample of the span at or after it.
    pub fn play(&mut self, span: &Span, mut emit: impl FnMut(usize, Signal)) {
        let rate = span.rate.carrier();
        let position = span.position.wrapped(rate);
        if span.speed != 0.0 {
            self.parked = None;
            return self.advance(span, position, rate, &mut emit);
        }
        let label = position.label(rate);
        let parked = (span.motion == Motion::Parked).then_some((label, rate));
        let has_moved = std::mem::replace(&mut self.parked, parked) != parked && parked.is_some();
        if self.running.take().is_some() || has_moved {
            emit(0, Signal::Midi(Message::full_frame(label, rate)));
        }
        if std::mem::replace(&mut self.entered, parked) != parked && parked.is_some() {
            emit(0, Signal::Frame { label, rate });
        }
    }

    fn advance(&mut self, span: &Span, position: Position, rate: Rate, emit: &mut impl FnMut(usize, Signal)) {
        let (speed, way) = (span.speed, if span.speed < 0.0 { -1 } else { 1 });
        let quarter = Position::ticks_per_frame(rate) / 4;
        let lead = |it: &Sequence| Position(it.next * quarter).wrapping_sub(position, rate).seconds();
        self.running.take_if(|it| span.located || lead(it).abs() > LONGEST_BRIDGE * speed.abs().max(1.0));
        let running = match &mut self.running {
            Some(running) if (running.rate, running.way) == (rate, way) => running,
            other => {
                emit(0, Signal::Midi(Message::full_frame(position.label(rate), rate)));
                let next = way * -(-way * position.0).div_euclid(quarter);
                other.insert(Sequence { rate, way, next, in_set: false })
            }
        };

        let ticks_per_sample = speed * Position::TICKS_PER_SECOND as f64 / f64::from(span.sample_rate.max(1));
        let shuttle_frames = ((speed.abs() * rate.fps() / SHUTTLE_RATE) as i64).max(1);
        loop {
            let ahead = Position(running.next * quarter).wrapping_sub(position, rate);
            // The margin keeps a rounding of one tick from putting a message a sample late.
            let offset = (ahead.0 as f64 / ticks_per_sample - 1e-3).ceil().max(0.0);
            if offset >= span.length as f64 {
                return;
            }
            let (offset, piece) = (offset as usize, running.next.rem_euclid(PIECES as i64) as usize);
            let entered = running.next.div_euclid(4) + way.min(0);
            let is_shuttle = speed.abs() > FASTEST;
            running.in_set = !is_shuttle && (running.in_set || piece == if way > 0 { 0 } else { PIECES - 1 });
            if running.in_set {
                let label = Label::from_frame_count(running.next.div_euclid(PIECES as i64) * 2, rate);
                emit(offset, Signal::Midi(Message::quarter_frame(label, rate, piece)));
            }
            if piece % 4 == 0 && (!is_shuttle || entered % shuttle_frames == 0) {
                let label = Label::from_frame_count(entered, rate);
                if is_shuttle {
                    emit(offset, Signal::Midi(Message::full_frame(label, rate)));
                }
                self.entered = Some((label, rate));
                emit(offset, Signal::Frame { label, rate });
            }
            running.next = (running.next + way).rem_euclid(4 * rate.frames_per_day());
        }
    }
}
