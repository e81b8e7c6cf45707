//! The rings that carry everything to and from an audio thread.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// The writing end. When the ring is full it drops the item and counts.
pub(super) struct Outbox<T> {
    ring: HeapProd<T>,
    dropped: u64,
}

/// The reading end.
pub(super) struct Inbox<T>(HeapCons<T>);

/// Items are `Copy`, so that dropping one never frees memory.
pub(super) fn new<T: Copy>(capacity: usize) -> (Outbox<T>, Inbox<T>) {
    let (producer, consumer) = HeapRb::new(capacity).split();
    (Outbox { ring: producer, dropped: 0 }, Inbox(consumer))
}

impl<T> Outbox<T> {
    /// Returns whether there was room.
    pub fn push(&mut self, item: T) -> bool {
        let has_room = self.ring.try_push(item).is_ok();
        self.dropped += u64::from(!has_room);
        has_room
    }

    pub fn is_full(&self) -> bool {
        self.ring.is_full()
    }

    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}

impl<T> Inbox<T> {
    pub fn pop(&mut self) -> Option<T> {
        self.0.try_pop()
    }

    pub fn peek(&self) -> Option<&T> {
        self.0.try_peek()
    }
}
