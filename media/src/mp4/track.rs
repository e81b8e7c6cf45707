//! One track of the index.

use std::iter::repeat_n;

use super::atom::{Atom, Name};
use super::timing::{MAX_REORDERING, Timing};

/// The body of a `trak` atom.
#[derive(Clone, Copy)]
pub struct Track<'a>(pub Atom<'a>);

/// Samples that lie together in the file.
pub struct Chunk {
    pub offset: u64,
    pub samples: u64,
}

impl<'a> Track<'a> {
    pub fn id(self) -> u32 {
        self.0.find("tkhd").and_then(Atom::after_times).unwrap_or(0) as u32
    }

    pub fn is_enabled(self) -> bool {
        self.0.find("tkhd").and_then(|header| header.number(0, 4)).is_some_and(|flags| flags & 1 == 1)
    }

    /// Whether its media are of this kind, such as `vide` or `soun`.
    pub fn is(self, handler: &Name) -> bool {
        self.0.find("mdia/hdlr").and_then(|kind| kind.0.get(8..12)) == Some(handler)
    }

    /// Units of its time in a second.
    pub fn scale(self) -> Option<u64> {
        self.0.find("mdia/mdhd")?.after_times()
    }

    pub fn tables(self) -> Option<Atom<'a>> {
        self.0.find("mdia/minf/stbl")
    }

    /// The name and the body of its first sample description.
    pub fn description(self) -> Option<(Name, Atom<'a>)> {
        self.tables()?.find("stsd")?.after(8).all().next().map(|entry| (entry.name, entry.body))
    }

    /// Whether its samples have this format, such as `tmcd`.
    pub fn holds(self, format: &Name) -> bool {
        self.description().is_some_and(|(name, _)| &name == format)
    }

    /// The ids of the tracks that it refers to in this way.
    pub fn references(self, kind: &'a Name) -> impl Iterator<Item = u32> {
        let lists = self.0.find("tref").into_iter().flat_map(|references| references.children(kind));
        lists.flat_map(|list| list.0.as_chunks().0).map(|id| u32::from_be_bytes(*id))
    }

    /// Whether its samples are in this file, as they are not in a QuickTime reference movie.
    pub fn is_self_contained(self) -> bool {
        let places = self.0.find("mdia/minf/dinf/dref").into_iter().flat_map(|list| list.after(8).all());
        places.into_iter().all(|place| place.body.number(0, 4).is_none_or(|flags| flags & 1 == 1))
    }

    /// Each edit's length in the movie's units, and where it begins in the track's. An empty edit begins
    /// nowhere: it delays the track, and shows none of it.
    pub fn edits(self) -> impl Iterator<Item = (u64, Option<u64>)> {
        self.0.find("edts/elst").into_iter().flat_map(|list| {
            let width = list.time_width();
            list.rows(2 * width + 4).map(move |row| {
                (row.number(0, width).unwrap_or(0), row.number(width, width).filter(|_| row.0[width] < 0x80))
            })
        })
    }

    /// How much of its media the edit list leaves out at the start, in its own units.
    pub fn skip(self) -> u64 {
        self.edits().find_map(|(_, skip)| skip).unwrap_or(0)
    }

    /// The table of chunk offsets, and the width of each.
    pub fn offsets(self) -> Option<(Atom<'a>, usize)> {
        let tables = self.tables()?;
        tables.find("stco").map(|table| (table, 4)).or(tables.find("co64").map(|table| (table, 8)))
    }

    pub fn chunks(self) -> Option<impl Iterator<Item = Chunk>> {
        let (offsets, width) = self.offsets()?;
        let (mut changes, mut samples) = (self.tables()?.find("stsc")?.rows(12).peekable(), 0);
        Some((1..).zip(offsets.rows(width)).filter_map(move |(number, offset)| {
            while let Some(change) = changes.next_if(|change| change.number(0, 4) <= Some(number)) {
                samples = change.number(4, 4)?;
            }
            Some(Chunk { offset: offset.number(0, width)?, samples })
        }))
    }

    /// Where in the file its last byte of media ends. It may be later, where sizes are not given.
    pub fn media_end(self) -> Option<u64> {
        let table = self.tables()?.find("stsz").unwrap_or(Atom(&[]));
        let (fixed, mut left) = (table.number(4, 4).unwrap_or(0), table.number(8, 4).unwrap_or(0));
        let mut sizes = table.after(4).rows(4).filter_map(|size| size.number(0, 4));
        let end = |chunk: Chunk| {
            let samples = chunk.samples.min(left);
            left -= samples;
            chunk.offset.saturating_add(match fixed {
                0 => sizes.by_ref().take(samples as usize).sum(),
                // Old files give the size of any audio sample as 1, even a compressed one that is smaller.
                1 => samples.min(1),
                size => size * samples,
            })
        };
        self.chunks().filter(|_| self.is_self_contained())?.map(end).max()
    }

    /// The rows of `stts` or `ctts`: a count of samples, and a time for each.
    pub fn times(self, table: &str) -> impl Iterator<Item = (u64, u64)> + use<'a> {
        let rows = self.tables().and_then(|tables| tables.find(table)).into_iter().flat_map(|it| it.rows(8));
        rows.filter_map(|row| row.number(0, 4).zip(row.number(4, 4)))
    }

    /// The samples that the index lists. Fragments add to them.
    pub fn timing(self) -> Timing {
        let each = |table| self.times(table).flat_map(|(count, time)| repeat_n(time, count as usize));
        let (mut timing, mut offsets, mut time) = (Timing::default(), each("ctts"), 0);
        for length in each("stts").take(MAX_REORDERING) {
            timing.show(time, offsets.next().unwrap_or(0));
            time += length;
        }
        self.times("stts").for_each(|(count, length)| timing.add(length, count));
        timing
    }
}
