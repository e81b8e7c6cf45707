//! Those who want to know when the status changes.

use std::sync::{Arc, Mutex, PoisonError, Weak};

type Wake = dyn Fn() + Send + Sync;

/// Lasts until it is dropped.
#[must_use]
pub struct Subscription {
    _wake: Arc<Wake>,
}

#[derive(Default)]
pub(crate) struct Subscribers(Mutex<Vec<Weak<Wake>>>);

impl Subscribers {
    pub fn add(&self, wake: Arc<Wake>) -> Subscription {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&wake));
        Subscription { _wake: wake }
    }

    pub fn wake(&self) {
        let all: Vec<_> =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().filter_map(Weak::upgrade).collect();
        all.iter().for_each(|wake| wake());
    }
}
