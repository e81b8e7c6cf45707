//! The atoms at the top level of a file.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

use super::atom::{HEADER, Header, Name};
use crate::bytes::read_at;

/// A day of fragments of two pictures each has fewer.
const MAX_ATOMS: usize = 4_000_000;

/// Where an atom of the top level lies.
#[derive(Clone, Copy, Debug)]
pub struct Outer {
    pub name: Name,
    pub start: u64,
    /// Where its body begins.
    pub body: u64,
    /// It is never past the end of the file.
    pub end: u64,
    /// Where its header says that it ends, if it says.
    pub claimed_end: Option<u64>,
}

/// The atoms of a file, as far as its bytes can be read as atoms.
pub struct Layout {
    pub atoms: Vec<Outer>,
    /// Of the file.
    pub size: u64,
}

/// Whether a file that begins with `head` is a QuickTime or MP4 file.
pub fn is_movie(head: &[u8]) -> bool {
    matches!(head.get(4..8), Some(b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip" | b"pnot"))
}

impl Outer {
    /// The first `limit` bytes of the body, or all of a shorter one.
    pub fn read(&self, file: &mut (impl Read + Seek), limit: u64) -> std::io::Result<Vec<u8>> {
        read_at(file, self.body, limit.min(self.end - self.body))
    }

    /// Whether bytes added to the file would become part of it.
    pub fn is_open(&self) -> bool {
        self.claimed_end != Some(self.end)
    }

    pub fn is_padding(&self) -> bool {
        matches!(&self.name, b"free" | b"skip" | b"wide")
    }
}

impl Layout {
    /// Reads only headers, so no size in the file decides an allocation.
    pub fn walk(file: &mut (impl Read + Seek)) -> Result<Layout> {
        let (size, mut start, mut atoms) = (file.seek(SeekFrom::End(0))?, 0, Vec::new());
        while let Some(header) = Header::parse(&read_at(file, start, 2 * HEADER)?) {
            ensure!(atoms.len() < MAX_ATOMS, "it has over {MAX_ATOMS} atoms, which is the limit");
            let claimed_end = header.size.map(|size| start.saturating_add(size));
            let end = claimed_end.map_or(size, |end| end.min(size));
            atoms.push(Outer { name: header.name, start, body: start + header.length, end, claimed_end });
            start = end;
        }
        Ok(Layout { atoms, size })
    }

    pub fn named(&self, name: &Name) -> impl DoubleEndedIterator<Item = &Outer> {
        self.atoms.iter().filter(move |atom| &atom.name == name)
    }

    /// Whether an atom should reach past the end of the file.
    pub fn is_cut_off(&self) -> bool {
        self.atoms.last().is_some_and(|last| last.claimed_end > Some(self.size))
    }
}
