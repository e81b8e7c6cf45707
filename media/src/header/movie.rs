//! The header of a MOV or MP4 file.

use std::fs::File;

use anyhow::Result;

use super::facts::{Header, OwnStamp, Source};
use crate::mp4::{Camera, Movie, Timecode};

pub fn read(file: &mut File) -> Result<Header> {
    let movie = Movie::load(file)?;
    let camera = Camera::read(file, &movie)?;
    let in_track = Timecode::of(file, &movie)?.map(|timecode| (Source::Track, timecode));
    let stamp =
        in_track.or(camera.sony_time.map(|timecode| (Source::Sony, timecode))).map(|(source, timecode)| {
            OwnStamp {
                source,
                position: timecode.position(),
                rate: timecode.rate(),
                text: timecode.to_string(),
            }
        });
    let (picture, sounds) = (movie.picture(), movie.sounds());
    Ok(Header { picture, sounds, stamp, made: camera.made, device: camera.name, ..Header::default() })
}
