//! Code with known contents, the damage that it meets, and a tally of what a reader made of it.
//!
//! The waveform owes nothing to `Generator`, so the two cannot share a mistake.

mod damage;
pub mod field;
mod random;
pub mod sound;
mod take;
mod tally;
pub mod tempting;

pub use damage::Damage;
pub use random::Random;
pub use take::{CARRIERS, PEAK, Sent, Take, biphase_mark, read, words};
pub use tally::Tally;
