//! A file with its index loaded.

use std::io::{Read, Seek};

use anyhow::{Context, Result, ensure};

use super::atom::Atom;
use super::fragments::Fragments;
use super::layout::{Layout, Outer};
use super::timing::Timing;
use super::track::Track;
use crate::rates;
use crate::tracks::{Picture, Span};

const MAX_INDEX_SIZE: u64 = 1 << 29;

pub struct Movie {
    pub(super) layout: Layout,
    /// Where the index is. Of two, players take the first.
    pub(super) moov: Outer,
    pub(super) fragments: Fragments,
    /// Whether it is QuickTime, and not MP4.
    pub(super) is_quicktime: bool,
    index: Vec<u8>,
}

impl Movie {
    pub fn load(file: &mut (impl Read + Seek)) -> Result<Movie> {
        let layout = Layout::walk(file)?;
        let moov = *layout.named(b"moov").next().context(
            "it has no index (\"moov\"), as when a recording or a copy was cut off; repair it or copy it again",
        )?;
        let size = moov.claimed_end.unwrap_or(moov.end) - moov.body;
        ensure!(size <= MAX_INDEX_SIZE, "its index claims {size} bytes, and the limit is 512 MB");
        let index = moov.read(file, size)?;
        let brand = layout.named(b"ftyp").next().map(|brands| brands.read(file, 4)).transpose()?;
        let fragments = Fragments::read(file, &layout, Atom(&index))?;
        let is_quicktime = brand.is_none_or(|brand| brand == b"qt  ");
        Ok(Movie { layout, moov, fragments, is_quicktime, index })
    }

    pub(super) fn index(&self) -> Atom<'_> {
        Atom(&self.index)
    }

    pub(super) fn tracks(&self) -> impl Iterator<Item = Track<'_>> {
        self.index().children(b"trak").map(Track)
    }

    /// Units of the movie's time in a second.
    pub(super) fn scale(&self) -> Option<u64> {
        self.index().find("mvhd")?.after_times()
    }

    pub(super) fn is_fragmented(&self) -> bool {
        self.layout.named(b"moof").next().is_some()
    }

    /// Whether the index is packed, as old QuickTime could do, so that it shows no tracks.
    pub fn is_compressed(&self) -> bool {
        self.index().find("cmov").is_some()
    }

    fn timing(&self, track: Track) -> Timing {
        self.fragments.timings.get(&track.id()).cloned().unwrap_or_else(|| track.timing())
    }

    /// The first picture track that plays. A disabled one may hold only the stills of chapters.
    pub(super) fn picture_track(&self) -> Option<Track<'_>> {
        let has_samples = |track: &Track| self.timing(*track).count > 0;
        self.tracks().filter(|track| track.is(b"vide")).filter(has_samples).min_by_key(|it| !it.is_enabled())
    }

    /// When `track` plays in the movie.
    pub(super) fn span(&self, track: Track) -> Span {
        let (timing, skip) = (self.timing(track), track.skip() as f64);
        let [scale, movie_scale] = [track.scale(), self.scale()].map(|scale| scale.unwrap_or(1) as f64);
        let seconds = |(length, _): (u64, Option<u64>)| length as f64 / movie_scale;
        let delay: f64 = track.edits().take_while(|(_, skip)| skip.is_none()).map(seconds).sum();
        let edited: f64 = track.edits().skip_while(|(_, skip)| skip.is_none()).map(seconds).sum();
        let late = (timing.first.unwrap_or(0) as f64 - skip) / scale;
        let stored = (timing.length as f64 / scale + late.min(0.0)).max(0.0);
        // An edit list is written before the fragments, and cannot know their length.
        let is_edited = edited > 0.0 && !self.is_fragmented();
        let is_whole = track.edits().filter(|(_, skip)| skip.is_some()).count() == 1
            && edited + 1.0 / movie_scale > stored;
        Span { start: delay + late.max(0.0), seconds: if is_edited && !is_whole { edited } else { stored } }
    }

    /// When each audio track plays.
    pub fn sounds(&self) -> Vec<Span> {
        self.tracks().filter(|track| track.is(b"soun")).map(|track| self.span(track)).collect()
    }

    pub fn picture(&self) -> Option<Picture> {
        let track = self.picture_track()?;
        let (timing, scale, (_, description)) =
            (self.timing(track), track.scale()? as f64, track.description()?);
        let fps = rates::nominal_fps(scale / timing.period()?);
        let [width, height] = [24, 26].map(|at| description.number(at, 2).unwrap_or(0) as u32);
        let missing = timing.length as f64 / scale * fps - timing.count as f64;
        Some(Picture { fps, width, height, span: self.span(track), missing })
    }
}
