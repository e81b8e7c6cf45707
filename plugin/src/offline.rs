//! Whether the block in hand is part of a bounce, which nice-plug does not tell a plugin.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    /// nice-plug makes a plugin by `Default`, so its flag cannot be passed as an argument.
    static OFFERED: Cell<Option<OfflineFlag>> = const { Cell::new(None) };
}

/// Set before each block by the object that the host holds, and read by its plugin.
#[derive(Clone, Default)]
pub struct OfflineFlag(Arc<AtomicBool>);

impl OfflineFlag {
    /// Runs `make`, and returns what it made with the flag that it claimed.
    pub fn offer_to<T>(make: impl FnOnce() -> T) -> (T, OfflineFlag) {
        let flag = OfflineFlag::default();
        OFFERED.set(Some(flag.clone()));
        let made = make();
        debug_assert!(OFFERED.take().is_none(), "the plugin must claim its flag");
        (made, flag)
    }

    /// The flag of the plugin that is being made.
    pub fn claim() -> OfflineFlag {
        OFFERED.take().unwrap_or_default()
    }

    pub fn set(&self, is_offline: bool) {
        self.0.store(is_offline, Ordering::Relaxed);
    }

    /// Holds only during `process`.
    pub fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
