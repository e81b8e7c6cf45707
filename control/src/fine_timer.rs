//! Makes the system wake threads to the millisecond.

/// While one lasts, this process's timed waits end within a millisecond.
///
/// Windows otherwise ends them on a tick of 15.6 ms, which is longer than a quarter frame. Other
/// systems need nothing.
pub struct FineTimer(());

impl FineTimer {
    /// Asks for it. Requests are counted, so one plugin does not undo another's, or its host's.
    pub fn start() -> FineTimer {
        #[cfg(windows)]
        #[expect(unsafe_code, reason = "a call to Windows")]
        // SAFETY: it takes a number, and `drop` makes the matching call.
        unsafe {
            windows_sys::Win32::Media::timeBeginPeriod(1)
        };
        FineTimer(())
    }
}

#[cfg(windows)]
impl Drop for FineTimer {
    #[expect(unsafe_code, reason = "a call to Windows")]
    fn drop(&mut self) {
        // SAFETY: it matches the call in `start`.
        unsafe { windows_sys::Win32::Media::timeEndPeriod(1) };
    }
}
