//! Channels, tracks and the AES/EBU patch.

use std::str::FromStr;

use biphase_dsp::aes::{ChannelStatus, Crc, PairMode, Patch, Subframe};

/// More than any one file should have, and few enough for a WAV header.
const MAX_TRACKS: usize = 256;

/// Where each of the four programme channels is, if not where the guideline has it.
pub type Places = [Option<Subframe>; 4];

/// A channel as it was typed. Which one a subframe is depends on where 1A is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypedChannel {
    /// Counted from 0.
    Index(usize),
    /// Counted from 1A.
    Subframe(Subframe),
}

impl TypedChannel {
    /// The channel from 0, on a side whose 1A is channel `first`.
    pub fn index(self, first: usize) -> usize {
        match self {
            TypedChannel::Index(index) => index,
            TypedChannel::Subframe(subframe) => first.saturating_add(subframe.index()),
        }
    }
}

/// Takes `3`, `2B`, `left` and `right`.
impl FromStr for TypedChannel {
    type Err = String;

    fn from_str(text: &str) -> Result<TypedChannel, String> {
        let index = match text.trim().to_lowercase().as_str() {
            "l" | "left" => Some(0),
            "r" | "right" => Some(1),
            digits => digits.parse::<u16>().ok().and_then(|number| usize::from(number).checked_sub(1)),
        };
        let channel = index.map(TypedChannel::Index).or(text.parse().ok().map(TypedChannel::Subframe));
        channel.ok_or_else(|| "channels count from 1; type a number, or a subframe from 1A to 32B".to_owned())
    }
}

/// A channel to read, from 0, on a side whose 1A is channel `first`. `auto` is `None`.
pub fn channel(text: &str, first: usize) -> Result<Option<usize>, String> {
    let typed = (!text.trim().eq_ignore_ascii_case("auto")).then(|| text.parse::<TypedChannel>()).transpose();
    Ok(typed.map_err(|error| format!("{error}, or auto"))?.map(|typed| typed.index(first)))
}

/// The device channel that is 1A, from 0.
pub fn first_channel(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(TypedChannel::Index(index)) => Ok(index),
        _ => Err("type the number of the device channel that is 1A; they count from 1".to_owned()),
    }
}

/// Channels and ranges of them, such as `1,2,3B` or `1-8`, from 0.
pub fn channel_list(text: &str, first: usize) -> Result<Vec<usize>, String> {
    let mut channels = Vec::new();
    for item in text.split([',', ';', ' ']).filter(|item| !item.is_empty()) {
        let (from, to) = item.split_once(['-', '–']).unwrap_or((item, item));
        let (from, to) =
            (from.parse::<TypedChannel>()?.index(first), to.parse::<TypedChannel>()?.index(first));
        channels.extend((from.min(to)..=from.max(to)).take((MAX_TRACKS + 1).saturating_sub(channels.len())));
    }
    let help = format!("type 1 to {MAX_TRACKS} channels, as in 1,2,3B or 1-8, or programme or all");
    (1..=MAX_TRACKS).contains(&channels.len()).then_some(channels).ok_or(help)
}

/// Channel status as amixer or iecset print it, unless its CRC is wrong.
pub fn channel_status(text: &str) -> Result<ChannelStatus, String> {
    match text.parse::<ChannelStatus>().map_err(|error| error.to_string())? {
        ChannelStatus { crc: Crc::Bad(right), .. } => Err(format!(
            "the CRC is wrong: these bytes give {right:02X}. Paste it again, or leave off the last byte"
        )),
        status => Ok(status),
    }
}

/// The status of each input that has one among `texts`: by its place, or after its number and a colon.
pub fn channel_statuses(texts: &[String]) -> Result<[Option<ChannelStatus>; 4], String> {
    let mut statuses = [None; 4];
    for (place, text) in texts.iter().enumerate() {
        // `1:` cannot begin the bytes, which have two digits each.
        let (input, text) = match text.trim_start().split_once(':') {
            Some((input @ ("1" | "2" | "3" | "4"), rest)) => (usize::from(input.as_bytes()[0] - b'1'), rest),
            _ => (place, text.as_str()),
        };
        let slot = statuses.get_mut(input).ok_or("there are only four inputs to give a status for")?;
        *slot = Some(channel_status(text).map_err(|error| format!("input {}: {error}", input + 1))?);
    }
    Ok(statuses)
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

/// Up to four subframes, with `-` for the default.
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
