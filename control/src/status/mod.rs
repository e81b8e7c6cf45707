//! What every client is shown.

mod advice;
mod devices;
mod engine;
mod snapshot;
mod traces;
mod tracker;
mod view;

pub use advice::Caution;
pub use devices::{AudioStatus, DeviceStatus, RecordStatus};
pub use engine::{EngineStatus, JamView};
pub use snapshot::{FaultSource, Status};
pub use traces::Traces;
pub(crate) use tracker::Tracker;
pub use view::{State, View, rate_name, user_text};
