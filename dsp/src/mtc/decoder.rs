//! Turns timed messages into frames that a clock can follow.

use super::message::{Message, PIECES, QUARTER_FRAME, rate_code};
use crate::ltc::{Direction, Flags, Frame, Generator, Word};
use crate::time::{Label, Rate, UserBits};

/// A longer wait for the next quarter frame, in seconds, breaks the sequence.
const LONGEST_WAIT: f64 = 0.25;
const RATES: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps29_97Df, Rate::Fps30];

pub(crate) enum Received {
    /// A frame has passed.
    Frame(Frame),
    /// The source has located to this frame, which has no length.
    Locate(Frame),
    /// The source is at this frame, which is in step. It may be running, or have just stopped.
    InStep(Frame),
}

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    sample_rate: f64,
    /// The rate that the user has set, since MTC cannot tell 23.976 from 24 or 29.97 from 30.
    pub hint: Option<Rate>,
    nibbles: [u8; PIECES],
    /// When each piece last came, and the last piece.
    times: [f64; PIECES],
    piece: usize,
    way: i64,
    /// Pieces in a row, and the label of the last whole set among them.
    in_row: usize,
    last_set: Option<(Label, Rate)>,
    is_settled: bool,
    /// Whether the last message was a full frame.
    is_told: bool,
}

impl Decoder {
    pub fn new(sample_rate: u32) -> Decoder {
        Decoder {
            sample_rate: f64::from(sample_rate.max(1)),
            hint: None,
            nibbles: [0; PIECES],
            times: [f64::MIN; PIECES],
            piece: 0,
            way: 1,
            in_row: 0,
            last_set: None,
            is_settled: false,
            is_told: false,
        }
    }

    /// Counts samples at `sample_rate` from now on.
    pub fn resample(&mut self, sample_rate: u32) {
        let ratio = f64::from(sample_rate.max(1)) / self.sample_rate;
        self.times = self.times.map(|time| time.max(-1e30) * ratio);
        self.sample_rate = f64::from(sample_rate.max(1));
    }

    /// Whether the last message was other than the next piece of a sequence that counts.
    pub fn is_doubted(&self) -> bool {
        self.is_told || !self.is_settled
    }

    /// Takes a message that arrived at `sample`.
    pub fn receive(&mut self, message: Message, sample: f64, mut on_news: impl FnMut(Received)) {
        let [status, data, .., hours, minutes, seconds, frames, _] = message.0;
        self.is_told = status != QUARTER_FRAME;
        if self.is_told {
            let Some((label, rate)) = self.label([frames, seconds, minutes, hours]) else { return };
            // Some sources send full frames while they run. One that is in step is no locate.
            let is_running =
                self.is_settled && sample - self.times[self.piece] < LONGEST_WAIT * self.sample_rate;
            let is_near = |(last, _): (Label, Rate)| {
                label.position(rate).wrapping_sub(last.position(rate), rate).frames(rate).abs() <= 4
            };
            if is_running && self.last_set.is_some_and(is_near) {
                on_news(Received::InStep(self.frame(label, rate, sample, sample)));
            } else {
                (self.in_row, self.last_set, self.is_settled) = (0, None, false);
                on_news(Received::Locate(self.frame(label, rate, sample, sample)));
            }
            return;
        }

        let piece = usize::from(data >> 4) % PIECES;
        let way = match (piece + PIECES - self.piece) % PIECES {
            1 => 1,
            7 => -1,
            _ => 0,
        };
        let is_late = sample - self.times[self.piece] > LONGEST_WAIT * self.sample_rate;
        if way == 0 || is_late || way != self.way && self.in_row > 1 {
            (self.in_row, self.last_set, self.is_settled) = (0, None, false);
        }
        (self.piece, self.way, self.in_row) = (piece, way, self.in_row.saturating_add(1));
        self.nibbles[piece] = data & 15;
        self.times[piece] = sample;
        if self.in_row >= PIECES && piece == if way > 0 { PIECES - 1 } else { 0 } {
            self.complete_set(&mut on_news);
        }
    }

    fn complete_set(&mut self, on_news: &mut impl FnMut(Received)) {
        let set = self
            .label(std::array::from_fn(|field| self.nibbles[2 * field + 1] << 4 | self.nibbles[2 * field]));
        let expected = self.last_set.map(|(label, rate)| (label.wrapping_add(2 * self.way, rate), rate));
        self.last_set = set;
        // A source that does not latch its label spells a wrong one at some roll-overs.
        self.is_settled = set.is_some() && expected == set;
        let Some((label, rate)) = set.filter(|_| self.is_settled) else { return };

        // Piece k is sent k quarters into the first of the set's two frames, in either direction.
        let middle = self.times.iter().sum::<f64>() / PIECES as f64;
        let moment: f64 = (0..PIECES).map(|piece| (self.times[piece] - middle) * (piece as f64 - 3.5)).sum();
        let time = |quarters: i64| middle + moment / 42.0 * (quarters as f64 - 3.5);
        for frame in if self.way > 0 { [0, 1] } else { [1, 0] } {
            let (from, to) = (time(4 * frame), time(4 * frame + 4));
            if (to - from) * self.way as f64 > 1.0 {
                on_news(Received::Frame(self.frame(
                    label.wrapping_add(frame, rate),
                    rate,
                    from.min(to),
                    from.max(to),
                )));
            }
        }
    }

    fn label(&self, [frames, seconds, minutes, hours]: [u8; 4]) -> Option<(Label, Rate)> {
        let rate = named_rate(hours >> 5, self.hint);
        Some((Label::new(hours & 31, minutes & 63, seconds & 63, frames & 31, rate).ok()?, rate))
    }

    fn frame(&self, label: Label, rate: Rate, start: f64, end: f64) -> Frame {
        message_frame(label, rate, self.way, [start, end], self.sample_rate)
    }
}

/// The rate that the two bits of [`rate_code`] mean: that of `hint`, if they can.
pub(crate) fn named_rate(code: u8, hint: Option<Rate>) -> Rate {
    let hinted = hint.map(Rate::carrier).filter(|&hint| rate_code(hint) == code & 3);
    hinted.unwrap_or(RATES[usize::from(code & 3)])
}

/// A frame that messages told of. They have no level and no noise, so those get values that raise no alarm.
pub(crate) fn message_frame(
    label: Label,
    rate: Rate,
    way: i64,
    [start, end]: [f64; 2],
    sample_rate: f64,
) -> Frame {
    Frame {
        label,
        word: Word::new(label, rate, UserBits::default(), Flags::default()),
        start,
        end,
        direction: if way < 0 { Direction::Reverse } else { Direction::Forward },
        rate,
        rate_confirmed: true,
        speed: if end > start { sample_rate / ((end - start) * rate.fps()) } else { 0.0 },
        level_db: Generator::DEFAULT_LEVEL_DB,
        snr_db: f32::INFINITY,
        out_of_order: false,
    }
}
