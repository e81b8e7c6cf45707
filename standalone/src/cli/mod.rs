//! The commands: their arguments, and what they print.

mod interrupt;
mod progress;
pub mod read;
pub mod stamp;
mod user_bits;
pub mod vitc;
pub mod write;
