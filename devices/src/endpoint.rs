//! One direction of one device.

use std::fmt;

use cpal::HostId;

/// Which way audio goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// From the device.
    Input,
    /// To the device.
    Output,
}

impl fmt::Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Flow::Input { "input" } else { "output" })
    }
}

/// The name of a device, which outlasts any connection to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    /// The host that reaches it.
    pub host: HostId,
    /// Its direction.
    pub flow: Flow,
    /// What the host knows it by.
    pub id: String,
    /// What people know it by.
    pub name: String,
    /// Whether it was the host's default when it was listed.
    pub is_default: bool,
}

/// What the user asks of a stream. `None` leaves it to the device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// Samples in a second.
    pub sample_rate: Option<u32>,
    /// Samples of each channel in a period.
    pub buffer: Option<u32>,
}

/// What a stream is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamFormat {
    /// Samples in a second.
    pub sample_rate: u32,
    /// Channels.
    pub channels: usize,
    /// Samples of each channel in a period, if the host says.
    pub buffer: Option<u32>,
}

impl Endpoint {
    /// The name, and the id where that says more: ALSA gives many devices one name.
    pub fn name_and_id(&self) -> String {
        let is_plain = self.name.to_lowercase().contains(&self.id.to_lowercase());
        if is_plain { self.name.clone() } else { format!("{} [{}]", self.name, self.id) }
    }

    /// Whether two endpoints are the input and the output of one card.
    pub fn shares_clock(&self, other: &Endpoint) -> bool {
        // PulseAudio calls them alsa_input.CARD.PROFILE and alsa_output.CARD.PROFILE.
        fn card(id: &str) -> &str {
            let id = id.strip_suffix(".monitor").unwrap_or(id);
            let on_card = id.strip_prefix("alsa_input.").or(id.strip_prefix("alsa_output."));
            on_card.and_then(|rest| rest.rsplit_once('.')).map_or(id, |(card, _)| card)
        }
        // ALSA's default can be two cards.
        self.host == other.host && card(&self.id) == card(&other.id) && self.id != "default"
    }

    /// Whether this is no real input, but a sound server's copy of what an output plays.
    pub(crate) fn is_monitor(&self) -> bool {
        self.id.ends_with(".monitor")
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.name.starts_with(self.host.name()) {
            write!(f, "{}: ", self.host.name())?;
        }
        f.write_str(&self.name_and_id())
    }
}
