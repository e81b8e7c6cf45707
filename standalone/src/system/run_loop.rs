//! The main thread's run loop on macOS, for a run that has no window to turn it.

/// Does `work`, while the main thread takes the news of MIDI ports that come and go.
#[cfg(target_os = "macos")]
pub fn beside_run_loop<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    use objc2_core_foundation::{CFRunLoop, kCFRunLoopDefaultMode};

    #[expect(unsafe_code, reason = "a constant of Core Foundation's")]
    // SAFETY: it is set before the program starts, and never changes.
    let mode = unsafe { kCFRunLoopDefaultMode };
    std::thread::scope(|scope| {
        let worker = scope.spawn(work);
        while !worker.is_finished() {
            // A run loop with nothing to listen to returns at once, so the waiting is done here.
            CFRunLoop::run_in_mode(mode, 0.0, false);
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[cfg(not(target_os = "macos"))]
pub fn beside_run_loop<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    work()
}
