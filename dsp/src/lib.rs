//! Reads and writes SMPTE linear time code on an audio thread.
//!
//! After construction, nothing that handles audio allocates, frees, locks, blocks, logs or panics,
//! and no result depends on how the stream is cut into blocks. The crate does no I/O and starts no
//! threads.
//!
//! ```
//! use biphase_dsp::ltc::{Generator, Reader};
//! use biphase_dsp::time::{Label, Rate};
//!
//! let rate = Rate::Fps25;
//! let mut generator = Generator::new(48_000, rate);
//! generator.locate(Label::parse("10:00:00:00", rate)?.position(rate));
//! let mut audio = vec![0.0; 48_000];
//! generator.fill(&mut audio);
//!
//! let mut frames = Vec::new();
//! Reader::new(48_000).read(&audio, |frame| frames.push(frame));
//! assert_eq!(frames[10].label.to_string(), "10:00:00:10");
//! assert!((frames[10].start - 19_200.0).abs() < 0.05);
//! # Ok::<(), biphase_dsp::time::LabelError>(())
//! ```
#![deny(clippy::print_stdout, clippy::print_stderr, clippy::dbg_macro)]

pub mod aes;
#[doc(hidden)]
pub mod channel;
pub mod chase;
pub mod engine;
#[doc(hidden)]
pub mod line;
pub mod ltc;
pub mod mtc;
pub mod time;
mod vector;
pub mod vitc;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
