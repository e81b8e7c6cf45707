//! WAV, Broadcast Wave and RF64: the chunks, the metadata and a writer.

pub mod bext;
mod chunks;
mod format;
pub mod ixml;
mod writer;

pub use chunks::{Chunk, Chunks, is_wav};
pub use format::Format;
pub use writer::Writer;
