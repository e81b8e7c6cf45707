//! Reads, writes and stamps the time code in audio and video files.
//!
//! Nothing here prints. Results and warnings are returned, and long work reports to a callback,
//! which cancels it by returning an error.
#![deny(clippy::print_stdout, clippy::print_stderr, clippy::dbg_macro)]

pub mod audio;
mod bytes;
mod ffmpeg;
mod folders;
pub mod header;
mod mp4;
pub mod pcm;
mod progress;
pub mod rates;
pub mod stamp;
pub mod stripe;
pub mod survey;
pub mod sync;
pub mod timing;
pub mod tracks;
pub mod video;
pub mod vitc;
pub mod wav;
mod xmp;
