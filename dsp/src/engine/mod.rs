//! The one real-time path, used by the app and by the plugin.
//!
//! It has two halves, because a device's input and output are separate callbacks, perhaps on
//! separate clocks. The [`Listener`] reads code and the [`Sender`] writes it. A plugin calls one
//! after the other. The [`Remote`] belongs to an ordinary thread, and reaches both through rings.
//!
//! ```
//! use biphase_dsp::chase::State;
//! use biphase_dsp::engine::{self, Layout, Mode, Report, Settings, Timing};
//!
//! let mut settings = Settings::default();
//! settings.mode = Mode::Generate;
//! let (mut listener, mut sender, mut remote) = engine::new(Layout::new(48_000, 1), settings);
//!
//! let mut block = [[0.0; 480]];
//! for sample in (0..24_000).step_by(480) {
//!     listener.process(&block, 480, None);
//!     sender.process(&mut block, 480, Timing::Host { playing_at: Some(sample) });
//! }
//! let locked = |report| matches!(report, Report::Input(input) if input.reading.state == State::Locked);
//! assert!(remote.reports().any(locked));
//! ```

mod bridge;
mod follower;
mod hearing;
mod jam;
mod listener;
mod message;
mod outputs;
mod playhead;
mod remote;
mod ring;
mod router;
mod scope;
mod sender;
mod settings;
mod tap;
mod timebase;

pub use jam::{JamStatus, Jammed};
pub use listener::Listener;
pub use message::{Command, InputStatus, METERED_CHANNELS, OutputStatus, Report, Signal};
pub use remote::Remote;
pub use scope::Trace;
pub use sender::{Sender, Timing};
pub use settings::{Layout, Mode, Settings, Source};
pub use tap::{Tap, Tapped};
pub use timebase::Stumbles;

/// Statuses that each half reports in a second.
const REPORTS_PER_SECOND: u32 = 100;
const COMMAND_CAPACITY: usize = 128;
const REPORT_CAPACITY: usize = 256;

/// Builds an engine. All that it will ever allocate is allocated here.
pub fn new(layout: Layout, settings: Settings) -> (Listener, Sender, Remote) {
    let (to_listener, listener_commands) = ring::new(COMMAND_CAPACITY);
    let (to_sender, sender_commands) = ring::new(COMMAND_CAPACITY);
    let (listener_reports, from_listener) = ring::new(REPORT_CAPACITY);
    let (sender_reports, from_sender) = ring::new(REPORT_CAPACITY);
    let (heard_out, heard_in) = ring::new(REPORT_CAPACITY);
    let (intake, outlet) = bridge::new(layout);
    let outputs = outputs::Outputs::new(layout, outlet);
    let hearing = hearing::Hearing::new(layout.input_rate, listener_reports, heard_out);
    (
        Listener::new(layout, settings, listener_commands, hearing, intake),
        Sender::new(layout, settings, sender_commands, sender_reports, heard_in, outputs),
        Remote { to_listener, to_sender, from_listener, from_sender },
    )
}
