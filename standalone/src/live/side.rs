//! The device of one direction: which is chosen, and how it is faring.

use anyhow::Result;
use biphase_ui::DeviceMenu;
use cpal::HostId;

use crate::devices::{self, Endpoint, Flow, Opened};

pub struct Side {
    pub flow: Flow,
    /// Once chosen, by the user or as the default, it changes only when the user says so.
    pub chosen: Option<Endpoint>,
    on_offer: Vec<Endpoint>,
    /// The channels of the device while it is open, and otherwise none.
    pub channels: usize,
    /// Why this side is not running, though it should be.
    pub trouble: Option<String>,
}

impl Side {
    pub fn new(flow: Flow, host: Option<HostId>, name: Option<&str>) -> Result<Side> {
        let chosen = name.map(|name| devices::find(host, flow, name)).transpose()?;
        Ok(Side { flow, chosen, on_offer: Vec::new(), channels: 0, trouble: None })
    }

    /// Opens the chosen device, or chooses the default of `host`.
    pub fn open(&mut self, host: Option<HostId>) -> Result<Opened> {
        let endpoint = self.chosen.clone().map_or_else(|| devices::preferred(host, self.flow), Ok)?;
        self.chosen.insert(endpoint).open()
    }

    /// Chooses the device that has `name` in the menu, and returns whether there is one.
    pub fn choose(&mut self, name: &str) -> bool {
        let found = self.on_offer.iter().find(|endpoint| endpoint.to_string() == name);
        found.map(|endpoint| self.chosen = Some(endpoint.clone())).is_some()
    }

    pub fn rescan(&mut self) {
        self.on_offer = devices::list(None, self.flow);
        // A card that we hold does not answer.
        let held = self.chosen.clone().filter(|held| self.channels > 0 && !self.on_offer.contains(held));
        self.on_offer.extend(held);
    }

    pub fn menu(&self, is_demo: bool) -> DeviceMenu {
        DeviceMenu {
            names: self.on_offer.iter().map(Endpoint::to_string).collect(),
            current: if is_demo {
                Some("Demo".to_owned())
            } else {
                self.chosen.as_ref().map(Endpoint::to_string)
            },
            channels: self.channels,
        }
    }

    /// Whether the open device has channel `wanted`.
    pub fn check_channel(&self, wanted: usize) -> Result<()> {
        let has = match self.channels {
            channels if channels == 0 || wanted < channels => return Ok(()),
            1 => "only channel 1".to_owned(),
            channels => format!("channels 1 to {channels}"),
        };
        let device = self.chosen.as_ref().map_or_else(|| "the demo".to_owned(), Endpoint::to_string);
        anyhow::bail!("there is no {} channel {}: {device} has {has}", self.flow, wanted + 1)
    }
}
