//! Time code on carriers other than audio: MIDI and Art-Net.

mod art_net;
mod courier;
mod midi;
mod tap;

use serde::{Deserialize, Serialize};

pub use art_net::ArtNetAddress;
pub(crate) use courier::{Courier, Errand};
pub use midi::{MidiPort, MidiPorts};
pub use tap::Tap;

/// The ports and the address that the user has chosen. Nothing is opened that is not here.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Links {
    /// Where MIDI Time Code goes.
    pub mtc_out: Option<MidiPort>,
    /// Where MIDI Time Code comes from.
    pub mtc_in: Option<MidiPort>,
    /// Where Art-Net time code goes.
    pub art_net: Option<ArtNetAddress>,
}
