use std::f32::consts::PI;

use super::bits::{BITS, GROUP, GROUPS, is_set};
use crate::ltc::Word;
use crate::time::Rate;

const CRC_AT: usize = 82;
/// Digital VITC has 7.5 samples a bit on a line of 720, and its first edge at sample 27.
const BITS_PER_LINE: f32 = 96.0;
const BITS_BEFORE_START: f32 = 3.6;
/// C0 hex, where black is 10 and white is EB.
const ONE: f32 = 176.0 / 219.0;
/// The length in bits of a raised-cosine edge that takes 200 ns from 10% to 90%.
const EDGE: f32 = 0.61;

/// One of the two fields of a frame, or one of a pair of progressive frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    /// The earlier, with a field mark of 0.
    First,
    /// The later, with a field mark of 1.
    Second,
}

/// The 90-bit word of one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(Word);

/// The field mark has the place of LTC's polarity bit: bit 75 at 625 lines, and otherwise bit 35.
fn mark(rate: Rate) -> u64 {
    if rate.carrier() == Rate::Fps25 { 1 << 59 } else { 1 << 27 }
}

impl Code {
    /// `word` marked for `field`: as at 625 lines if `rate` is 25 or 50, and otherwise as at 525.
    pub fn new(word: Word, field: Field, rate: Rate) -> Code {
        let mark_if_second = if field == Field::Second { mark(rate) } else { 0 };
        Code(Word::from_data(word.data() & !mark(rate) | mark_if_second))
    }

    /// The code with these [`bits`](Code::bits), if its sync pairs and its CRC are right.
    pub fn from_bits(bits: u128) -> Option<Code> {
        let bytes = std::array::from_fn(|group| (bits >> (group * GROUP + 2)) as u8);
        Some(Code(Word::from_data(u64::from_le_bytes(bytes)))).filter(|code| code.bits() == bits)
    }

    /// All 90 bits. Bit 0, the first to be sent, is the lowest, and the CRC is bits 82 to 89.
    pub fn bits(self) -> u128 {
        let group = |at: usize| (u128::from(self.0.data()) >> (8 * at) & 0xFF) << 2 | 1;
        let bits = (0..GROUPS).fold(0, |bits, at| bits | group(at) << (at * GROUP));
        // Dividing by x^8 + 1 leaves the parity of the bits that are a multiple of eight apart.
        let parities = bits.to_le_bytes().into_iter().fold(0, |parities, byte| parities ^ byte);
        bits | u128::from(parities.rotate_right(CRC_AT as u32 % 8)) << CRC_AT
    }

    /// The label, flags and user bits. The word's polarity bit holds the field mark.
    pub const fn word(self) -> Word {
        self.0
    }

    /// The field mark, from the place that it has at `rate`. Some devices never set it.
    pub fn field(self, rate: Rate) -> Field {
        if self.0.data() & mark(rate) == 0 { Field::First } else { Field::Second }
    }

    /// Fills `luma`, the active part of a line, with this code at the timing and levels of digital
    /// VITC. A line of other than 720 samples gets the same waveform, scaled to its width.
    pub fn draw(self, luma: &mut [f32]) {
        let (bits, bits_per_sample) = (self.bits(), BITS_PER_LINE / luma.len() as f32);
        let level = |bit: f32| f32::from((0.0..BITS as f32).contains(&bit) && is_set(bits, bit as usize));
        for (at, sample) in luma.iter_mut().enumerate() {
            let time = at as f32 * bits_per_sample - BITS_BEFORE_START;
            let edge = time.round();
            let share = 0.5 + 0.5 * (PI * ((time - edge) / EDGE).clamp(-0.5, 0.5)).sin();
            *sample = ONE * (level(edge - 1.0) + (level(edge) - level(edge - 1.0)) * share);
        }
    }
}
