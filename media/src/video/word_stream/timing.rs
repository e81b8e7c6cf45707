//! The timing references EAV and SAV: `3FF 000 000 XYZ`, seen by their top eight bits.

/// What the fourth word says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub is_second_field: bool,
    pub is_blanking: bool,
    /// EAV, rather than SAV.
    pub is_end: bool,
}

/// The fourth word for the bits F, V and H.
fn protected(fvh: u8) -> u8 {
    let (f, v, h) = (fvh >> 2, fvh >> 1 & 1, fvh & 1);
    0x80 | fvh << 4 | (v ^ h) << 3 | (f ^ h) << 2 | (f ^ v) << 1 | (f ^ v ^ h)
}

fn wrong_in_preamble([first, second, third, _]: [u16; 4]) -> u32 {
    (first ^ 0xFF).count_ones() + second.count_ones() + third.count_ones()
}

/// Whether these words are a reference, however damaged. One word early or late, eight bits or more are wrong.
pub fn is_in_place(words: [u16; 4]) -> bool {
    wrong_in_preamble(words) < 4
}

/// The reference that at most one bit of `words` is wrong for, and whether one is.
pub fn decode(words: [u16; 4]) -> Option<(Reference, bool)> {
    let (wrong, xyz) = (wrong_in_preamble(words), words[3]);
    (0..8).take_while(|_| wrong <= 1).find_map(|fvh| {
        let wrong = wrong + (xyz ^ u16::from(protected(fvh))).count_ones();
        let reference =
            Reference { is_second_field: fvh & 4 != 0, is_blanking: fvh & 2 != 0, is_end: fvh & 1 != 0 };
        (wrong <= 1).then_some((reference, wrong == 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_bit_is_corrected_and_two_are_detected() {
        for (fvh, xyz) in [0x200, 0x274, 0x2AC, 0x2D8, 0x31C, 0x368, 0x3B0, 0x3C4].into_iter().enumerate() {
            let flipped = |mask: u32| decode(((0xFF00_0000 | xyz >> 2) ^ mask).to_be_bytes().map(u16::from));
            let (sent, was_corrected) = flipped(0).unwrap();
            let bits = [sent.is_second_field, sent.is_blanking, sent.is_end].map(usize::from);
            assert_eq!((4 * bits[0] + 2 * bits[1] + bits[2], was_corrected), (fvh, false));
            for bit in 0..32 {
                assert_eq!(flipped(1 << bit), Some((sent, true)));
                assert!((0..bit).all(|other| flipped(1 << bit | 1 << other).is_none()));
            }
        }
    }
}
