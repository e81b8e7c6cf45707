//! The device of one direction: which is chosen, and how it is faring.

use anyhow::Result;
use biphase_ui::DeviceMenu;
use cpal::HostId;

use crate::devices::{self, Endpoint, Flow, Opened};

pub struct Side {
    pub flow: Flow,
    /// Once chosen, by the user or as the default, it changes only when the user says so.
    pub chosen: Option<Endpoint>,
    /// The name that the user gave, which the settings file keeps. That device may be away.
    pub asked: Option<String>,
    on_offer: Vec<Endpoint>,
    /// The channels of the device while it is open, and otherwise none.
    pub channels: usize,
    /// Why this side is not running, though it should be.
    pub trouble: Option<String>,
}

impl Side {
    pub fn new(flow: Flow, asked: Option<String>) -> Side {
        Side { flow, chosen: None, asked, on_offer: Vec::new(), channels: 0, trouble: None }
    }

    /// Looks for the device that was asked for, unless it has been found before.
    pub fn find(&mut self, host: Option<HostId>) -> Result<()> {
        if let (None, Some(name)) = (&self.chosen, &self.asked) {
            let found = devices::find(host, self.flow, name)?;
            // A name in full must not be taken for a part of another device's.
            let is_in_full = name.starts_with(found.host.name()) && name.contains(':');
            anyhow::ensure!(!is_in_full || found.to_string() == *name, "{name} is not there");
            self.chosen = Some(found);
        }
        Ok(())
    }

    /// Opens the chosen device, or chooses the default of `host`.
    pub fn open(&mut self, host: Option<HostId>, named_host: Option<HostId>) -> Result<Opened> {
        self.find(named_host)?;
        let endpoint = self.chosen.clone().map_or_else(|| devices::preferred(host, self.flow), Ok)?;
        self.chosen.insert(endpoint).open()
    }

    /// Chooses the device that has `name` in the menu, and returns whether there is one.
    pub fn choose(&mut self, name: &str) -> bool {
        let found = self.on_offer.iter().find(|endpoint| endpoint.to_string() == name);
        found
            .map(|endpoint| (self.chosen, self.asked) = (Some(endpoint.clone()), Some(name.to_owned())))
            .is_some()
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
                self.chosen.as_ref().map(Endpoint::to_string).or(self.asked.clone())
            },
            channels: self.channels,
        }
    }
}
