//! Counts the packets that an MP3 file has lost.
//!
//! The format has no time stamps, so a decoder that skips damaged bytes pulls all later audio
//! forward. This finds each packet in the file again, and so sees what was skipped.

use std::fs::File;
use std::io::{self, BufReader, Read};

use symphonia::core::packet::Packet;

/// The sync, version, layer and sample rate in a header, which hold for a whole file.
const FIXED_BITS: u32 = 0xFFFE_0C00;
const BIT_RATE_BITS: u32 = 0x0000_F000;

pub struct Losses {
    input: BufReader<File>,
    first_header: Option<u32>,
    packets: u64,
    bytes: u64,
    next_stamp: i64,
    bit_rate_varies: bool,
    has_skipped: bool,
}

impl Losses {
    /// `file` has a position of its own, apart from the decoder's.
    pub fn new(file: File) -> Losses {
        let input = BufReader::new(file);
        Losses {
            input,
            first_header: None,
            packets: 0,
            bytes: 0,
            next_stamp: 0,
            bit_rate_varies: false,
            has_skipped: false,
        }
    }

    /// Corrects the packet's stamp. Returns false if it is only damage that looks like a packet.
    pub fn retime(&mut self, packet: &mut Packet) -> io::Result<bool> {
        let header = packet.data.first_chunk().map_or(0, |header| u32::from_be_bytes(*header));
        let changed = header ^ *self.first_header.get_or_insert(header);
        if changed & FIXED_BITS != 0 {
            return Ok(false);
        }
        let skipped = self.seek_past(&packet.data)?;
        let length = packet_length(header);
        if self.packets == 0 {
            self.next_stamp = packet.pts.get();
        } else {
            self.next_stamp +=
                length * (skipped as f64 * self.packets as f64 / self.bytes as f64).round() as i64;
            self.has_skipped |= skipped > 0;
        }
        packet.pts = self.next_stamp.into();
        self.next_stamp += length;
        self.packets += 1;
        self.bytes += packet.data.len() as u64;
        self.bit_rate_varies |= changed & BIT_RATE_BITS != 0;
        Ok(true)
    }

    /// Whether bytes were skipped that could have held any number of packets.
    pub fn is_guess(&self) -> bool {
        self.has_skipped && self.bit_rate_varies
    }

    /// Returns the count of bytes before `packet`.
    fn seek_past(&mut self, packet: &[u8]) -> io::Result<u64> {
        let (mut found, mut skipped) = (vec![0; packet.len()], 0);
        loop {
            self.input.read_exact(&mut found[..1])?;
            if found[0] == packet[0] {
                self.input.read_exact(&mut found[1..])?;
                if found == packet {
                    return Ok(skipped);
                }
                self.input.seek_relative(1 - packet.len() as i64)?;
            }
            skipped += 1;
        }
    }
}

/// Samples in a packet, by its layer and by whether it is MPEG-1.
fn packet_length(header: u32) -> i64 {
    match (header >> 17 & 3, header >> 19 & 3) {
        (3, _) => 384,
        (2, _) | (_, 3) => 1152,
        _ => 576,
    }
}
