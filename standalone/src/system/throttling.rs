//! Keeps Windows from slowing the app when its window is hidden.

/// Windows 11 ignores the [`FineTimer`](biphase_control::FineTimer) of a process that is neither seen
/// nor heard, as one is that sends only MIDI, and may move it to slow cores. This lasts for the process,
/// so the plugin leaves it to its host.
#[cfg(windows)]
#[expect(unsafe_code, reason = "a call to Windows")]
pub fn refuse_throttling() {
    use windows_sys::Win32::System::Threading::{
        GetCurrentProcess, PROCESS_POWER_THROTTLING_CURRENT_VERSION,
        PROCESS_POWER_THROTTLING_EXECUTION_SPEED, PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION,
        PROCESS_POWER_THROTTLING_STATE, ProcessPowerThrottling, SetProcessInformation,
    };

    let speed = PROCESS_POWER_THROTTLING_EXECUTION_SPEED;
    // Each call replaces the last. Windows 10 refuses the second, whose new flag it does not know.
    for kinds in [speed, speed | PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION] {
        let off = PROCESS_POWER_THROTTLING_STATE {
            Version: PROCESS_POWER_THROTTLING_CURRENT_VERSION,
            ControlMask: kinds,
            StateMask: 0,
        };
        let (state, size) = ((&raw const off).cast(), size_of_val(&off) as u32);
        // SAFETY: the state is of the type and the size that this class of information takes.
        unsafe { SetProcessInformation(GetCurrentProcess(), ProcessPowerThrottling, state, size) };
    }
}

#[cfg(not(windows))]
pub fn refuse_throttling() {}
