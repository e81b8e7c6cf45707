use crate::ltc::Word;
use crate::time::{Label, Rate};

/// The ancillary data flag, which begins every packet.
const FLAG: [u16; 3] = [0x000, 0x3FF, 0x3FF];
/// The data identifier (DID), the secondary identifier and the count of data words.
const HEADER: [u8; 3] = [0x60, 0x60, 16];
const DATA: usize = FLAG.len() + HEADER.len();
const CHECKSUM: usize = Packet::WORDS - 1;

/// Which time code a [`Packet`] stands for: the payload type, DBB1, of SMPTE ST 12-2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PacketKind {
    /// LTC, sent once in a frame.
    Ltc = 0,
    /// The VITC of the first field. Some devices send it in both.
    Vitc1 = 1,
    /// The VITC of the second field.
    Vitc2 = 2,
}

impl PacketKind {
    /// What `words` claim to be, by their low eight bits and with no check for damage.
    ///
    /// It is `None` for other ancillary data, and for the payload types that hold film, production
    /// or user data.
    pub fn of(words: &[u16; Packet::WORDS]) -> Option<PacketKind> {
        let has_header = words[FLAG.len()..DATA].iter().map(|word| *word as u8).eq(HEADER);
        let payload_type = (0..8).fold(0, |bits, at| bits | (words[DATA + at] >> 3 & 1) << at);
        let kinds = [PacketKind::Ltc, PacketKind::Vitc1, PacketKind::Vitc2];
        kinds.into_iter().find(|kind| has_header && *kind as u16 == payload_type)
    }
}

/// Ancillary time code (ATC): a word as a packet in the blanking of digital video, by SMPTE ST 12-2.
///
/// ```
/// use biphase_dsp::ltc::{Flags, Word};
/// use biphase_dsp::time::{Label, Rate, UserBits};
/// use biphase_dsp::vitc::{Packet, PacketKind};
///
/// let label = Label::parse("10:00:00:00", Rate::Fps30)?;
/// let word = Word::new(label, Rate::Fps30, UserBits(0), Flags::default());
/// let mut words = Packet::new(word, PacketKind::Ltc).words();
/// assert_eq!(Packet::from_words(&words).and_then(Packet::label), Some(label));
///
/// words[6] ^= 0x10;
/// assert_eq!(Packet::from_words(&words), None);
/// # Ok::<(), biphase_dsp::time::LabelError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Packet {
    word: Word,
    kind: PacketKind,
}

impl Packet {
    /// The length of a packet, from its flag to its checksum.
    pub const WORDS: usize = 23;

    /// A packet that holds `word` as it is. For VITC, [`Code::new`](super::Code::new) sets the field mark.
    pub const fn new(word: Word, kind: PacketKind) -> Packet {
        Packet { word, kind }
    }

    /// The packet in these ten-bit words, if its flag, every parity bit and its checksum are right.
    pub fn from_words(words: &[u16; Packet::WORDS]) -> Option<Packet> {
        // Eight-bit equipment leaves the two lowest bits of the flag open.
        let has_flag = words.iter().zip(FLAG).all(|(word, flag)| word >> 2 == flag >> 2);
        let has_parity = words[FLAG.len()..CHECKSUM].iter().all(|word| *word == with_parity(*word as u8));
        Packet::unchecked(words).filter(|_| has_flag && has_parity && words[CHECKSUM] == checksum(words))
    }

    /// The packet whose words have these low eight bits, if its flag and its checksum are right.
    ///
    /// Capture cards and GStreamer store a packet so in eight-bit video. It has no parity.
    pub fn from_bytes(bytes: &[u8; Packet::WORDS]) -> Option<Packet> {
        let words = bytes.map(u16::from);
        let has_flag = bytes.starts_with(&FLAG.map(|flag| flag as u8));
        Packet::unchecked(&words).filter(|_| has_flag && bytes[CHECKSUM] == checksum(&words) as u8)
    }

    fn unchecked(words: &[u16; Packet::WORDS]) -> Option<Packet> {
        let nibbles = words[DATA..CHECKSUM].iter().map(|word| u64::from(word >> 4 & 0xF));
        let data = nibbles.rfold(0, |data, nibble| data << 4 | nibble);
        Some(Packet { word: Word::from_data(data), kind: PacketKind::of(words)? })
    }

    /// The ten-bit words. After the flag their two lowest bits are 0, so an eight-bit interface loses nothing.
    ///
    /// Bits 4 to 7 of each data word are the next four of the 64. Bit 3 of the first eight spells the
    /// kind, and that of the others (DBB2, which tells how to make VITC of the packet) is 0.
    pub fn words(self) -> [u16; Packet::WORDS] {
        let data =
            |at: usize| ((self.word.data() >> (4 * at)) << 4 | (self.kind as u64 >> at & 1) << 3) as u8;
        let mut words = std::array::from_fn(|at| match at {
            _ if at < FLAG.len() => FLAG[at],
            ..DATA => with_parity(HEADER[at - FLAG.len()]),
            DATA..CHECKSUM => with_parity(data(at - DATA)),
            _ => 0,
        });
        words[CHECKSUM] = checksum(&words);
        words
    }

    /// The label, flags and user bits.
    pub const fn word(self) -> Word {
        self.word
    }

    /// Which time code it stands for.
    pub const fn kind(self) -> PacketKind {
        self.kind
    }

    /// The label as sent, or `None` if it is no time, or one that drop frame leaves out.
    pub fn label(self) -> Option<Label> {
        self.word.label().filter(|label| !label.is_drop_frame() || label.nearest(Rate::Fps29_97Df) == *label)
    }
}

/// Bit 9 is the inverse of bit 8, which keeps a word off the values that the flag and EAV use.
fn protected(nine_bits: u16) -> u16 {
    nine_bits | (!nine_bits & 0x100) << 1
}

fn with_parity(byte: u8) -> u16 {
    protected(u16::from(byte) | (byte.count_ones() as u16 & 1) << 8)
}

fn checksum(words: &[u16; Packet::WORDS]) -> u16 {
    protected(words[FLAG.len()..CHECKSUM].iter().map(|word| word & 0x1FF).sum::<u16>() & 0x1FF)
}
