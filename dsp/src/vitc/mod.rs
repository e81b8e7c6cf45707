//! Vertical interval time code: the label of a field, as 90 bits on one line of its picture.
//!
//! A [`Code`] carries the same [`Word`](crate::ltc::Word) as LTC does. It draws itself into a line
//! of luma, and a [`Reader`] finds it there. Luma runs from 0 at black to 1 at peak white. Only
//! [`Reader::new`] allocates.
//!
//! High definition has no such line. There the word travels as ancillary data, in a [`Packet`].
//!
//! ```
//! use biphase_dsp::ltc::{Flags, Word};
//! use biphase_dsp::time::{Label, Rate, UserBits};
//! use biphase_dsp::vitc::{Code, Field, Reader};
//!
//! let rate = Rate::Fps25;
//! let word = Word::new(Label::parse("10:00:00:00", rate)?, rate, UserBits(0xCAFE), Flags::default());
//! let mut luma = [0.0; 720];
//! Code::new(word, Field::Second, rate).draw(&mut luma);
//!
//! let reading = Reader::new(720).read(&luma).unwrap();
//! assert!(reading.is_sure);
//! assert_eq!(reading.label.to_string(), "10:00:00:00");
//! assert_eq!(reading.code.word().user_bits(), UserBits(0xCAFE));
//! assert_eq!(reading.code.field(rate), Field::Second);
//! # Ok::<(), biphase_dsp::time::LabelError>(())
//! ```

mod bits;
mod code;
mod eye;
mod packet;
mod reader;

pub use code::{Code, Field};
pub use packet::{Packet, PacketKind};
pub use reader::{Reader, Reading};
