//! Rates, labels, positions and user bits.
//!
//! A [`Label`] is the name of a frame, such as `01:02:03;04`. A [`Position`] is real time since
//! the start of `00:00:00:00`. A [`Rate`] converts between them, exactly.
//!
//! ```
//! use biphase_dsp::time::{Label, Rate};
//!
//! let rate: Rate = "29.97".parse()?;
//! let hour = Label::parse("1:00:00:00", rate)?;
//! assert_eq!(hour.position(rate).samples(48_000), 172_972_800);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod date;
mod label;
mod position;
mod rate;
mod typed;
mod user_bits;

pub use date::Date;
pub use label::{Label, LabelError};
pub use position::Position;
pub use rate::{Rate, RateError};
pub use user_bits::{UserBits, UserBitsError};
