//! The difference between a movie and the same movie with a stamp, and the writing of it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::{Result, ensure};

/// Bytes between two reports of progress.
const PIECE: u64 = 8 << 20;

/// One write to a file. The file plays before it, after it, and with any part of one that adds to the end.
pub enum Step {
    Write {
        at: u64,
        bytes: Vec<u8>,
    },
    /// Copies bytes of the file to its end.
    Repeat(Range<u64>),
}

/// The changes to a movie.
pub struct Patch {
    /// The size of the old file.
    pub(super) size: u64,
    /// Bytes that give way to a different number of others, so that all after them move.
    pub(super) splice: Option<(Range<u64>, Vec<u8>)>,
    /// These follow the splice, in this order.
    pub(super) steps: Vec<Step>,
}

impl Step {
    pub(super) fn take(&self, file: &mut (impl Read + Write + Seek)) -> io::Result<()> {
        match self {
            Step::Write { at, bytes } => {
                file.seek(SeekFrom::Start(*at))?;
                file.write_all(bytes)
            }
            Step::Repeat(range) => range.clone().step_by(PIECE as usize).try_for_each(|at| {
                let bytes = crate::bytes::read_at(file, at, PIECE.min(range.end - at))?;
                file.seek(SeekFrom::End(0))?;
                file.write_all(&bytes)
            }),
        }
    }
}

impl Patch {
    /// No change to a file of `size` bytes.
    pub fn none(size: u64) -> Patch {
        Patch { size, splice: None, steps: Vec::new() }
    }

    /// Whether media must move, so that only a copy can be made safely.
    pub fn needs_copy(&self) -> bool {
        self.splice.is_some()
    }

    /// Changes the file itself. Each step is on the disk before the next begins.
    pub fn apply(&self, mut file: &File) -> Result<()> {
        ensure!(!self.needs_copy(), "it can only be stamped as a copy");
        let (mut has_grown, mut can_undo) = (false, true);
        for step in &self.steps {
            let is_addition = !matches!(step, Step::Write { at, .. } if *at < self.size);
            has_grown |= is_addition;
            // From here on the old bytes lead to the new.
            can_undo &= is_addition || !has_grown;
            if let Err(error) = step.take(&mut file).and_then(|()| file.sync_all()) {
                // As on a full disk. The file plays even if this fails too.
                if can_undo {
                    file.set_len(self.size).ok();
                }
                return Err(error.into());
            }
        }
        Ok(())
    }

    /// Writes the new file to `out`. `on_progress` gets the share that is done; an error from it ends the copy.
    pub fn copy(
        &self,
        old: &mut (impl Read + Seek),
        out: &mut (impl Read + Write + Seek),
        mut on_progress: impl FnMut(f64) -> Result<()>,
    ) -> Result<()> {
        let (gone, new) = self.splice.as_ref().map_or((0..0, &[][..]), |(gone, new)| (gone.clone(), new));
        for (range, then) in [(0..gone.start, new), (gone.end..self.size, &[])] {
            old.seek(SeekFrom::Start(range.start))?;
            for at in range.clone().step_by(PIECE as usize) {
                on_progress(at as f64 / self.size as f64)?;
                let count = PIECE.min(range.end - at);
                let copied = io::copy(&mut old.by_ref().take(count), out)?;
                ensure!(copied == count, "it became shorter while it was copied");
            }
            out.write_all(then)?;
        }
        Ok(self.steps.iter().try_for_each(|step| step.take(out))?)
    }
}
