use std::str::FromStr;

use super::PairMode;
use super::parse::{ParseError, plain};

const BLOCK: usize = 24;

/// What the check byte of a status block says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crc {
    /// There is none: the block is cut short or in the consumer format, or the sender leaves it 0.
    Absent,
    /// It is right.
    Good,
    /// It is wrong, and should be this.
    Bad(u8),
}

/// What an input's channel status says. Hosts and devices do not deliver it; the user pastes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChannelStatus {
    /// Whether it is in the professional format. The consumer format has no mode and no address.
    pub professional: bool,
    /// Whether the subframes hold something other than linear audio.
    pub non_audio: bool,
    /// The pair's mode.
    pub mode: PairMode,
    /// Samples a second, if indicated.
    pub sample_rate: Option<u32>,
    /// The time-of-day address in samples since midnight, if it is there and not zero.
    pub time_of_day: Option<u32>,
    /// The result of the check.
    pub crc: Crc,
}

impl ChannelStatus {
    /// Decodes the first bytes of a block. `None` unless there are 2 to 24.
    pub fn from_bytes(bytes: &[u8]) -> Option<ChannelStatus> {
        let (&[first, second, ..], ..=BLOCK) = (bytes, bytes.len()) else { return None };
        let professional = first & 1 != 0;
        let mut status = ChannelStatus {
            professional,
            non_audio: first & 2 != 0,
            mode: PairMode::NotIndicated,
            sample_rate: bytes.get(3).and_then(|&byte| consumer_rate(byte)),
            time_of_day: None,
            crc: Crc::Absent,
        };
        if professional {
            status.mode = mode(second);
            status.sample_rate = professional_rate(first, bytes.get(4).copied().unwrap_or(0));
            let address = bytes.get(18..).and_then(|rest| rest.first_chunk());
            status.time_of_day =
                address.map(|&address| u32::from_le_bytes(address)).filter(|&samples| samples != 0);
            if let Some(&sent) = bytes.get(BLOCK - 1) {
                status.crc = match crc(&bytes[..BLOCK - 1]) {
                    right if right == sent => Crc::Good,
                    _ if sent == 0 && bytes[3..].iter().all(|&byte| byte == 0) => Crc::Absent,
                    right => Crc::Bad(right),
                };
            }
        }
        Some(status)
    }
}

fn mode(byte: u8) -> PairMode {
    match byte & 15 {
        0x0 => PairMode::NotIndicated,
        0x8 => PairMode::TwoChannel,
        0x4 => PairMode::Mono,
        0xC => PairMode::PrimarySecondary,
        0x2 => PairMode::Stereo,
        _ => PairMode::Undefined,
    }
}

fn professional_rate(first: u8, fifth: u8) -> Option<u32> {
    let rate = match (first >> 6, fifth >> 3 & 15) {
        (1, _) => 44_100,
        (2, _) => 48_000,
        (3, _) => 32_000,
        (_, 0x1) => 24_000,
        (_, 0x2) => 96_000,
        (_, 0x3) => 192_000,
        (_, 0x9) => 22_050,
        (_, 0xA) => 88_200,
        (_, 0xB) => 176_400,
        _ => return None,
    };
    Some(if fifth & 0x80 == 0 { rate } else { (rate * 1000 + 500) / 1001 })
}

fn consumer_rate(fourth: u8) -> Option<u32> {
    let rates =
        [44_100, 0, 48_000, 32_000, 22_050, 0, 24_000, 0, 88_200, 768_000, 96_000, 0, 176_400, 0, 192_000, 0];
    Some(rates[usize::from(fourth & 15)]).filter(|&rate| rate != 0)
}

/// x⁸ + x⁴ + x³ + x² + 1, lowest bit first, from all ones.
fn crc(bytes: &[u8]) -> u8 {
    let shift = |crc: u8, _| crc >> 1 ^ if crc & 1 == 1 { 0xB8 } else { 0 };
    bytes.iter().fold(0xFF, |crc, byte| (0..8).fold(crc ^ byte, shift))
}

/// Takes all that `amixer cget`, `iecset` or `iecset -x` prints, or the bytes alone in hex.
impl FromStr for ChannelStatus {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<ChannelStatus, ParseError> {
        let status = from_report(text).or_else(|| ChannelStatus::from_bytes(&bytes(text)?));
        let expected =
            "channel status; paste what amixer or iecset prints, or 2 to 24 bytes as in 85 02 00 00";
        status.ok_or_else(|| ParseError::new(text, expected))
    }
}

fn bytes(text: &str) -> Option<Vec<u8>> {
    let lower = text.to_lowercase();
    // amixer describes the control first, and `values` occurs there too.
    let values = lower.rsplit("values=").next()?;
    let mut bytes = Vec::new();
    for word in values.split(|c: char| !c.is_ascii_alphanumeric() && c != '=').filter(|word| !word.is_empty())
    {
        let value = word.rsplit('=').next()?;
        let digits = value.strip_prefix("0x").unwrap_or(value);
        if digits.len() > 2 && !digits.len().is_multiple_of(2) {
            return None;
        }
        for pair in digits.as_bytes().chunks(2) {
            bytes.push(u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()?);
        }
    }
    Some(bytes)
}

/// The words that plain `iecset` prints. They tell stereo from the other modes, and no more.
fn from_report(text: &str) -> Option<ChannelStatus> {
    let plain = plain(text);
    let professional = plain.contains("modeprofessional");
    let rate = plain.split("rate").skip(1).find_map(|rest| rest.split_once("hz")?.0.parse().ok());
    // `on` is for a report that was typed by hand.
    let is_stereo = ["stereophonicstereo", "stereophonicon"].iter().any(|words| plain.contains(words));
    (professional || plain.contains("modeconsumer")).then_some(ChannelStatus {
        professional,
        non_audio: plain.contains("datanonaudio"),
        mode: if is_stereo { PairMode::Stereo } else { PairMode::NotIndicated },
        sample_rate: rate,
        time_of_day: None,
        crc: Crc::Absent,
    })
}
