//! The header of any other kind of file, through the user's ffprobe.

use std::path::Path;

use biphase_dsp::time::Position;

use super::facts::{Header, OwnStamp, Source};
use super::mxf;
use crate::ffmpeg::{Probe, StreamInfo};
use crate::mp4::Timecode;
use crate::rates;
use crate::tracks::{Picture, Span};

pub fn read(path: &Path) -> Header {
    let probe = match Probe::new(path) {
        Ok(probe) => probe,
        Err(failure) => return Header { unknown: Some(failure.to_string()), ..Header::default() },
    };
    let tag = |key: &str| probe.tag(key).or(probe.tag(&key.to_uppercase()));
    let picture = probe.picture().and_then(|stream| {
        let (fps, width, height) = (fps(stream)?, stream.width, stream.height);
        Some(Picture { fps, width, height, span: span(&probe, stream), missing: 0.0 })
    });
    let source = if probe.format.format_name.starts_with("mxf") { Source::Mxf } else { Source::Tag };
    let counted = (source == Source::Mxf).then(|| mxf::timecode_fps(path)).flatten();
    let label =
        tag("timecode").zip(counted.or(picture.map(|picture| picture.fps))).and_then(|(text, fps)| {
            let fields: Vec<u8> =
                text.split([':', ';', '.']).map(|field| field.parse().ok()).collect::<Option<_>>()?;
            let timecode = Timecode::from_fields(fields.try_into().ok()?, fps, text.contains([';', '.']))?;
            Some(OwnStamp {
                source,
                position: timecode.position(),
                rate: timecode.rate(),
                text: timecode.to_string(),
            })
        });
    // FLAC and Wave64 files carry over the field of `bext`.
    let reference = tag("time_reference").zip(probe.sound(0)).and_then(|(samples, sound)| {
        let position = Position::from_samples(samples.parse().ok()?, sound.sample_rate.parse().ok()?);
        Some(OwnStamp::new(Source::Tag, position, None))
    });
    let made = tag("creation_time").or(tag("modification_date"));
    Header {
        picture,
        sounds: probe.sounds().map(|stream| span(&probe, stream)).collect(),
        stamp: label.or(reference),
        made: made.and_then(|text| text.get(..19)?.parse().ok()),
        device: tag("product_name").cloned(),
        ..Header::default()
    }
}

/// Matroska gives a length only for the whole file, which counts from zero.
fn span(probe: &Probe, stream: &StreamInfo) -> Span {
    let whole = || probe.format.duration.parse().map_or(0.0, |whole: f64| (whole - stream.start()).max(0.0));
    Span { start: stream.start(), seconds: if stream.seconds() > 0.0 { stream.seconds() } else { whole() } }
}

/// The mean rate is lower than the true one if pictures were dropped.
fn fps(picture: &StreamInfo) -> Option<f64> {
    let (mean, base) = picture.rates();
    let mean = mean.filter(|&mean| mean > 0.0).or(base).filter(|&mean| mean > 0.0)?;
    // For interlaced pictures the base may count fields.
    Some(rates::nominal_fps(base.filter(|base| (0.98 * mean..1.9 * mean).contains(base)).unwrap_or(mean)))
}
