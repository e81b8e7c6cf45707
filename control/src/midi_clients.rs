//! Lends out clients of the system's MIDI service.
//!
//! Core MIDI never frees a client, so there each is used again and again. midir gives one up to every
//! open port, so their number is the most ports that were ever open at once, and one to list with.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) struct Clients<C> {
    spare: Mutex<Vec<C>>,
    make: fn() -> Option<C>,
    are_kept: bool,
}

impl<C> Clients<C> {
    pub const fn new(make: fn() -> Option<C>, are_kept: bool) -> Clients<C> {
        Clients { spare: Mutex::new(Vec::new()), make, are_kept }
    }

    /// `None` if the system has no MIDI.
    pub fn take(&self) -> Option<C> {
        self.spare().pop().or_else(self.make)
    }

    pub fn give_back(&self, client: C) {
        self.spare().extend(self.are_kept.then_some(client));
    }

    /// Calls `work` with a client, and takes it back.
    pub fn with<R>(&self, work: impl FnOnce(&C) -> R) -> Option<R> {
        let client = self.take()?;
        let result = work(&client);
        self.give_back(client);
        Some(result)
    }

    fn spare(&self) -> MutexGuard<'_, Vec<C>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    #[test]
    fn an_hour_of_listing_and_reopening_makes_no_more_clients_than_are_in_use() {
        static MADE: AtomicU32 = AtomicU32::new(0);
        let clients = Clients::new(|| Some(MADE.fetch_add(1, Ordering::Relaxed)), true);
        for _ in 0..3600 {
            let port = clients.take().unwrap();
            assert_eq!(clients.with(|listing| *listing != port), Some(true));
            clients.give_back(port);
        }
        assert_eq!(MADE.load(Ordering::Relaxed), 2);
    }
}
