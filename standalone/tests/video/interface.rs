//! Word streams and ancillary packets, made without the product's code.

/// How a ten-bit word is stored.
pub type Pack = fn(u16) -> Vec<u8>;
pub const BYTES: Pack = |word| vec![(word >> 2) as u8];
pub const LITTLE: Pack = |word| word.to_le_bytes().into();
pub const BIG: Pack = |word| word.to_be_bytes().into();
pub const LITTLE_HIGH: Pack = |word| (word << 6).to_le_bytes().into();
pub const BIG_HIGH: Pack = |word| (word << 6).to_be_bytes().into();

pub const XYZ: [u16; 8] = [0x200, 0x274, 0x2AC, 0x2D8, 0x31C, 0x368, 0x3B0, 0x3C4];
/// Where the vertical space begins, in words of a channel from the start of EAV.
pub const SD_VANC: usize = 276;
pub const HD_VANC: usize = 280;

#[derive(Clone)]
pub struct Interface {
    pub bytes: Vec<u8>,
    pack: Pack,
    channels: usize,
    /// The channel that `put` writes to.
    pub channel: usize,
    /// Words of a channel in a line.
    line: usize,
}

impl Interface {
    /// 125M, in which V falls after `blanked` lines.
    pub fn sd(frames: usize, blanked: usize, pack: Pack) -> Interface {
        let state = |line: usize| (!(4..=265).contains(&line), (1..=blanked).contains(&(line % 263)));
        Interface::new(1, [1716, SD_VANC], (1..=525).cycle().take(525 * frames).map(state), pack)
    }

    /// The first `lines` of 260M.
    pub fn hd(lines: usize, pack: Pack) -> Interface {
        let state = |line: usize| (line > 563, !matches!(line, 41..=557 | 603..=1120));
        Interface::new(2, [2200, HD_VANC], (1..=1125).cycle().take(lines).map(state), pack)
    }

    /// A line for each F and V of `states`, with a ramp for its picture.
    pub fn new(
        channels: usize,
        [line, active]: [usize; 2],
        states: impl Iterator<Item = (bool, bool)>,
        pack: Pack,
    ) -> Interface {
        let lines = [0, 1, 2, 3].map(|fv| {
            let word = |at: usize| match at / channels {
                sample @ 0..4 => [0x3FF, 0, 0, XYZ[2 * fv + 1]][sample],
                sample if sample >= active && fv % 2 == 0 => 0x40 + sample as u16 % 877,
                sample if (active - 4..active).contains(&sample) => {
                    [0x3FF, 0, 0, XYZ[2 * fv]][sample + 4 - active]
                }
                _ => [0x200, 0x040][at % 2],
            };
            (0..line * channels).map(word).flat_map(pack).collect::<Vec<u8>>()
        });
        let lines: Vec<&[u8]> =
            states.map(|(f, v)| &lines[2 * usize::from(f) + usize::from(v)][..]).collect();
        Interface { bytes: lines.concat(), pack, channels, channel: channels - 1, line }
    }

    /// The first byte of a word of the first channel. Lines count on from 1 through all frames.
    pub fn byte(&self, line: usize, word: usize) -> usize {
        ((line - 1) * self.line + word) * self.channels * (self.pack)(0).len()
    }

    pub fn put(&mut self, line: usize, at: usize, words: &[u16]) -> &mut Interface {
        for (word, at) in words.iter().zip(at..) {
            let stored = (self.pack)(*word);
            let start = self.byte(line, at) + self.channel * stored.len();
            self.bytes[start..][..stored.len()].copy_from_slice(&stored);
        }
        self
    }
}

/// The words of a packet of ST 291, from its two identifiers and its data.
pub fn packet(contents: &[u8]) -> Vec<u16> {
    let bytes = [&contents[..2], &[contents.len() as u8 - 2], &contents[2..]].concat();
    let words: Vec<u16> =
        bytes.iter().map(|byte| u16::from(*byte) | 0x200 >> (byte.count_ones() % 2)).collect();
    let sum = words.iter().fold(0, |sum, word| (sum + word) % 0x200);
    [&[0, 0x3FF, 0x3FF], &words[..], &[if sum < 0x100 { sum | 0x200 } else { sum }]].concat()
}

/// The identifiers and data of ST 12-2. The digits of `label` are hex, so that they can hold the flags.
pub fn time_code(payload_type: u8, label: u32, user_bits: u32) -> Vec<u8> {
    let nibble = |at: u32| ([label, user_bits][at as usize % 2] >> (at / 2 * 4)) as u8 & 0xF;
    let data = (0..16).map(|at| nibble(at) << 4 | (payload_type.checked_shr(at).unwrap_or(0) & 1) << 3);
    [0x60, 0x60].into_iter().chain(data).collect()
}

/// The field mark or polarity bit, and the drop flag, in a label of [`time_code`].
pub const MARK: u32 = 0x8000;
pub const DROP: u32 = 0x40;

pub fn atc(payload_type: u8, label: u32) -> Vec<u16> {
    packet(&time_code(payload_type, label, 0))
}
