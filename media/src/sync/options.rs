//! How a shoot is to be laid out.

use std::str::FromStr;

use biphase_dsp::time::{Rate, UserBits};
use jiff::civil::Date;

/// What holds for every clip.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The channel with the code, counted from 0. With `None` it is searched for.
    pub channel: Option<usize>,
    /// The rate of any code or stamp that cannot show its own.
    pub rate: Option<Rate>,
    /// With `None`, it is the rate that most of the picture has.
    pub timeline_rate: Option<Rate>,
    /// What tells the days apart.
    pub dates: Dates,
    /// Longer gaps between takes are shortened to this many seconds.
    pub longest_gap: Option<f64>,
}

/// What gives the date of a clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dates {
    /// User bits that are flagged as a date, and else the file.
    #[default]
    Auto,
    /// Nothing: all was shot within 24 hours.
    Ignored,
    /// User bits with this letter for each hex digit (`Y`, `M`, `D`, or `X` for any other), and else as `Auto`.
    Digits([u8; 8]),
}

impl Dates {
    /// The date in `bits`, if the user has said how they hold one.
    pub(super) fn in_user_bits(self, bits: UserBits) -> Option<Date> {
        let Dates::Digits(letters) = self else { return None };
        let text = bits.to_string();
        let field = |wanted: u8| {
            let digits = text.chars().zip(letters).filter(|(_, letter)| *letter == wanted);
            digits.map(|(digit, _)| digit).collect::<String>().parse::<i16>().ok()
        };
        let year = field(b'Y').map(|year| if year < 100 { year + 2000 } else { year })?;
        Date::new(year, field(b'M')? as i8, field(b'D')? as i8).ok()
    }
}

/// Takes `auto`, `none`, or a layout such as `YYYYMMDD` or `dd:mm:yy:xx`.
impl FromStr for Dates {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Dates, &'static str> {
        const HELP: &str = "type auto, none, or the eight digits of the user bits as in YYYYMMDD or DDMMYYXX";
        let mut plain = text.to_ascii_uppercase().replace('U', "X");
        plain.retain(char::is_alphanumeric);
        let count = |letter: char| plain.matches(letter).count();
        match text.trim().to_ascii_lowercase().as_str() {
            "auto" => Ok(Dates::Auto),
            "none" | "off" | "ignore" => Ok(Dates::Ignored),
            _ if matches!(['Y', 'M', 'D', 'X'].map(count), [4, 2, 2, 0] | [2, 2, 2, 2]) => {
                plain.as_bytes().try_into().map(Dates::Digits).map_err(|_| HELP)
            }
            _ => Err(HELP),
        }
    }
}
