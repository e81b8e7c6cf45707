//! The flags that change the guideline's patch, which `aes` and `live` share.

use anyhow::{Context, Result};
use biphase_dsp::aes::{Allocation, ChannelStatus, Crc, PairMode, Patch, Subframe};

/// Where each of the four programme channels is, if not where the guideline has it.
pub type Places = [Option<Subframe>; 4];

#[derive(clap::Args, Default)]
pub struct PatchFlags {
    /// An input's channel status, as amixer or iecset print it. It sets that input's mode. Repeat it for each input
    #[arg(long, value_name = "[INPUT:]TEXT")]
    status: Vec<String>,
    /// What the four programme channels hold: mono, stereo, two-stereo, mono-commentary, two-commentaries,
    /// stereo-commentary, non-mixed, stereo-sap, two-track-stereo or two-track-mono
    #[arg(long, value_name = "NAME")]
    allocation: Option<Allocation>,
    /// Where the programme channels come from, with - for the default, as in -,2B
    #[arg(long, value_name = "S,S,S,S", allow_hyphen_values = true, value_parser = places)]
    sources: Option<Places>,
    /// Where the programme channels go out, in the same form
    #[arg(long, value_name = "S,S,S,S", allow_hyphen_values = true, value_parser = places)]
    destinations: Option<Places>,
}

impl PatchFlags {
    /// The status of each input that has one.
    pub fn statuses(&self) -> Result<[Option<ChannelStatus>; 4]> {
        let mut statuses = [None; 4];
        for (place, text) in self.status.iter().enumerate() {
            // `1:` cannot begin the bytes, which have two digits each.
            let (input, text) = match text.trim_start().split_once(':') {
                Some((input @ ("1" | "2" | "3" | "4"), rest)) => (input.parse::<usize>()? - 1, rest),
                _ => (place, text.as_str()),
            };
            let slot =
                statuses.get_mut(input).context("there are only four inputs to give a --status for")?;
            let status = slot.insert(text.parse::<ChannelStatus>()?);
            if let Crc::Bad(right) = status.crc {
                anyhow::bail!(
                    "the CRC of input {}'s status is wrong: its bytes give {right:02X}. Paste it again, or leave off the last byte",
                    input + 1
                );
            }
        }
        Ok(statuses)
    }

    /// `patch` with these flags applied. Any of them calls for a patch, of four inputs if none is given.
    pub fn applied_to(&self, patch: Option<Patch>) -> Result<Option<Patch>> {
        let is_asked = !self.status.is_empty()
            || self.allocation.is_some()
            || self.sources.or(self.destinations).is_some();
        let Some(mut patch) = patch.or(is_asked.then(Patch::default)) else { return Ok(None) };
        for (mode, status) in patch.modes.iter_mut().zip(self.statuses()?) {
            *mode = status.map_or(*mode, |status| status.mode);
        }
        patch.allocation = self.allocation.or(patch.allocation);
        patch.sources = self.sources.unwrap_or(patch.sources);
        patch.destinations = self.destinations.unwrap_or(patch.destinations);
        Ok(Some(patch))
    }
}

/// The guideline's patch for a list of two or four modes.
pub fn modes(text: &str) -> Result<Patch, String> {
    let modes = text.split([',', ';']).map(str::parse).collect::<Result<Vec<PairMode>, _>>();
    let modes = modes.map_err(|error| error.to_string())?;
    Patch::new(&modes).ok_or(format!(
        "the guideline is for two or four inputs, not {}; give a mode for each, as in stereo,mono",
        modes.len()
    ))
}

pub fn places(text: &str) -> Result<Places, String> {
    let mut places = [None; 4];
    for (index, text) in text.split([',', ';']).enumerate() {
        let place = places.get_mut(index).ok_or("there are only four programme channels")?;
        if !matches!(text.trim(), "" | "-") {
            *place = Some(text.parse::<Subframe>().map_err(|error| error.to_string())?);
        }
    }
    Ok(places)
}
