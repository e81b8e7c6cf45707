//! Lends a value to an audio thread, in a way that lets another thread take it back.

use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;

/// No callback runs for this long, unless its thread has died in it.
const PATIENCE: Duration = Duration::from_secs(5);

/// Holds a value that one thread at a time can use. The audio thread's side is two atomic swaps.
///
/// A stream that has hung never drops its callback, so what must outlast it cannot be moved into it.
pub struct Slot<T>(AtomicCell<Option<Box<T>>>);

impl<T> Slot<T> {
    /// A slot that holds `value`.
    pub fn new(value: T) -> Slot<T> {
        const { assert!(AtomicCell::<Option<Box<T>>>::is_lock_free()) };
        Slot(AtomicCell::new(Some(Box::new(value))))
    }

    /// Calls `work` with the value, unless another thread has it. It never waits.
    pub fn try_with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut value = self.0.take()?;
        let result = work(&mut value);
        self.0.store(Some(value));
        Some(result)
    }

    /// Waits for the value, and calls `work` with it. Not for an audio thread.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let (mut work, deadline) = (Some(work), Instant::now() + PATIENCE);
        loop {
            match self.try_with(|value| work.take().map(|work| work(value))) {
                None if Instant::now() < deadline => std::thread::sleep(Duration::from_micros(200)),
                result => return result.flatten(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_change_is_lost_between_a_thread_that_waits_and_one_that_cannot() {
        let slot = Slot::new(0_u32);
        let unwaited = std::thread::scope(|scope| {
            let audio =
                scope.spawn(|| (0..100_000).filter_map(|_| slot.try_with(|count| *count += 1)).count());
            (0..200).for_each(|_| slot.with(|count| *count += 1).unwrap());
            audio.join().unwrap()
        });
        assert_eq!(slot.with(|count| *count), Some(unwaited as u32 + 200));
    }
}
