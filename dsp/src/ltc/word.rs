use crate::time::{Label, Rate, UserBits};

/// Bits 64 to 79, lowest first.
pub(crate) const SYNC: u16 = 0xBFFC;
/// The length of a word. It is shared with Biphase's other crates, and is not public API.
#[doc(hidden)]
pub const BITS: usize = 80;
/// The bits that hold the digits of the label.
pub(crate) const LABEL_MASK: u64 = 0x030F_070F_070F_030F;
/// The bits that hold the user bits.
pub(crate) const USER_MASK: u64 = 0xF0F0_F0F0_F0F0_F0F0;

const DROP_FRAME: u32 = 10;
const COLOUR_FRAME: u32 = 11;
const CLOCK_TIME: u32 = 58;

/// What the binary group flags say that the user bits hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum UserFormat {
    /// Anything.
    #[default]
    Unspecified,
    /// Four characters; see [`UserBits::characters`].
    Characters,
    /// A date and zone; see [`Date`](crate::time::Date).
    Date,
    /// Page and line multiplex.
    PageLine,
}

/// The flags of a word, other than drop frame, which belongs to the label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    /// The label follows the colour sequence of the picture.
    pub colour_frame: bool,
    /// The label is locked to a clock.
    pub clock_time: bool,
    /// What the user bits hold.
    pub user_format: UserFormat,
}

/// Three flags sit in other places at 25 frames a second.
struct FlagPositions {
    polarity: u32,
    group_0: u32,
    group_2: u32,
}

impl FlagPositions {
    const fn at(rate: Rate) -> FlagPositions {
        match rate.carrier() {
            Rate::Fps25 => FlagPositions { polarity: 59, group_0: 27, group_2: 43 },
            _ => FlagPositions { polarity: 27, group_0: 43, group_2: 59 },
        }
    }
}

/// The 80-bit word: 64 bits of label, flags and user bits, and then the sync pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

impl Word {
    /// The word for a frame, with its polarity bit set. Both frames of a pair have the same word.
    pub fn new(label: Label, rate: Rate, user_bits: UserBits, flags: Flags) -> Word {
        let at = FlagPositions::at(rate);
        let frames = if rate == rate.carrier() { label.frames } else { label.frames / 2 };
        let format = flags.user_format;
        let data = spread(user_bits.0) << 4
            | u64::from(rate.is_drop_frame()) << DROP_FRAME
            | u64::from(flags.colour_frame) << COLOUR_FRAME
            | u64::from(flags.clock_time) << CLOCK_TIME
            | u64::from(matches!(format, UserFormat::Characters | UserFormat::PageLine)) << at.group_0
            | u64::from(matches!(format, UserFormat::Date | UserFormat::PageLine)) << at.group_2;
        let word = Word(data).with_digits(Label { frames, ..label });
        Word(word.0 | u64::from(!word.has_even_zeros()) << at.polarity)
    }

    /// The word with these 64 bits before its sync pattern. Bit 0 is the lowest.
    pub const fn from_data(data: u64) -> Word {
        Word(data)
    }

    /// The 64 bits before the sync pattern. Bit 0 is the lowest.
    pub const fn data(self) -> u64 {
        self.0
    }

    /// All 80 bits. Bit 0, the first to be sent, is the lowest.
    pub const fn bits(self) -> u128 {
        self.0 as u128 | (SYNC as u128) << 64
    }

    /// The label as sent, or `None` if its digits are no time at any rate.
    pub fn label(self) -> Option<Label> {
        let digits = (self.0 & LABEL_MASK).to_le_bytes();
        let field = |at: usize, limit: u8| {
            let value = digits[at + 1] * 10 + digits[at];
            (digits[at] < 10 && value < limit).then_some(value)
        };
        Some(Label {
            frames: field(0, 30)?,
            seconds: field(2, 60)?,
            minutes: field(4, 60)?,
            hours: field(6, 24)?,
            drop_frame: self.bit(DROP_FRAME),
        })
    }

    /// The user bits.
    pub fn user_bits(self) -> UserBits {
        let mut bits = (self.0 & USER_MASK) >> 4;
        bits = (bits | bits >> 4) & 0x00FF_00FF_00FF_00FF;
        bits = (bits | bits >> 8) & 0x0000_FFFF_0000_FFFF;
        UserBits((bits | bits >> 16) as u32)
    }

    /// The flags, from the places that they have at `rate`.
    pub fn flags(self, rate: Rate) -> Flags {
        let at = FlagPositions::at(rate);
        Flags {
            colour_frame: self.bit(COLOUR_FRAME),
            clock_time: self.bit(CLOCK_TIME),
            user_format: match (self.bit(at.group_2), self.bit(at.group_0)) {
                (false, false) => UserFormat::Unspecified,
                (false, true) => UserFormat::Characters,
                (true, false) => UserFormat::Date,
                (true, true) => UserFormat::PageLine,
            },
        }
    }

    /// Whether the polarity bit is right. Many devices never set it.
    pub const fn has_even_zeros(self) -> bool {
        self.bits().count_ones().is_multiple_of(2)
    }

    /// This word with the digits of `label`. No flag changes.
    pub(crate) fn with_digits(self, label: Label) -> Word {
        let fields = [label.frames, label.seconds, label.minutes, label.hours];
        let digits = u32::from_le_bytes(fields.map(|field| (field / 10 % 16) << 4 | (field % 10)));
        Word(self.0 & !LABEL_MASK | spread(digits) & LABEL_MASK)
    }

    /// This word with other user bits. No flag changes.
    pub(crate) fn with_user_bits(self, user_bits: u32) -> Word {
        Word(self.0 & !USER_MASK | spread(user_bits) << 4)
    }

    const fn bit(self, at: u32) -> bool {
        self.0 >> at & 1 == 1
    }
}

/// Moves each nibble to the low half of its own byte.
fn spread(nibbles: u32) -> u64 {
    let mut bits = u64::from(nibbles);
    bits = (bits | bits << 16) & 0x0000_FFFF_0000_FFFF;
    bits = (bits | bits << 8) & 0x00FF_00FF_00FF_00FF;
    (bits | bits << 4) & 0x0F0F_0F0F_0F0F_0F0F
}
