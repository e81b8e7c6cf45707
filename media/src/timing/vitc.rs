//! The time of a file's first picture, by the VITC of its first seconds.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};
use biphase_dsp::time::{Position, Rate};
use biphase_dsp::vitc::Field;

use crate::header::{Header, OwnStamp, Source};
use crate::rates;
use crate::video::{Observer, Purpose, Stream};
use crate::vitc::Fields;

/// Only standard definition has VITC, from a single field to a whole raster.
const ROWS: RangeInclusive<u32> = 240..=625;
/// Fewer samples cannot hold its 90 bits.
const MIN_WIDTH: u32 = 320;
/// A tape may take ten seconds to lock.
const MAX_PICTURES: u64 = 300;
/// Pictures that must give the same start. A parked tape gives another with each.
const AGREEING: usize = 5;

/// Passes on the chance to cancel, and keeps that error apart from those of the video.
struct Canceller<'a> {
    on_picture: RefCell<&'a mut dyn FnMut() -> Result<()>>,
    result: RefCell<Result<()>>,
}

impl Observer for Canceller<'_> {
    fn progress(&self, _pictures: u64) -> Result<()> {
        *self.result.borrow_mut() = self.on_picture.borrow_mut()();
        ensure!(self.result.borrow().is_ok(), "cancelled");
        Ok(())
    }

    fn warn(&self, _name: &str, _warning: &str) {}
}

/// `None` if there is none, or if the pictures cannot be decoded.
pub fn first(
    path: &Path,
    header: &Header,
    on_picture: &mut dyn FnMut() -> Result<()>,
) -> Result<Option<OwnStamp>> {
    let could_have = match header.picture {
        Some(picture) => ROWS.contains(&picture.height) && picture.width >= MIN_WIDTH,
        // It may be Y4M or a word stream, which need no ffmpeg.
        None => header.unknown.is_some(),
    };
    let canceller = Canceller { on_picture: RefCell::new(on_picture), result: RefCell::new(Ok(())) };
    let found = could_have.then(|| search(path, header, &canceller).ok().flatten()).flatten();
    canceller.result.into_inner().map(|()| found)
}

fn search(path: &Path, header: &Header, observer: &dyn Observer) -> Result<Option<OwnStamp>> {
    let stream = Stream::open(path, Purpose::Timing, observer)?;
    let fps = header.picture.map(|picture| picture.fps).or(stream.format.fps).unwrap_or(Rate::Fps29_97.fps());
    let (mut fields, mut streak) = (Fields::new(stream, &[], &[], None)?, None::<(i64, usize)>);
    while let Some((picture, found)) = fields.next_picture()?.filter(|(picture, _)| *picture < MAX_PICTURES) {
        let Some(code) = found.first() else { continue };
        let Some(rate) = rates::for_pictures(fps, code.label.is_drop_frame()) else { continue };
        let is_second_of_pair = rate != rate.carrier() && code.field == Field::Second;
        let frame = code.label.position(rate.carrier()).frames(rate) + i64::from(is_second_of_pair);
        let first =
            (frame - (picture as f64 * rate.fps() / fps).round() as i64).rem_euclid(rate.frames_per_day());
        let count = streak.filter(|(start, _)| *start == first).map_or(1, |(_, count)| count + 1);
        if count == AGREEING {
            let position = Position::from_frames(first, rate);
            let text = position.label(rate).to_string();
            return Ok(Some(OwnStamp { source: Source::Vitc, position, rate: Some(rate), text }));
        }
        streak = Some((first, count));
    }
    Ok(None)
}
