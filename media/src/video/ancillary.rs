//! The time code packets in a picture's ancillary spaces, and the room for more, by SMPTE ST 291.

use biphase_dsp::vitc::{Packet, PacketKind};

use super::picture::{Packing, Picture, Space};

/// The words that begin every packet: `000 3FF 3FF`.
const FLAG: usize = 3;
/// The flag, two identifiers and the count of data words. The data and a checksum follow.
const HEADER: usize = FLAG + 3;

/// Where a packet is, or may go.
#[derive(Clone, Copy)]
pub struct Place {
    pub space: Space,
    /// In words from the start of the space.
    at: usize,
    /// Whether each byte is the low eight bits of its word, where the interface has the top eight.
    is_low_bits: bool,
}

/// A packet that claims to be time code.
pub struct Found {
    pub place: Place,
    pub kind: PacketKind,
    /// `None` if it is damaged.
    pub packet: Option<Packet>,
}

impl Place {
    pub fn store(self, packet: Packet, bytes: &mut [u8], packing: Packing) {
        let Space { line, stride, .. } = self.space;
        for (word, stored) in
            packet.words().into_iter().zip(bytes[line.start + self.at * stride..].chunks_mut(stride))
        {
            packing.set_word(stored, if self.is_low_bits { (word & 0xFF) << 2 } else { word });
        }
    }
}

fn load(space: &Space, bytes: &[u8], packing: Packing, words: &mut Vec<u16>) {
    words.clear();
    words.extend((0..space.words).map(|at| packing.word(&bytes[space.line.start + at * space.stride..])));
}

/// Where each packet begins, and whether it is stored by its low bits.
///
/// Every word is tried, so that a gap or a damaged count hides none of the packets after it.
fn starts(words: &[u16], packing: Packing) -> impl Iterator<Item = (usize, bool)> {
    let is_flag = |header: &[u16]| header[0] >> 2 == 0 && header[1] >> 2 == 0xFF && header[2] >> 2 == 0xFF;
    // Bit 9 of a header's words is the inverse of bit 8, unless those two were cut off.
    let lacks_parity = |header: &[u16]| header[FLAG..].iter().any(|word| matches!(word >> 8, 0 | 3));
    let headers = words.windows(HEADER).enumerate().filter(move |(_, header)| is_flag(header));
    headers.map(move |(at, header)| (at, packing.depth == 8 && lacks_parity(header)))
}

/// All the time code packets of `picture`, line by line.
pub fn packets(picture: &Picture, packing: Packing) -> Vec<Found> {
    let (mut words, mut found) = (Vec::new(), Vec::new());
    for &space in &picture.spaces {
        load(&space, &picture.bytes, packing, &mut words);
        found.extend(starts(&words, packing).filter_map(|(at, is_low_bits)| {
            // What is left of a packet that lost words cannot be replaced without harm to the next.
            if words[at + FLAG..].iter().take(Packet::WORDS + 1 - FLAG).any(|word| word >> 2 == 0xFF) {
                return None;
            }
            let words = words[at..].first_chunk::<{ Packet::WORDS }>()?;
            let (kind, packet) = if is_low_bits {
                let bytes = words.map(|word| (word >> 2) as u8);
                (PacketKind::of(&bytes.map(u16::from))?, Packet::from_bytes(&bytes))
            } else {
                (PacketKind::of(words)?, Packet::from_words(words))
            };
            Some(Found { place: Place { space, at, is_low_bits }, kind, packet })
        }));
    }
    found
}

/// The first place in `space` where a packet would cover nothing but blanking.
pub fn room(space: Space, bytes: &[u8], packing: Packing) -> Option<Place> {
    let (first, mut words) = (space.open_from?, Vec::new());
    load(&space, bytes, packing, &mut words);
    let mut is_taken = vec![false; words.len()];
    for (at, is_low_bits) in starts(&words, packing) {
        let count = words[at + HEADER - 1] >> if is_low_bits { 2 } else { 0 } & 0xFF;
        is_taken.iter_mut().skip(at).take(HEADER + usize::from(count) + 1).for_each(|is| *is = true);
    }
    // Any steady level is blanking, since some writers fill with zeros. Luma and colour may alternate.
    let is_blank = |words: &[u16]| words.windows(3).all(|three| three[0] >> 2 == three[2] >> 2);
    // The gaps in a waveform, such as VITC or captions, are no room.
    if space.is_vertical && !is_taken[0] && !is_blank(&words) {
        return None;
    }
    let is_free = |at: &usize| {
        !is_taken[*at..][..Packet::WORDS].contains(&true) && is_blank(&words[*at..][..Packet::WORDS])
    };
    let at = (first..=words.len() - Packet::WORDS).find(is_free)?;
    Some(Place { space, at, is_low_bits: false })
}
