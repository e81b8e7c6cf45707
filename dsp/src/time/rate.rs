use std::fmt;
use std::str::FromStr;

/// A frame rate: how frames are counted, and how fast they really pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rate {
    /// 24000/1001 frames a second.
    Fps23_976,
    /// 24 frames a second.
    Fps24,
    /// 25 frames a second.
    Fps25,
    /// 30000/1001 frames a second, every number used.
    Fps29_97,
    /// 30000/1001 frames a second, drop frame.
    Fps29_97Df,
    /// 30 frames a second.
    Fps30,
    /// 30 frames a second, drop frame.
    Fps30Df,
    /// 48000/1001 frames a second, sent as pairs.
    Fps47_952,
    /// 48 frames a second, sent as pairs.
    Fps48,
    /// 50 frames a second, sent as pairs.
    Fps50,
    /// 60000/1001 frames a second, sent as pairs.
    Fps59_94,
    /// 60000/1001 frames a second, drop frame, sent as pairs.
    Fps59_94Df,
    /// 60 frames a second, sent as pairs.
    Fps60,
}

struct Facts {
    name: &'static str,
    count: u8,
    pulled_down: bool,
    drop_frame: bool,
}

impl Rate {
    /// Every rate, slowest first.
    pub const ALL: &'static [Rate] = &[
        Rate::Fps23_976,
        Rate::Fps24,
        Rate::Fps25,
        Rate::Fps29_97,
        Rate::Fps29_97Df,
        Rate::Fps30,
        Rate::Fps30Df,
        Rate::Fps47_952,
        Rate::Fps48,
        Rate::Fps50,
        Rate::Fps59_94,
        Rate::Fps59_94Df,
        Rate::Fps60,
    ];

    const fn facts(self) -> Facts {
        let (name, count, pulled_down, drop_frame) = match self {
            Rate::Fps23_976 => ("23.976", 24, true, false),
            Rate::Fps24 => ("24", 24, false, false),
            Rate::Fps25 => ("25", 25, false, false),
            Rate::Fps29_97 => ("29.97", 30, true, false),
            Rate::Fps29_97Df => ("29.97df", 30, true, true),
            Rate::Fps30 => ("30", 30, false, false),
            Rate::Fps30Df => ("30df", 30, false, true),
            Rate::Fps47_952 => ("47.952", 48, true, false),
            Rate::Fps48 => ("48", 48, false, false),
            Rate::Fps50 => ("50", 50, false, false),
            Rate::Fps59_94 => ("59.94", 60, true, false),
            Rate::Fps59_94Df => ("59.94df", 60, true, true),
            Rate::Fps60 => ("60", 60, false, false),
        };
        Facts { name, count, pulled_down, drop_frame }
    }

    /// The rate with this count, speed and numbering, if there is one.
    pub(crate) fn find(count: u8, pulled_down: bool, drop_frame: bool) -> Option<Rate> {
        Rate::ALL.iter().copied().find(|rate| {
            let facts = rate.facts();
            (facts.count, facts.pulled_down, facts.drop_frame) == (count, pulled_down, drop_frame)
        })
    }

    /// Frames counted in each second of a label: 30 at 29.97.
    pub const fn count(self) -> u8 {
        self.facts().count
    }

    /// Whether some frame numbers are left out, to keep labels near the clock.
    pub const fn is_drop_frame(self) -> bool {
        self.facts().drop_frame
    }

    /// Whether frames pass 1000/1001 as fast as they are counted.
    pub const fn is_pulled_down(self) -> bool {
        self.facts().pulled_down
    }

    /// Frames in a real second, as a numerator and a denominator.
    pub const fn ratio(self) -> (u32, u32) {
        let count = self.count() as u32;
        if self.is_pulled_down() { (count * 1000, 1001) } else { (count, 1) }
    }

    /// Frames in a real second.
    pub fn fps(self) -> f64 {
        let (frames, seconds) = self.ratio();
        f64::from(frames) / f64::from(seconds)
    }

    /// The rate of the words on the wire: 25 for 50, which sends one word for each pair of frames.
    pub const fn carrier(self) -> Rate {
        match self {
            Rate::Fps47_952 => Rate::Fps23_976,
            Rate::Fps48 => Rate::Fps24,
            Rate::Fps50 => Rate::Fps25,
            Rate::Fps59_94 => Rate::Fps29_97,
            Rate::Fps59_94Df => Rate::Fps29_97Df,
            Rate::Fps60 => Rate::Fps30,
            single => single,
        }
    }

    /// Frames from one midnight to the next.
    pub const fn frames_per_day(self) -> i64 {
        self.frames_per_ten_minutes() * 144
    }

    pub(crate) const fn frames_per_ten_minutes(self) -> i64 {
        self.count() as i64 * 600 - 9 * self.dropped() as i64
    }

    /// Numbers left out at the start of nine minutes in ten.
    pub(crate) const fn dropped(self) -> u8 {
        if self.is_drop_frame() { self.count() / 15 } else { 0 }
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}

/// Text that names no rate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "\"{0}\" is not a frame rate; use 23.976, 24, 25, 29.97, 29.97df, 30, 30df, \
     47.952, 48, 50, 59.94, 59.94df or 60"
)]
pub struct RateError(String);

/// Takes `29.97df`, `29,97 DF`, `23.98`, `25 fps`, `30000/1001 NDF` and the like.
impl FromStr for Rate {
    type Err = RateError;

    fn from_str(text: &str) -> Result<Rate, RateError> {
        parse(text).ok_or_else(|| RateError(text.trim().to_owned()))
    }
}

fn parse(text: &str) -> Option<Rate> {
    let mut plain = text.to_lowercase().replace(',', ".").replace("fps", "");
    plain.retain(|c| !c.is_whitespace() && !"-_()".contains(c));
    let (number, suffix) = plain.split_at(plain.find(char::is_alphabetic).unwrap_or(plain.len()));
    let drop_frame = match suffix {
        "d" | "df" | "drop" | "dropframe" => true,
        "" | "p" | "nd" | "ndf" | "nondrop" | "nondropframe" => false,
        _ => return None,
    };
    let fps = match number.split_once('/') {
        Some((frames, seconds)) => frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?,
        None => number.parse().ok()?,
    };
    let named = |rate: &Rate| rate.is_drop_frame() == drop_frame && (rate.fps() - fps).abs() < 0.01;
    Rate::ALL.iter().copied().find(named)
}
