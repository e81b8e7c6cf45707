//! The fragments that carry on the tracks of some files after the index.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Seek};

use anyhow::Result;

use super::atom::Atom;
use super::layout::{Layout, Outer};
use super::timing::Timing;
use super::track::Track;

/// The header of a fragment lists a few seconds of samples.
const MAX_SIZE: u64 = 64 << 20;

// The flags of `tfhd`, and then those of `trun`. Each announces a field, or says where offsets count from.
const BASE_OFFSET: u64 = 0x1;
const DESCRIPTION: u64 = 0x2;
const DEFAULT_LENGTH: u64 = 0x8;
const FROM_FRAGMENT: u64 = 0x2_0000;
const DATA_OFFSET: u64 = 0x1;
const FIRST_FLAGS: u64 = 0x4;
const LENGTH: u64 = 0x100;
const SHOWING_OFFSET: u64 = 0x800;
const PER_SAMPLE: u64 = 0xF00;

/// A field that holds a place in the file.
pub struct OffsetField {
    pub at: u64,
    pub width: usize,
    pub offset: u64,
}

/// What the fragments of a file hold.
#[derive(Default)]
pub struct Fragments {
    /// For the id of each track that has fragments: all its samples, with those of the index.
    pub timings: BTreeMap<u32, Timing>,
    /// For the same ids: where the first sample in a fragment is.
    pub first_samples: BTreeMap<u32, u64>,
    pub offsets: Vec<OffsetField>,
    /// Each atom that is about one track alone: the id of that, and where the atom's name is.
    pub parts: Vec<(u32, u64)>,
    /// The tracks that another's samples are counted from, so that their parts cannot be taken out.
    pub leaned_on: BTreeSet<u32>,
}

impl Fragments {
    pub fn read(file: &mut (impl Read + Seek), layout: &Layout, index: Atom) -> Result<Fragments> {
        let mut fragments = Fragments::default();
        for outer in layout.named(b"moof") {
            let body = outer.read(file, MAX_SIZE)?;
            let mut before = None;
            for part in Atom(&body).all().filter(|part| &part.name == b"traf") {
                let field = |at| part.body.find("tfhd").and_then(|header| header.number(at, 4));
                let Some((flags, id)) = field(0).zip(field(4).map(|id| id as u32)) else { continue };
                fragments
                    .leaned_on
                    .extend(before.replace(id).filter(|_| flags & (BASE_OFFSET | FROM_FRAGMENT) == 0));
                fragments.parts.push((id, outer.body + part.name_offset_in(Atom(&body))));
                fragments.add(outer, Atom(&body), part.body, index);
            }
        }
        for outer in layout.named(b"mfra") {
            let body = outer.read(file, MAX_SIZE)?;
            for part in Atom(&body).all().filter(|part| &part.name == b"tfra") {
                let (table, name) = (part.body, outer.body + part.name_offset_in(Atom(&body)));
                fragments.parts.extend(table.number(4, 4).map(|id| (id as u32, name)));
                let (width, sizes) = (table.time_width(), table.number(8, 4).unwrap_or(0) as usize);
                // A row is a time, an offset, and three numbers of one to four bytes.
                let row_width = 2 * width + 3 + (sizes & 3) + (sizes >> 2 & 3) + (sizes >> 4 & 3);
                let field = |row: Atom| {
                    let at = outer.body + (row.offset_in(Atom(&body)) + width) as u64;
                    Some(OffsetField { at, width, offset: row.number(width, width)? })
                };
                fragments.offsets.extend(table.after(8).rows(row_width).filter_map(field));
            }
        }
        Ok(fragments)
    }

    /// Adds one track's `part` of the fragment at `outer`.
    fn add(&mut self, outer: &Outer, fragment: Atom, part: Atom, index: Atom) -> Option<()> {
        let header = part.find("tfhd")?;
        let (flags, id) = (header.number(0, 4)?, header.number(4, 4)? as u32);
        let base = header.number(8, 8).filter(|_| flags & BASE_OFFSET != 0);
        let at = outer.body + header.offset_in(fragment) as u64 + 8;
        self.offsets.extend(base.map(|offset| OffsetField { at, width: 8, offset }));

        let default_length = if flags & DEFAULT_LENGTH != 0 {
            header.number(8 + 8 * usize::from(base.is_some()) + 4 * usize::from(flags & DESCRIPTION != 0), 4)
        } else {
            let mut defaults = index.find("mvex")?.children(b"trex");
            defaults.find(|defaults| defaults.number(4, 4) == Some(id.into()))?.number(12, 4)
        };
        let track = index.children(b"trak").map(Track).find(|track| track.id() == id)?;
        let timing = self.timings.entry(id).or_insert_with(|| track.timing());
        let stated = part.find("tfdt").and_then(|time| time.number(4, time.time_width()));
        let mut time = stated.unwrap_or(timing.length);
        for run in part.children(b"trun") {
            let (flags, count) = (run.number(0, 4)?, run.number(4, 4)?);
            let has = |flag: u64| flags & flag != 0;
            let data_offset = if has(DATA_OFFSET) { run.number(8, 4)? as i32 } else { 0 };
            let first = base.unwrap_or(outer.start).saturating_add_signed(data_offset.into());
            self.first_samples.entry(id).or_insert(first);

            let width = 4 * (flags & PER_SAMPLE).count_ones() as usize;
            let mut add = |length: u64, count: u64, offset: u64| {
                timing.show(time, offset);
                timing.add(length, count);
                time = time.saturating_add(length * count);
            };
            if width == 0 {
                add(default_length?, count, 0);
                continue;
            }
            let rows = run.after(8 + 4 * (usize::from(has(DATA_OFFSET)) + usize::from(has(FIRST_FLAGS))));
            for row in rows.0.chunks_exact(width).take(count as usize).map(Atom) {
                let length = if has(LENGTH) { row.number(0, 4) } else { default_length };
                add(length?, 1, if has(SHOWING_OFFSET) { row.number(width - 4, 4)? } else { 0 });
            }
        }
        Some(())
    }
}
