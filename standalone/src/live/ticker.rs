//! A thread that does something at a steady pace.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};

/// Dropping it stops it.
pub struct Ticker {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Ticker {
    /// Calls `tick` with the time since `epoch` at which it was due. A late tick is made up for.
    pub fn start(
        epoch: Instant,
        interval: Duration,
        mut tick: impl FnMut(Duration) + Send + 'static,
    ) -> Ticker {
        let ((stop, stopped), mut due) = (crossbeam_channel::bounded(1), Instant::now());
        let thread = std::thread::spawn(move || {
            while stopped.recv_deadline(due) == Err(RecvTimeoutError::Timeout) {
                tick(due - epoch);
                due += interval;
            }
        });
        Ticker { stop, thread: Some(thread) }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
