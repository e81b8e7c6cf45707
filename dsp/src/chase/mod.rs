//! The clock that follows incoming code, and the faults that the code has.
//!
//! ```
//! use biphase_dsp::chase::{Clock, State};
//! use biphase_dsp::ltc::{Generator, Reader};
//! use biphase_dsp::time::Rate;
//!
//! let mut audio = vec![0.0; 48_500];
//! Generator::new(48_000, Rate::Fps25).fill(&mut audio);
//! let mut clock = Clock::new(48_000);
//! Reader::new(48_000).read(&audio, |frame| clock.observe(&frame));
//!
//! // The last whole frame was 00:00:00:24, and the clock knows that the next is under way.
//! let now = clock.reading(48_500.0);
//! assert_eq!(now.state, State::Locked);
//! assert_eq!(now.label.unwrap().to_string(), "00:00:01:00");
//! assert_eq!(now.position.unwrap().samples(48_000), 48_500);
//! ```

mod analyser;
mod clock;
mod fault;
mod lock;
mod tachometer;
mod trajectory;

pub use analyser::Analyser;
pub use clock::{Clock, Reading, State};
pub use fault::{Fault, FaultKind};
pub(crate) use trajectory::Trajectory;
