//! The ways in which a label can be shown.

use biphase_dsp::time::{Label, Rate};

/// What the digits count, from midnight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeFormat {
    /// `01:00:00:00`.
    #[default]
    Timecode,
    /// Frames.
    Frames,
    /// Real seconds.
    Seconds,
    /// Feet and frames of 35 mm film.
    Feet35,
    /// Feet and frames of 16 mm film.
    Feet16,
    /// Feet and frames of Super 8 film.
    FeetSuper8,
}

impl TimeFormat {
    /// Every format, in the order that the key steps through them.
    pub const ALL: [TimeFormat; 6] = [
        TimeFormat::Timecode,
        TimeFormat::Frames,
        TimeFormat::Seconds,
        TimeFormat::Feet35,
        TimeFormat::Feet16,
        TimeFormat::FeetSuper8,
    ];

    /// The name on the panel.
    pub const fn name(self) -> &'static str {
        ["Time code", "Frames", "Seconds", "Feet, 35 mm", "Feet, 16 mm", "Feet, Super 8"][self as usize]
    }

    /// The time, padded with spaces to a width that is the same all day.
    pub fn text(self, label: Label, rate: Rate) -> String {
        let frames = label.frame_count(rate);
        let feet = |per_foot: i64| format!("{:6}+{:02}", frames / per_foot, frames % per_foot);
        match self {
            TimeFormat::Timecode => label.to_string(),
            TimeFormat::Frames => format!("{frames:8}"),
            TimeFormat::Seconds => format!("{:9.3}", label.position(rate).seconds()),
            TimeFormat::Feet35 => feet(16),
            TimeFormat::Feet16 => feet(40),
            TimeFormat::FeetSuper8 => feet(72),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_hour_is_shown_in_each_unit_and_the_width_never_changes() {
        let texts =
            |text, rate| TimeFormat::ALL.map(|format| format.text(Label::parse(text, rate).unwrap(), rate));
        let hour = texts("01:00:00:01", Rate::Fps23_976);
        assert_eq!(hour, ["01:00:00:01", "   86401", " 3603.642", "  5400+01", "  2160+01", "  1200+01"]);
        for text in [texts("0", Rate::Fps24), texts("23:59:59:59", Rate::Fps59_94)] {
            assert_eq!(text.map(|text| text.len()), hour.clone().map(|text| text.len()));
        }
    }
}
