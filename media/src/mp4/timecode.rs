//! What a time code track says: a rate, and the number of a frame.

use std::fmt;
use std::io::{Read, Seek};

use anyhow::Result;
use biphase_dsp::time::{Label, Position, Rate};

use super::atom::{Atom, words};
use super::movie::Movie;
use super::track::Track;
use crate::bytes::read_at;
use crate::rates;

const DROP_FRAME: u32 = 0x1;
const WRAPS_AT_MIDNIGHT: u32 = 0x2;
/// The track counts something else, such as feet of film.
const COUNTER: u32 = 0x8;
/// The fields of a sample description. Atoms may follow them, such as the name of the reel.
pub const DESCRIPTION_SIZE: usize = 26;
const SECONDS_PER_DAY: i64 = 86_400;

/// The time code of a movie's first picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timecode {
    /// Frames in a second of labels.
    count: u8,
    /// Real frames and seconds.
    ratio: (u32, u32),
    drops: bool,
    /// Frames since midnight.
    number: i64,
}

impl Timecode {
    /// The label nearest to `position` in code at `rate`, with its frames counted as pictures at `fps`.
    /// `None` if a track cannot count that rate, for which it has one byte.
    pub fn new(position: Position, rate: Rate, fps: f64) -> Option<Timecode> {
        let count = u8::try_from(fps.round() as i64).ok().filter(|&count| count > 0)?;
        let position = (position + Position::from_seconds(0.5 / fps)).wrapped(rate);
        let label = position.label(rate);
        let frames = f64::from(label.frames()) + (position - label.position(rate)).seconds() * rate.fps();
        let pictures = ((frames * f64::from(count) / f64::from(rate.count())) as u8).min(count - 1);
        let fields = [label.hours(), label.minutes(), label.seconds(), pictures];
        Timecode::from_fields(fields, fps, rate.is_drop_frame())
    }

    /// From hours, minutes, seconds and pictures, if they can be a label at `fps`.
    pub fn from_fields(fields: [u8; 4], fps: f64, drops: bool) -> Option<Timecode> {
        let count = u8::try_from(fps.round() as i64).ok()?;
        let [hours, minutes, seconds, pictures] = fields.map(i64::from);
        let (drops, all_minutes) = (drops && count.is_multiple_of(30), 60 * hours + minutes);
        // A faster rate leaves out the pictures of the same two frames as 29.97 does.
        let dropped = if drops { i64::from(count / 15) * (all_minutes - all_minutes / 10) } else { 0 };
        let number = (60 * all_minutes + seconds) * i64::from(count) + pictures - dropped;
        let is_label = hours < 24 && minutes < 60 && seconds < 60 && pictures < count.into();
        is_label.then(|| Timecode { count, ratio: rates::ratio(fps), drops, number })
    }

    /// What the movie's time code track says, if it has one.
    pub fn of(file: &mut (impl Read + Seek), movie: &Movie) -> Result<Option<Timecode>> {
        main_track(movie).map_or(Ok(None), |track| Timecode::read(file, movie, track))
    }

    /// What `track` says at the first picture. `None` if it holds no time.
    pub(super) fn read(
        file: &mut (impl Read + Seek),
        movie: &Movie,
        track: Track,
    ) -> Result<Option<Timecode>> {
        let Some((offset, passed)) = first_shown(movie, track) else { return Ok(None) };
        let sample = read_at(file, offset, 4)?;
        let first_picture = movie.picture().map(|picture| picture.span.start - movie.span(track).start);
        let parse = || {
            let (_, description) = track.description()?;
            let [flags, scale, length] = [12, 16, 20].map(|at| description.number(at, 4).unwrap_or(0) as u32);
            let fps = Some(f64::from(scale) / f64::from(length)).filter(|fps| (1.0..1000.0).contains(fps))?;
            let count = match description.number(24, 1)? as u8 {
                // Some writers cut 29.97 down to 29. One that counts frame pairs gives half the rate.
                count if count == 0 || f64::from(count) == fps.floor() => {
                    u8::try_from(fps.round() as i64).ok()?
                }
                count => count,
            };
            let counted = rates::nominal_fps(fps * f64::from(count) / fps.round());
            // Writers differ on whether a track that begins with the movie counts from there or from the
            // first picture. Those that do not delay it with the picture mean the picture.
            // A delay is in the movie's units, so less than one of those is only rounding.
            let unit = 1.0 / movie.scale().unwrap_or(1) as f64;
            let early = first_picture
                .filter(|early| movie.span(track).start > 0.0 && early.abs() >= unit)
                .unwrap_or(0.0);
            let later = ((passed + early) * counted).round().clamp(-1e12, 1e12) as i64;
            let number = i64::from(Atom(&sample).number(0, 4)? as i32) + later;
            let drops = flags & DROP_FRAME != 0 && count.is_multiple_of(30);
            let timecode = Timecode { count, ratio: rates::ratio(counted), drops, number };
            let number = number.rem_euclid(timecode.frames_per_day());
            (flags & COUNTER == 0).then_some(Timecode { number, ..timecode })
        };
        Ok(parse())
    }

    fn frames_per_day(self) -> i64 {
        match self.drops {
            true => Rate::Fps29_97Df.frames_per_day() * i64::from(self.count / 30),
            false => SECONDS_PER_DAY * i64::from(self.count),
        }
    }

    pub fn fps(self) -> f64 {
        f64::from(self.ratio.0) / f64::from(self.ratio.1)
    }

    /// The rate of time code that goes with this track, if any does.
    pub fn rate(self) -> Option<Rate> {
        rates::for_pictures(self.fps(), self.drops)
    }

    /// The rate as people write it, which may be none of time code: `29.97df`, `100`.
    pub fn rate_text(self) -> String {
        rates::fps_text(self.fps()) + if self.drops { "df" } else { "" }
    }

    /// Where code with this label would be. At an odd rate such as 8.7, that is not its frames' own length.
    pub fn position(self) -> Position {
        let counted = f64::from(self.count) / if rates::is_pulled_down(self.fps()) { 1.001 } else { 1.0 };
        let exact = self.rate().filter(|rate| rate.count() == self.count);
        exact.map_or(Position::from_seconds(self.number as f64 / counted), |rate| {
            Position::from_frames(self.number, rate)
        })
    }

    /// The track's time scale, and the length of a frame in it.
    pub(super) fn units(self) -> (u32, u32) {
        // Final Cut writes hundredths of a frame.
        if self.ratio.1 == 1 { (100 * self.ratio.0, 100) } else { self.ratio }
    }

    /// The fields of its sample description.
    pub(super) fn description(self) -> Vec<u8> {
        let flags = WRAPS_AT_MIDNIGHT | if self.drops { DROP_FRAME } else { 0 };
        let ((scale, length), data_reference) = (self.units(), 1);
        [words(&[0, data_reference, 0, flags, scale, length]), vec![self.count, 0]].concat()
    }

    pub(super) fn sample(self) -> [u8; 4] {
        (self.number as u32).to_be_bytes()
    }
}

/// Where the sample lies that the track's edit begins in, and the seconds of it that the edit leaves out.
fn first_shown(movie: &Movie, track: Track) -> Option<(u64, f64)> {
    let (mut rest, mut number) = (track.skip(), 0);
    let listed = track.timing().count;
    for (count, length) in track.times("stts") {
        let passed = (rest / length.max(1)).min(count).min((listed - number).saturating_sub(1));
        (rest, number) = (rest - passed * length, number + passed);
        if passed < count {
            break;
        }
    }
    let in_index = track.chunks().filter(|_| track.is_self_contained())?.find_map(|chunk| {
        let offset = (number < chunk.samples).then(|| chunk.offset.saturating_add(4 * number));
        number -= chunk.samples.min(number);
        offset
    });
    let offset = in_index.or(movie.fragments.first_samples.get(&track.id()).copied());
    Some((offset.filter(|&offset| offset < movie.layout.size)?, rest as f64 / track.scale()? as f64))
}

/// The time code track of the picture, or else the first.
pub fn main_track(movie: &Movie) -> Option<Track<'_>> {
    let referred: Vec<u32> =
        movie.picture_track().into_iter().flat_map(|it| it.references(b"tmcd")).collect();
    let tracks =
        movie.tracks().filter(|track| track.holds(b"tmcd") && !track.is(b"vide") && !track.is(b"soun"));
    tracks.min_by_key(|track| referred.iter().position(|&id| id == track.id()).unwrap_or(usize::MAX))
}

impl fmt::Display for Timecode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = i64::from(self.count);
        let (seconds, pictures) = if self.drops {
            let per_frame = count / 30;
            let label = Label::from_frame_count(self.number / per_frame, Rate::Fps29_97Df);
            let numbered = label.frame_count(Rate::Fps30);
            (numbered / 30, numbered % 30 * per_frame + self.number % per_frame)
        } else {
            (self.number / count, self.number % count)
        };
        let mark = if self.drops { ';' } else { ':' };
        write!(f, "{:02}:{:02}:{:02}{mark}{pictures:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}
