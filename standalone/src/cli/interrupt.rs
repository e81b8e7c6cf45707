//! Turns Ctrl-C into an error, so that unfinished files are removed.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C does not end the program, but makes [`check`] fail.
pub fn catch() -> Result<()> {
    crate::system::on_interrupt(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
}

pub fn check() -> Result<()> {
    ensure!(!IS_INTERRUPTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}
