//! The messages, as bytes.

use crate::time::{Label, Rate};

pub(super) const QUARTER_FRAME: u8 = 0xF1;
pub(crate) const PIECES: usize = 8;

/// A quarter frame or a full frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message(pub(super) [u8; 10]);

impl Message {
    /// The message that says where a source has located to. Frame pairs are sent as their carrier.
    pub fn full_frame(label: Label, rate: Rate) -> Message {
        let [frames, seconds, minutes, hours] = fields(label, rate);
        Message([0xF0, 0x7F, 0x7F, 0x01, 0x01, hours, minutes, seconds, frames, 0xF7])
    }

    /// Piece `piece`, from 0 to 7, of the eight that spell `label`.
    pub fn quarter_frame(label: Label, rate: Rate, piece: usize) -> Message {
        let piece = piece % PIECES;
        let nibble = fields(label, rate)[piece / 2] >> (4 * (piece % 2)) & 15;
        Message([QUARTER_FRAME, (piece as u8) << 4 | nibble, 0, 0, 0, 0, 0, 0, 0, 0])
    }

    /// The time code message in `bytes`, or `None` for any other MIDI message.
    pub fn parse(bytes: &[u8]) -> Option<Message> {
        match *bytes {
            [QUARTER_FRAME, data @ ..0x80] => Some(Message([QUARTER_FRAME, data, 0, 0, 0, 0, 0, 0, 0, 0])),
            [0xF0, 0x7F, _, 0x01, 0x01, _, _, _, _, 0xF7] => bytes.try_into().ok().map(Message),
            _ => None,
        }
    }

    /// The bytes on the wire.
    pub fn bytes(&self) -> &[u8] {
        if self.0[0] == QUARTER_FRAME { &self.0[..2] } else { &self.0 }
    }
}

/// The two bits by which MTC and Art-Net name a rate. They cannot say whether it is pulled down.
pub const fn rate_code(rate: Rate) -> u8 {
    match (rate.carrier().count(), rate.is_drop_frame()) {
        (24, _) => 0,
        (25, _) => 1,
        (_, true) => 2,
        (_, false) => 3,
    }
}

/// Frames, seconds, minutes, and hours with the rate.
fn fields(label: Label, rate: Rate) -> [u8; 4] {
    let frames = if rate == rate.carrier() { label.frames } else { label.frames / 2 };
    [frames, label.seconds, label.minutes, rate_code(rate) << 5 | label.hours]
}
