//! The work on a batch of files: how much is done, by their size, and that none can end the rest.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, anyhow};

pub fn size(path: &Path) -> u64 {
    path.metadata().map_or(0, |metadata| metadata.len())
}

/// A decoder that panics on one damaged file must not lose the others.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("the decoder failed on it")))
}

/// The whole batch, which threads add to.
pub struct Total<'a> {
    size: u64,
    done: AtomicU64,
    on_progress: &'a (dyn Fn(f64) -> Result<()> + Sync),
}

impl<'a> Total<'a> {
    pub fn new(size: u64, on_progress: &'a (dyn Fn(f64) -> Result<()> + Sync)) -> Total<'a> {
        Total { size, done: AtomicU64::new(0), on_progress }
    }

    pub fn part(&self, size: u64) -> Progress<'_> {
        Progress { total: self, size, done: 0 }
    }

    fn add(&self, bytes: u64) -> Result<()> {
        let done = self.done.fetch_add(bytes, Ordering::Relaxed) + bytes;
        (self.on_progress)((done as f64 / self.size.max(1) as f64).min(1.0))
    }
}

/// One file's part: half for reading it, and half for writing it, if it is written. An error means that the batch is cancelled.
pub struct Progress<'a> {
    total: &'a Total<'a>,
    size: u64,
    done: u64,
}

impl Progress<'_> {
    pub fn reading(&mut self, share: f64) -> Result<()> {
        let done = ((share / 2.0 * self.size as f64) as u64).clamp(self.done, self.size);
        self.total.add(done - std::mem::replace(&mut self.done, done))
    }

    pub fn writing(&mut self, share: f64) -> Result<()> {
        self.reading(1.0 + share)
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        // The file is finished, so there is nothing left to cancel.
        self.total.add(self.size - self.done).ok();
    }
}
