//! Offsets, and what to say of a label that does not mean what it seems to.

use biphase_dsp::time::{Label, LabelError, Position, Rate};

use super::numbers::{duration, plain, sum_of_units};

const MINUS: [char; 4] = ['-', '−', '–', '－'];
/// What an offset may begin with, on any keyboard.
pub const SIGNS: [char; 6] = ['+', '＋', MINUS[0], MINUS[1], MINUS[2], MINUS[3]];
/// A day of time code at the slowest rates, and some to spare.
const LONGEST_OFFSET_SECONDS: f64 = 1e5;

/// A signed distance: real time with a unit, as in `-1.5s` or `+40ms`, or time code if there is a rate.
pub fn offset(text: &str, rate: Option<Rate>) -> Result<Position, String> {
    let text = text.trim();
    let size = text.strip_prefix(SIGNS).unwrap_or(text);
    let size = match rate {
        _ if size.ends_with(char::is_alphabetic) => sum_of_units(&plain(size))
            .filter(|seconds| *seconds < LONGEST_OFFSET_SECONDS)
            .map(Position::from_seconds)
            .ok_or(format!(
                "\"{text}\" is not an offset of up to a day; type one such as -1.5s or +00:00:01:00"
            ))?,
        Some(rate) => Label::parse(size, rate).map_err(|error| error.to_string())?.position(rate),
        // An hour of time code is 3.6 s longer at 29.97 than at 25.
        None if Label::parse(size, Rate::Fps25) == Ok(Label::default()) => Position::ZERO,
        None => {
            return Err(
                "an offset in time code needs a rate; set one, or type seconds, as in -1.5s".to_owned()
            );
        }
    };
    Ok(if text.starts_with(MINUS) { -size } else { size })
}

/// A label that is kept with no rate. Every label exists at 60 frames a second.
pub fn any_label(text: &str) -> Result<Label, String> {
    Label::parse(text, Rate::Fps60).map_err(|error| match error {
        LabelError::Missing { nearest, .. } => format!("no frame has that label; the nearest is {nearest}"),
        _ => "type hours, minutes, seconds and frames, as in 01:00:00:00".to_owned(),
    })
}

/// A length of up to a day: `3:20`, `3m20s`, or time code. One with frames in it needs a rate.
pub fn song_length(text: &str, rate: Option<Rate>) -> Result<Position, String> {
    let length = duration(text, rate.unwrap_or(Rate::Fps60))?;
    if rate.is_none() && duration(text, Rate::Fps25) != Ok(length) {
        return Err("a length with frames in it needs a rate; set one, or type it as 3:20.5".to_owned());
    }
    // It is written in milliseconds, and must read back the same.
    let seconds = (length.seconds() * 1e3).round().max(1.0) / 1e3;
    (seconds < LONGEST_OFFSET_SECONDS)
        .then(|| Position::from_seconds(seconds))
        .ok_or("that is over a day".to_owned())
}

/// A length with its units, which a spreadsheet cannot take for a time of day: `3m20.5s`.
pub fn song_length_text(length: Position) -> String {
    let milliseconds = (length.seconds() * 1e3).round() as i64;
    format!("{}m{}s", milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3)
}

/// The offset with its sign, in seconds, which need no rate.
pub fn offset_in_seconds(offset: Position) -> String {
    format!("{:+}s", offset.seconds())
}

/// The offset with its sign: as time code if it is a whole number of frames, and otherwise in seconds.
pub fn offset_text(offset: Position, rate: Rate) -> String {
    let frames = (offset.seconds() * rate.fps()).round() as i64;
    // A host keeps it in 32-bit floats.
    if (offset - Position::from_frames(frames, rate)).seconds().abs() > 1e-5 {
        return format!("{:+.3}s", offset.seconds());
    }
    format!("{}{}", if frames < 0 { '-' } else { '+' }, Label::from_frame_count(frames.abs(), rate))
}

/// The rate decides how a label counts, so a semicolon that says otherwise gets a warning.
pub fn semicolon_warning(text: &str, rate: Rate) -> Option<String> {
    let label = Label::parse(text.trim().trim_start_matches(SIGNS), rate).ok()?;
    let way_out = match Rate::ALL.iter().find(|other| other.is_drop_frame() && other.fps() == rate.fps()) {
        Some(dropping) => format!("for drop frame use --rate {dropping}"),
        None => format!("a semicolon means drop frame, as at --rate {}", Rate::Fps29_97Df),
    };
    (text.contains([';', '；']) && !rate.is_drop_frame())
        .then(|| format!("{rate} is non-drop, so this is {label}; {way_out}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_reads_back_as_it_is_shown_and_as_it_is_saved() {
        for &rate in Rate::ALL {
            for frames in [0, 1, -1, 1_799, -1_800, 107_892, 1 - rate.frames_per_day()] {
                let exact = Position::from_frames(frames, rate);
                assert_eq!(offset(&offset_text(exact, rate), Some(rate)), Ok(exact), "{rate}");
                assert_eq!(offset(&offset_in_seconds(exact), None), Ok(exact), "{rate}");
            }
        }
        let at_25 = |text| offset(text, Some(Rate::Fps25)).map(Position::seconds);
        assert_eq!(
            [" − 1.00.00 ", "-2", "+40 ms", "-1,5s", "1h"].map(at_25),
            [-3600.0, -0.08, 0.04, -1.5, 3600.0].map(Ok)
        );
        assert!(["--2", "-1x", "99h", "+-1s"].into_iter().all(|text| at_25(text).is_err()));
        assert!(offset("1:00:00:00", None).unwrap_err().contains("needs a rate"));
    }
}
