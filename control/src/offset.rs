//! A signed distance, spelled as time code.

use biphase_dsp::time::{Label, LabelError, Position, Rate};

/// The most that the trim can be either way, in milliseconds.
pub const MAX_TRIM_MS: f64 = 500.0;

/// Reads a label with or without a sign, such as `-00:00:01:00`.
pub fn parse_offset(text: &str, rate: Rate) -> Result<Position, LabelError> {
    let text = text.trim();
    match text.strip_prefix(['-', '−', '–', '－']) {
        Some(rest) => Ok(-Label::parse(rest, rate)?.position(rate)),
        None => Ok(Label::parse(text.strip_prefix(['+', '＋']).unwrap_or(text), rate)?.position(rate)),
    }
}

/// The offset with its sign, to the nearest frame.
pub fn offset_text(offset: Position, rate: Rate) -> String {
    let frames = (offset.seconds() * rate.fps()).round() as i64;
    format!("{}{}", if frames < 0 { '-' } else { '+' }, Label::from_frame_count(frames.abs(), rate))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_reads_back_as_it_is_shown() {
        for &rate in Rate::ALL {
            for frames in [0, 1, -1, 1_799, -1_800, 107_892, 1 - rate.frames_per_day()] {
                let offset = Position::from_frames(frames, rate);
                assert_eq!(parse_offset(&offset_text(offset, rate), rate), Ok(offset), "{rate}");
            }
        }
        assert_eq!(parse_offset(" − 1.00.00 ", Rate::Fps25), Ok(Position::from_seconds(-3600.0)));
        assert_eq!(parse_offset("-2", Rate::Fps25), Ok(Position::from_seconds(-0.08)));
        assert!(parse_offset("--2", Rate::Fps25).is_err());
    }
}
