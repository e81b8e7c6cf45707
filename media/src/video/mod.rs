//! Streams of pictures, as the lines and ancillary spaces that may hold time code.

pub(crate) mod ancillary;
mod ffmpeg;
pub(crate) mod picture;
mod source;
mod stream;
mod word_stream;
mod y4m;

pub use self::source::Purpose;
pub use self::stream::{Observer, Stream, is_standard};
