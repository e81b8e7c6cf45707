//! One direction of one device.

use std::fmt;

use anyhow::Context;
use biphase_dsp::engine::METERED_CHANNELS;
use cpal::traits::DeviceTrait;
use cpal::{Device, HostId, SupportedStreamConfig, SupportedStreamConfigRange};

use super::{host, lookup};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Input,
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
    pub host: HostId,
    pub flow: Flow,
    pub id: String,
    pub name: String,
    pub is_default: bool,
}

/// A device that has answered, and the form of stream to ask it for.
pub struct Opened {
    pub endpoint: Endpoint,
    pub device: Device,
    pub config: SupportedStreamConfig,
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

    pub fn open(&self) -> anyhow::Result<Opened> {
        let mut devices = lookup::named(self.host, self.flow).into_iter();
        let device = devices.find_map(|(endpoint, device)| (endpoint.id == self.id).then_some(device));
        let device = device.with_context(|| format!("{self} is no longer there"))?;
        self.clone().configure(device)
    }

    pub(super) fn configure(self, device: Device) -> anyhow::Result<Opened> {
        let mut config = match self.flow {
            Flow::Input => device.default_input_config(),
            Flow::Output => device.default_output_config(),
        }
        .with_context(|| format!("cannot open {self}"))?;
        let ports = host::is(self.host, "jack").then(|| host::jack_channels(self.flow)).flatten();
        let channels = ports.unwrap_or(config.channels());
        // cpal prefers stereo. A card's own widest form has every connector; a converter's is made up.
        let is_card = self.id.starts_with("hw:");
        let ranges: Vec<SupportedStreamConfigRange> = match self.flow {
            Flow::Input => device.supported_input_configs().into_iter().flatten().collect(),
            Flow::Output => device.supported_output_configs().into_iter().flatten().collect(),
        };
        let wider = ranges
            .into_iter()
            .filter(|range| range.channels() > config.channels() && !range.sample_format().is_dsd())
            .filter(|range| {
                (is_card || range.channels() == channels) && usize::from(range.channels()) <= METERED_CHANNELS
            })
            .filter_map(|range| range.try_with_sample_rate(config.sample_rate()))
            .max_by_key(|wider| (wider.channels(), wider.sample_format().sample_size()));
        config = wider.unwrap_or(config);
        Ok(Opened { endpoint: self, device, config })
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

impl Opened {
    pub fn channels(&self) -> usize {
        self.config.channels().into()
    }
}
