//! WAV, Broadcast Wave and RF64: the chunks, the metadata and a writer.

pub mod bext;
mod channels;
mod chunks;
mod format;
#[cfg(test)]
mod fuzz;
pub mod ixml;
mod restamp;
mod rewrite;
mod stamp;
mod writer;
mod xml;

pub(crate) use channels::Muted;
pub use channels::Muting;
pub use chunks::{Chunk, Chunks, is_wav};
pub use format::Format;
pub use restamp::restamp;
pub use stamp::Stamp;
pub use writer::Writer;
