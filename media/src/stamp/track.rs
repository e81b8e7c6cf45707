//! What a movie's time code track holds: a rate, and the number of the first picture.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result};
use biphase_dsp::time::{Position, Rate};

use crate::ffmpeg::StreamInfo;
use crate::mp4;

/// Half the step from 24 to 23.976.
pub const RATE_TOLERANCE: f64 = 0.0005;
const USUAL_COUNTS: [f64; 10] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 100.0, 120.0, 200.0, 240.0];
const DROP_FRAME_FLAG: u32 = 1;

/// The rate that a picture was shot at. Its mean is lower if pictures were dropped, and uneven
/// time stamps blur it.
pub fn nominal_fps(picture: &StreamInfo) -> Option<f64> {
    let (mean, base) = picture.rates();
    let mean = mean?;
    // For interlaced pictures the base may count fields.
    let base = base.filter(|base| (0.98 * mean..1.9 * mean).contains(base));
    let rates = USUAL_COUNTS.into_iter().flat_map(|count| [count, count / 1.001]);
    let rates = rates.filter(|rate| rate.fract() == 0.0 || rate.round() % 6.0 == 0.0);
    let usual = |fps: f64| {
        let miss = |rate: &f64| (rate / fps - 1.0).abs();
        rates.clone().min_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|rate| miss(rate) < 0.02)
    };
    base.and_then(usual).or(usual(mean)).or(Some(mean))
}

pub struct TimecodeTrack {
    fps: f64,
    /// Hours, minutes, seconds and pictures.
    fields: [u32; 4],
    /// Pictures since midnight.
    first_picture: u32,
    pub drops: bool,
}

impl TimecodeTrack {
    /// Begins at the label nearest to `position` in code at `rate`, with its frames counted as pictures.
    pub fn new(position: Position, rate: Rate, fps: f64) -> TimecodeTrack {
        let position = (position + Position::from_seconds(0.5 / fps)).wrapped(rate);
        let (label, count) = (position.label(rate), fps.round());
        let frames = f64::from(label.frames()) + (position - label.position(rate)).seconds() * rate.fps();
        let pictures = (frames * count / f64::from(rate.count())).floor().min(count - 1.0);
        let fields = [label.hours(), label.minutes(), label.seconds(), pictures as u8].map(u32::from);
        let drops = rate.is_drop_frame() && count % 30.0 == 0.0;
        // A track that drops has a whole number of pictures to a frame, and leaves out those of the same frames.
        let at_second = if drops {
            (label.frame_count(rate) - i64::from(label.frames())) * count as i64 / i64::from(rate.count())
        } else {
            i64::from(3600 * fields[0] + 60 * fields[1] + fields[2]) * count as i64
        };
        TimecodeTrack { fps, fields, first_picture: (at_second + pictures as i64) as u32, drops }
    }

    /// Fills in the track that ffmpeg made. Left to itself, ffmpeg counts at the picture's mean rate.
    pub fn write_into(&self, movie: &Path) -> Result<()> {
        let mut file = File::options().read(true).write(true).open(movie)?;
        let (description, sample) =
            mp4::timecode_track(&file)?.context("ffmpeg made no time code track; try a newer ffmpeg")?;
        let mut scale = [0; 4];
        file.seek(SeekFrom::Start(description + 4))?;
        file.read_exact(&mut scale)?;
        // The track's own time scale is kept if a picture lasts a whole number of its units.
        let is_whole =
            |scale: &f64| *scale > 0.0 && ((scale / self.fps).round() - scale / self.fps).abs() < 1e-6;
        let scales = [f64::from(u32::from_be_bytes(scale)), 1000.0 * self.fps.round()];
        let scale = scales.into_iter().find(is_whole).unwrap_or(1000.0 * self.fps).round();
        let flags = if self.drops { DROP_FRAME_FLAG } else { 0 };
        let numbers = [flags, scale as u32, (scale / self.fps).round() as u32].map(u32::to_be_bytes);
        file.seek(SeekFrom::Start(description))?;
        file.write_all(&[numbers.as_flattened(), &[self.fps.round() as u8]].concat())?;
        file.seek(SeekFrom::Start(sample))?;
        Ok(file.write_all(&self.first_picture.to_be_bytes())?)
    }
}

impl fmt::Display for TimecodeTrack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([hours, minutes, seconds, pictures], mark) = (self.fields, if self.drops { ';' } else { ':' });
        write!(f, "{hours:02}:{minutes:02}:{seconds:02}{mark}{pictures:02}")
    }
}
