//! What every client is shown.

mod advice;
mod backup;
mod devices;
mod engine;
mod json;
mod show;
mod snapshot;
mod traces;
mod tracker;
mod view;

pub use advice::Caution;
pub use devices::{AudioStatus, DeviceStatus, Listening, RecordStatus};
pub use engine::{BackupView, EngineStatus, JamView};
pub use show::{NextCue, clock_text};
pub use snapshot::{FaultSource, Status};
pub use traces::Traces;
pub(crate) use tracker::Tracker;
pub use view::{State, View, rate_name, user_text};
