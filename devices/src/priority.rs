//! Real-time priority for audio threads. JACK, Core Audio and cpal on Windows see to their own.
//!
//! Linux grants it to a user with an `rtprio` limit, as JACK needs too. A refusal is no fault.

#[cfg(target_os = "linux")]
pub(crate) use linux::{AudioThread, promote_this_thread};
#[cfg(not(target_os = "linux"))]
pub(crate) use other::{AudioThread, promote_this_thread};

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicBool, Ordering};

    use audio_thread_priority::{RtPriorityThreadInfo, get_current_thread_info, promote_thread_to_real_time};

    /// A thread that a host has made. Asking may allocate, so another thread asks for it.
    #[derive(Default)]
    pub struct AudioThread {
        /// Only that thread sets this, so it never waits to.
        thread: OnceLock<Option<RtPriorityThreadInfo>>,
        has_asked: AtomicBool,
    }

    impl AudioThread {
        /// To be called by the thread itself.
        pub fn introduce(&self) {
            self.thread.get_or_init(|| get_current_thread_info().ok());
        }

        /// Asks once, when the thread is known.
        pub fn promote(&self) {
            if let Some(&Some(thread)) = self.thread.get()
                && !self.has_asked.swap(true, Ordering::Relaxed)
            {
                // The period and the rate matter only to RealtimeKit, which is not used.
                let _ = promote_thread_to_real_time(thread, 0, 48_000);
            }
        }
    }

    /// For a thread of our own, before it runs any audio.
    pub fn promote_this_thread() {
        let thread = AudioThread::default();
        thread.introduce();
        thread.promote();
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    #[derive(Default)]
    pub struct AudioThread;

    impl AudioThread {
        pub fn introduce(&self) {}

        pub fn promote(&self) {}
    }

    pub fn promote_this_thread() {}
}
