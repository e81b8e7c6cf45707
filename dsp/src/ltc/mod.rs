//! Linear time code: the word, its generator and its reader.

mod edges;
mod fallback;
mod frame;
mod generator;
mod pool;
mod prediction;
mod reader;
mod scanner;
mod word;

pub(crate) use fallback::Fallback;
pub use frame::{Direction, Frame};
pub use generator::{Generator, Rise};
pub use pool::{Pool, PooledTime};
pub use reader::Reader;
pub use scanner::Scanner;
pub use word::{BITS, Flags, UserFormat, Word};
