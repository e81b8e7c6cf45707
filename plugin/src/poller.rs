//! Has the editor's window look for a request to repaint, in place of the framework's own timer.
//!
//! That timer starts before the window is shown. On X11, baseview 0.4 then asks for a frame before
//! it listens for the answer, and the window never draws. This starts once it has drawn.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use egui::{Context, Id};
use nice_plug_egui::Frame;

/// The interval to give the framework's timer, which cannot be switched off.
pub const NEVER: Duration = Duration::from_secs(24 * 3_600);
const INTERVAL: Duration = Duration::from_millis(15);

struct Poller {
    stop: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

/// Polls from the first call until the window, and so its `context`, has gone.
pub fn keep_polling(context: &Context, frame: &Frame) {
    let start = || {
        let (waker, (stop, stopped)) = (frame.baseview_window().waker(), mpsc::channel());
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                waker.request_poll();
            }
        });
        Arc::new(Poller { stop, thread: Some(thread) })
    };
    context.data_mut(|data| _ = data.get_temp_mut_or_insert_with(Id::NULL, start));
}

impl Drop for Poller {
    /// Waits for the thread, because a host may unload the plugin's code straight afterwards.
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
