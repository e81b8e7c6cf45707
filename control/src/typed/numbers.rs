//! Numbers with their units, and lengths of time.

use std::ops::RangeInclusive;
use std::time::Duration;

use biphase_dsp::time::{Label, Position, Rate};

/// The peak levels that can be sent, in dBFS.
pub const LEVELS_DB: RangeInclusive<f32> = -90.0..=0.0;
/// The most that the trim can be either way, in milliseconds.
pub const MAX_TRIM_MS: f64 = 500.0;
/// The longest pre-roll, in seconds.
pub const MAX_PRE_ROLL: f64 = 30.0;
/// The sample rates that the generator is specified for.
pub const SAMPLE_RATES: RangeInclusive<u32> = 16_000..=384_000;
const BUFFERS: RangeInclusive<f64> = 16.0..=16_384.0;

/// Lower case, without spaces, and with the comma and minus sign of other keyboards made plain.
pub(super) fn plain(text: &str) -> String {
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
        Some(level) if LEVELS_DB.contains(&(level as f32)) => Ok(level as f32),
        Some(level @ 0.0..=90.0) => Err(format!("full scale is 0 dBFS; did you mean -{level}?")),
        _ => Err("type a peak level from -90 to 0 dBFS, as in -18".to_owned()),
    }
}

/// A sample rate in hertz: `48000`, `48k`, `44.1kHz`, `96`.
pub fn sample_rate(text: &str) -> Result<u32, String> {
    let hertz = number(&plain(text), &["khz", "hz", "k"]).map(|n| if n < 1000.0 { n * 1000.0 } else { n });
    match hertz {
        Some(hertz)
            if SAMPLE_RATES.contains(&(hertz.round() as u32)) && (hertz - hertz.round()).abs() < 1e-6 =>
        {
            Ok(hertz.round() as u32)
        }
        _ => Err("type a sample rate from 16 to 384 kHz, as in 48000 or 44.1k".to_owned()),
    }
}

/// Samples of each channel in a period: `256`, `256 samples`.
pub fn buffer(text: &str) -> Result<u32, String> {
    let samples =
        number(&plain(text), &["samples", "frames"]).filter(|n| BUFFERS.contains(n) && n.fract() == 0.0);
    let (least, most) = BUFFERS.into_inner();
    samples
        .map(|samples| samples as u32)
        .ok_or(format!("type a number of samples from {least} to {most}, as in 256"))
}

/// How much earlier to send: `2.5`, `-2,5 ms`.
pub fn trim(text: &str) -> Result<Position, String> {
    let trim = number(&plain(text), &["ms"]).filter(|ms| ms.abs() <= MAX_TRIM_MS);
    let trim = trim
        .ok_or(format!("type milliseconds from -{MAX_TRIM_MS} to {MAX_TRIM_MS}; for more, use an offset"))?;
    Ok(Position::from_seconds(trim / 1e3))
}

/// A length as for [`seconds`], of which the longest is for ever.
pub fn length(text: &str) -> Result<Duration, String> {
    seconds(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A length, `none` or `forever`.
pub fn freewheel(text: &str) -> Result<Duration, String> {
    match plain(text).replace('-', "").as_str() {
        "forever" | "inf" | "infinite" => Ok(Duration::MAX),
        _ if is_no_time(text) => Ok(Duration::ZERO),
        _ => length(text).map_err(|error| format!("{error}, or none or forever")),
    }
}

/// Seconds from none to [`MAX_PRE_ROLL`].
pub fn pre_roll(text: &str) -> Result<f64, String> {
    let seconds = if is_no_time(text) { Some(0.0) } else { seconds(text).ok() };
    seconds
        .filter(|&seconds| seconds <= MAX_PRE_ROLL)
        .ok_or(format!("type a length from 0 to {MAX_PRE_ROLL}s, as in 5s"))
}

fn is_no_time(text: &str) -> bool {
    let plain = plain(text);
    ["none", "off"].contains(&&*plain) || number(&plain, &["ms", "m", "s"]) == Some(0.0)
}

/// On or off, in any of the usual words.
pub fn switch(text: &str) -> Result<bool, String> {
    match plain(text).as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err("type true or false".to_owned()),
    }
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

pub(super) fn sum_of_units(mut text: &str) -> Option<f64> {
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
    fn levels_and_sample_rates_are_taken_as_typed() {
        for text in ["-18", "-18dB", "−18 dBFS", "-18,0"] {
            assert_eq!(level(text), Ok(-18.0), "{text}");
        }
        assert!(level("18").unwrap_err().contains("-18"));
        for text in ["44100", "44.1k", "44,1 kHz", "44,100", "44100Hz", "44.1"] {
            assert_eq!(sample_rate(text), Ok(44_100), "{text}");
        }
        assert!(sample_rate("8k").is_err() && sample_rate("768000").is_err() && level("nan").is_err());
    }
}
