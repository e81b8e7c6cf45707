use std::fmt;
use std::str::FromStr;

use super::parse::{ParseError, plain};

/// What the four programme channels hold: the guideline's eight allocations, and RP 89's two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Allocation {
    /// A mono mix and international sound.
    Mono,
    /// A stereo mix and stereo international sound.
    Stereo,
    /// Two stereo programmes.
    TwoStereo,
    /// Mono, with the commentary apart.
    MonoCommentary,
    /// Two commentaries and stereo international sound.
    TwoCommentaries,
    /// Stereo commentary and stereo international sound.
    StereoCommentary,
    /// Commentary, music and two effects channels.
    NonMixed,
    /// A stereo mix and a second audio programme.
    StereoSap,
    /// RP 89: left on the first track, right on the second.
    TwoTrackStereo,
    /// RP 89: one mono programme on both tracks, in phase.
    TwoTrackMono,
}

const BLANK: &str = "";
const TABLE: [(Allocation, &str, [&str; 4]); 10] = [
    (Allocation::Mono, "mono", ["Mix", BLANK, "International", BLANK]),
    (Allocation::Stereo, "stereo", ["Mix L", "Mix R", "International L", "International R"]),
    (Allocation::TwoStereo, "two-stereo", ["First L", "First R", "Second L", "Second R"]),
    (Allocation::MonoCommentary, "mono-commentary", ["Commentary", BLANK, "International", BLANK]),
    (
        Allocation::TwoCommentaries,
        "two-commentaries",
        ["First commentary", "Second commentary", "International L", "International R"],
    ),
    (
        Allocation::StereoCommentary,
        "stereo-commentary",
        ["Commentary L", "Commentary R", "International L", "International R"],
    ),
    (Allocation::NonMixed, "non-mixed", ["Commentary", "Music", "Effects 1", "Effects 2"]),
    (Allocation::StereoSap, "stereo-sap", ["Mix L", "Mix R", "SAP", BLANK]),
    (Allocation::TwoTrackStereo, "two-track-stereo", ["Left", "Right", BLANK, BLANK]),
    (Allocation::TwoTrackMono, "two-track-mono", ["Mono", "Mono", BLANK, BLANK]),
];

impl Allocation {
    /// Every allocation, in the guideline's order and then RP 89's.
    pub fn all() -> impl Iterator<Item = Allocation> {
        TABLE.into_iter().map(|(allocation, ..)| allocation)
    }

    /// The name of each programme channel, or `None` where it is to be blank.
    pub fn names(self) -> [Option<&'static str>; 4] {
        TABLE[self as usize].2.map(|name| Some(name).filter(|&name| name != BLANK))
    }
}

impl fmt::Display for Allocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TABLE[*self as usize].1)
    }
}

impl FromStr for Allocation {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Allocation, ParseError> {
        let expected = "an allocation; use mono, stereo, two-stereo, mono-commentary, two-commentaries, \
            stereo-commentary, non-mixed, stereo-sap, two-track-stereo or two-track-mono";
        let named = Allocation::all().find(|&allocation| plain(TABLE[allocation as usize].1) == plain(text));
        named.ok_or_else(|| ParseError::new(text, expected))
    }
}
