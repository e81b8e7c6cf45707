//! Time code on carriers other than audio.
//!
//! The audio thread passes the engine's spans to a [`SpanFeed`]. The scheduler's thread gives them to
//! each destination's [`Output`], and sends each packet when it is due. Whatever can be slow, such as
//! opening and listing ports, is left to the connector's thread.
//!
//! A new protocol is one file here, and a line in [`PROTOCOLS`].

mod art_net;
mod connector;
mod destination;
mod feed;
mod mtc;
mod output;
mod places;
mod protocols;
mod scheduler;
mod threads;

pub(crate) use connector::{Event, Wanted};
pub use destination::Destination;
pub use feed::SpanFeed;
pub use mtc::MtcEncoder;
pub use output::{Opened, Output, Protocol};
pub use places::Places;
pub use protocols::PROTOCOLS;
pub(crate) use threads::Outputs;
