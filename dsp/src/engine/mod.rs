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

mod art_net;
mod assembly;
mod chase_state;
mod chaser;
mod fifo;
mod jam;
mod listener;
mod message;
mod mixer;
mod playhead;
mod remote;
mod ring;
mod router;
mod scope;
mod sender;
mod servo;
mod settings;
mod signaller;
mod sources;
mod span;
mod tap;
mod timebase;
mod witness;

pub use assembly::new;
pub use jam::{JamStatus, Jammed};
pub use listener::Listener;
pub use message::{BackupStatus, Command, InputStatus, METERED_CHANNELS, OutputStatus, Report};
pub use remote::Remote;
pub use scope::Trace;
pub use sender::Sender;
pub use settings::{Backup, Layout, Mode, Settings, Source};
pub use signaller::{Signal, Signaller};
pub use span::{Evidence, Motion, Span};
pub use tap::{Tap, Tapped};
pub use timebase::{Stumbles, Timing};
