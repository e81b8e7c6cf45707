//! Time code on carriers other than audio, and cues.
//!
//! The audio thread passes the engine's spans to a [`SpanFeed`]. The scheduler's thread gives them to
//! each destination's [`Output`], and sends each packet when it is due. Whatever can be slow, such as
//! opening and listing ports, is left to the connector's thread.
//!
//! A new protocol is one file here, and a line in [`PROTOCOLS`].

pub(crate) mod art_net;
mod connector;
mod destination;
mod feed;
mod midi;
pub(crate) mod osc;
mod output;
mod places;
mod prompter;
mod protocols;
mod scheduler;
mod threads;

pub use art_net::PORT as ART_NET_PORT;
pub(crate) use connector::{Event, Wanted};
pub use destination::Destination;
pub use feed::SpanFeed;
pub use midi::MidiEncoder;
pub use output::{Briefing, Opened, Output, Protocol};
pub use places::Places;
pub use protocols::PROTOCOLS;
pub(crate) use threads::Outputs;
