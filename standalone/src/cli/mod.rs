//! The command line: each command's arguments, and what it prints. The work is done in the crates below.

mod aes;
mod channel;
mod completions;
mod devices;
mod entry;
mod flags;
mod hint;
mod interrupt;
mod live;
mod numbers;
mod outcome;
mod progress;
mod read;
mod stamp;
mod sync;
mod table;
mod user_bits;
mod vitc;
mod wildcards;
mod write;

pub use entry::main;
