//! The values of the menu parameters. Projects store their ids, and CLAP automation their places,
//! so an id never changes and a new value goes at the end.

use biphase_dsp::aes::{Allocation, PairMode};
use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::Rate;
use nice_plug::prelude::Enum;

/// Declares a parameter's values: each with its id, its name and the setting that it stands for.
macro_rules! choices {
    ($choice:ident for $setting:ty; $($variant:ident: $id:tt, $name:tt => $value:expr,)*) => {
        #[derive(Clone, Copy, Debug, Enum, PartialEq, Eq)]
        pub enum $choice {
            $(#[id = $id] #[name = $name] $variant,)*
        }

        impl $choice {
            pub fn setting(self) -> $setting {
                match self {
                    $(Self::$variant => $value,)*
                }
            }

            pub fn of(setting: $setting) -> Option<Self> {
                [$(Self::$variant,)*].into_iter().find(|choice| choice.setting() == setting)
            }
        }
    };
}

choices! {
    ModeChoice for Mode;
    Read: "read", "Read" => Mode::Read,
    Generate: "generate", "Generate" => Mode::Generate,
    Regenerate: "regenerate", "Regenerate" => Mode::Regenerate,
    Jam: "jam", "Jam" => Mode::Jam,
}

choices! {
    RateChoice for Option<Rate>;
    Auto: "auto", "Auto" => None,
    Fps23_976: "23.976", "23.976" => Some(Rate::Fps23_976),
    Fps24: "24", "24" => Some(Rate::Fps24),
    Fps25: "25", "25" => Some(Rate::Fps25),
    Fps29_97: "29.97", "29.97" => Some(Rate::Fps29_97),
    Fps29_97Df: "29.97df", "29.97 DF" => Some(Rate::Fps29_97Df),
    Fps30: "30", "30" => Some(Rate::Fps30),
    Fps30Df: "30df", "30 DF" => Some(Rate::Fps30Df),
    Fps47_952: "47.952", "47.952" => Some(Rate::Fps47_952),
    Fps48: "48", "48" => Some(Rate::Fps48),
    Fps50: "50", "50" => Some(Rate::Fps50),
    Fps59_94: "59.94", "59.94" => Some(Rate::Fps59_94),
    Fps59_94Df: "59.94df", "59.94 DF" => Some(Rate::Fps59_94Df),
    Fps60: "60", "60" => Some(Rate::Fps60),
}

choices! {
    FormatChoice for UserFormat;
    Hex: "hex", "Hex" => UserFormat::Unspecified,
    Text: "text", "Text" => UserFormat::Characters,
    Date: "date", "Date" => UserFormat::Date,
}

choices! {
    InputsChoice for Option<bool>;
    Off: "off", "Off" => None,
    Two: "two", "Two" => Some(false),
    Four: "four", "Four" => Some(true),
}

choices! {
    PairModeChoice for PairMode;
    NotIndicated: "not-indicated", "Not Indicated" => PairMode::NotIndicated,
    TwoChannel: "two-channel", "Two Channel" => PairMode::TwoChannel,
    Mono: "mono", "Mono" => PairMode::Mono,
    PrimarySecondary: "primary-secondary", "Primary/Secondary" => PairMode::PrimarySecondary,
    Stereo: "stereo", "Stereo" => PairMode::Stereo,
    Undefined: "undefined", "Undefined" => PairMode::Undefined,
}

choices! {
    AllocationChoice for Option<Allocation>;
    None: "none", "None" => None,
    Mono: "mono", "Mono" => Some(Allocation::Mono),
    Stereo: "stereo", "Stereo" => Some(Allocation::Stereo),
    TwoStereo: "two-stereo", "Two Stereo" => Some(Allocation::TwoStereo),
    MonoCommentary: "mono-commentary", "Mono Commentary" => Some(Allocation::MonoCommentary),
    TwoCommentaries: "two-commentaries", "Two Commentaries" => Some(Allocation::TwoCommentaries),
    StereoCommentary: "stereo-commentary", "Stereo Commentary" => Some(Allocation::StereoCommentary),
    NonMixed: "non-mixed", "Non-Mixed" => Some(Allocation::NonMixed),
    StereoSap: "stereo-sap", "Stereo and SAP" => Some(Allocation::StereoSap),
    TwoTrackStereo: "two-track-stereo", "Two-Track Stereo" => Some(Allocation::TwoTrackStereo),
    TwoTrackMono: "two-track-mono", "Two-Track Mono" => Some(Allocation::TwoTrackMono),
}
