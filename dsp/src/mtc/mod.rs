//! MIDI Time Code: the same labels, as quarter frames and full frames.
//!
//! The [engine](crate::engine) sends and receives it. This module has the messages.
//!
//! ```
//! use biphase_dsp::mtc::Message;
//! use biphase_dsp::time::{Label, Rate};
//!
//! let message = Message::full_frame(Label::parse("01:37:52:16", Rate::Fps30)?, Rate::Fps30);
//! assert_eq!(message.bytes(), [0xF0, 0x7F, 0x7F, 0x01, 0x01, 0x61, 37, 52, 16, 0xF7]);
//! assert_eq!(Message::parse(message.bytes()), Some(message));
//! # Ok::<(), biphase_dsp::time::LabelError>(())
//! ```

mod decoder;
mod message;

pub(crate) use decoder::{Decoder, Received, message_frame, named_rate};
pub(crate) use message::PIECES;
pub use message::{Message, rate_code};
