//! Values as people type them on a command line. Each parser fits clap's `value_parser`.

use std::num::NonZeroUsize;

use biphase_control::TypedChannel;
use biphase_dsp::time::{Label, LabelError, Position, Rate};

/// Lower case, without spaces, and with the comma and minus sign of other keyboards made plain.
fn plain(text: &str) -> String {
    let mut plain = text.to_lowercase().replace(['−', '–'], "-").replace(',', ".");
    plain.retain(|c| !c.is_whitespace());
    plain
}

/// The number before one of `units`, or before nothing.
fn number(text: &str, units: &[&str]) -> Option<f64> {
    let digits = units.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text);
    digits.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A peak level in dBFS: `-18`, `-18dB`, `-18 dBFS`.
pub fn level(text: &str) -> Result<f32, String> {
    match number(&plain(text), &["dbfs", "db"]) {
        Some(level @ -90.0..=0.0) => Ok(level as f32),
        Some(level @ 0.0..=90.0) => Err(format!("full scale is 0 dBFS; did you mean -{level}?")),
        _ => Err("type a peak level from -90 to 0 dBFS, as in -18".to_owned()),
    }
}

/// A sample rate in hertz: `48000`, `48k`, `44.1kHz`, `96`.
pub fn sample_rate(text: &str) -> Result<u32, String> {
    let hertz = number(&plain(text), &["khz", "hz", "k"]).map(|n| if n < 1000.0 { n * 1000.0 } else { n });
    match hertz {
        Some(hertz @ 16_000.0..=384_000.0) if (hertz - hertz.round()).abs() < 1e-6 => {
            Ok(hertz.round() as u32)
        }
        _ => Err("type a sample rate from 16 to 384 kHz, as in 48000 or 44.1k".to_owned()),
    }
}

/// Which channel to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Channel {
    /// Whichever carries code.
    #[default]
    Auto,
    /// Counted from 1.
    Number(NonZeroUsize),
}

impl Channel {
    /// The channel counted from 0, unless it is left open.
    pub fn index(self) -> Option<usize> {
        match self {
            Channel::Auto => None,
            Channel::Number(number) => Some(number.get() - 1),
        }
    }
}

/// A channel of a file: a number from 1, a subframe counted from the first, `left`, `right` or `auto`.
pub fn channel(text: &str) -> Result<Channel, String> {
    if plain(text) == "auto" {
        return Ok(Channel::Auto);
    }
    let typed: TypedChannel = text.parse().map_err(|error| format!("{error}, or auto"))?;
    Ok(Channel::Number(NonZeroUsize::MIN.saturating_add(typed.index(0))))
}

/// Real seconds, more than none: `90`, `90s`, `10 min`, `1h30m`, `1m30`, `1.5h`, `500ms`, `1:30`.
pub fn seconds(text: &str) -> Result<f64, String> {
    let plain = plain(text);
    let total = match plain.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => sum_of_units(&format!("{hours}h{minutes}m{seconds}s")),
        [minutes, seconds] => sum_of_units(&format!("{minutes}m{seconds}s")),
        _ => sum_of_units(&plain),
    };
    let positive = total.filter(|total| total.is_finite() && *total > 0.0);
    positive.ok_or_else(|| format!("\"{}\" is not a length; type one such as 90s, 10m or 1h30m", text.trim()))
}

fn sum_of_units(mut text: &str) -> Option<f64> {
    let (mut total, mut last_unit) = (0.0, f64::INFINITY);
    while !text.is_empty() {
        let (count, rest) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let (name, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let unit = match name {
            "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "ms" => 0.001,
            "" if last_unit == 3600.0 => 60.0,
            "" => 1.0,
            _ => return None,
        };
        if unit >= last_unit || count.contains('-') {
            return None;
        }
        total += count.parse::<f64>().ok()? * unit;
        (text, last_unit) = (rest, unit);
    }
    Some(total)
}

/// The first label to send. The rate decides how it counts, so a semicolon that says otherwise gets a warning.
pub fn start(text: &str, rate: Rate) -> Result<Label, LabelError> {
    let label = Label::parse(text, rate)?;
    let dropping = Rate::ALL.iter().find(|other| other.is_drop_frame() && other.fps() == rate.fps());
    if let Some(dropping) = dropping.filter(|_| text.contains(';') && !rate.is_drop_frame()) {
        crate::note(&format!(
            "warning: {rate} is non-drop, so the start is {label}; for drop frame use --rate {dropping}"
        ));
    }
    Ok(label)
}

/// A length of code: real time as for [`seconds`], frames (`250f`), or a label counted at `rate`.
pub fn duration(text: &str, rate: Rate) -> Result<Position, String> {
    let (plain, text) = (plain(text), text.trim());
    let marks = plain.matches([':', ';', '.']).count();
    let has_units = plain.contains(char::is_alphabetic);
    // Frames have two digits, so `0:00:02.5` and `0:00:02.500` are decimals.
    let has_decimals = plain.contains(':') && plain.rsplit_once('.').is_some_and(|(_, last)| last.len() != 2);
    // Eight bare digits would be months of seconds, so they are a label typed on a keypad.
    let is_label = !has_units && !has_decimals && (marks >= 2 || (marks == 0 && plain.len() == 8));
    let frames = if let Some(count) = ["frames", "frame", "f"].iter().find_map(|f| plain.strip_suffix(f)) {
        count.parse().map_err(|_| format!("\"{text}\" is not a whole number of frames"))?
    } else if is_label {
        let after_a_day = text.strip_prefix("24").map(|rest| Label::parse(&format!("00{rest}"), rate));
        match after_a_day {
            Some(Ok(label)) => rate.frames_per_day() + label.frame_count(rate),
            // Drop frame has no 00:01:00;00, but as a length that plainly means up to the next label.
            _ => {
                let every_number = Rate::ALL.iter().find(|r| r.count() == rate.count() && !r.is_drop_frame());
                let label = Label::parse(text, *every_number.unwrap_or(&rate)).map_err(|e| e.to_string())?;
                label.nearest(rate).frame_count(rate)
            }
        }
    } else {
        return seconds(text).map(Position::from_seconds);
    };
    if frames <= 0 {
        return Err(format!("\"{text}\" is no length at all; type one such as 90s or 00:01:30:00"));
    }
    Ok(Position::from_frames(frames, rate))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_taken_as_typed() {
        for text in [
            "90",
            "90s",
            "90 Sec",
            "1m30",
            "1m 30s",
            "1,5min",
            "1:30",
            "0:01:30",
            "0:01:30.000",
            "00013000",
            "2250f",
        ] {
            assert_eq!(duration(text, Rate::Fps25), Ok(Position::from_seconds(90.0)), "{text}");
        }
        assert_eq!(duration("00:00:02.5", Rate::Fps25), Ok(Position::from_seconds(2.5)));
        assert_eq!(seconds("1h30"), Ok(5400.0));
        assert_eq!(duration("24:00:00:00", Rate::Fps25), Ok(Position::from_seconds(86_400.0)));
        assert_eq!(duration("00:01:00;00", Rate::Fps29_97Df).map(|d| d.frames(Rate::Fps29_97Df)), Ok(1800));
        for text in ["", "0", "-5", "5x", "1s1h", "nan", "inf", "1.5f", "0f", "00:00:00:00", "00:00:01:25"] {
            assert!(duration(text, Rate::Fps25).is_err(), "{text}");
        }
    }

    #[test]
    fn levels_sample_rates_and_channels_are_taken_as_typed() {
        for text in ["-18", "-18dB", "−18 dBFS", "-18,0"] {
            assert_eq!(level(text), Ok(-18.0), "{text}");
        }
        assert!(level("18").unwrap_err().contains("-18"));
        for text in ["44100", "44.1k", "44,1 kHz", "44,100", "44100Hz", "44.1"] {
            assert_eq!(sample_rate(text), Ok(44_100), "{text}");
        }
        assert!(sample_rate("8k").is_err() && sample_rate("768000").is_err() && level("nan").is_err());
        assert_eq!(["Auto", "2", "R"].map(|text| channel(text).unwrap().index()), [None, Some(1), Some(1)]);
        assert!(channel("0").is_err());
    }
}
