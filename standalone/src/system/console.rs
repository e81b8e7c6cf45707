//! Ctrl-C, and on Windows the console: a window of its own, whose closing ends every program in it.
//!
//! `biphase.exe` is a console program, so that a shell waits for it. `biphase-app.exe` is the same
//! program marked as having no console, and what it prints is seen by no one.

pub use self::this::{alert_if_unseen, leave_own_console, on_interrupt, open_console_if_unseen};

#[cfg(not(windows))]
mod this {
    /// Has Ctrl-C, the closing of the terminal and a request to end call `handler`, and not end the process.
    pub fn on_interrupt(handler: impl Fn() + Send + Sync + 'static) -> anyhow::Result<()> {
        Ok(ctrlc::set_handler(handler)?)
    }

    pub fn leave_own_console() {}

    pub fn open_console_if_unseen() {}

    pub fn alert_if_unseen(_: &str) {}
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "calls to Windows")]
mod this {
    use std::os::windows::io::AsRawHandle;
    use std::ptr::null_mut;
    use std::sync::OnceLock;

    use windows_sys::Win32::System::Console::{
        AllocConsole, CTRL_BREAK_EVENT, CTRL_C_EVENT, FreeConsole, GetConsoleMode, GetConsoleProcessList,
        GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetConsoleCtrlHandler,
        SetStdHandle,
    };
    use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MB_SETFOREGROUND, MessageBoxW};
    use windows_sys::core::{BOOL, w};

    static HANDLER: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

    /// As elsewhere. The `ctrlc` crate returns at once when the console is closed, which loses the take.
    pub fn on_interrupt(handler: impl Fn() + Send + Sync + 'static) -> anyhow::Result<()> {
        anyhow::ensure!(HANDLER.set(Box::new(handler)).is_ok(), "Ctrl-C already has a handler");
        listen();
        Ok(())
    }

    fn listen() {
        // SAFETY: `handle` has the signature that is asked for, and lasts as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
    }

    extern "system" fn handle(event: u32) -> BOOL {
        let Some(handler) = HANDLER.get() else { return 0 };
        handler();
        // After any other event Windows ends the process when this returns, and otherwise gives it 5 s.
        if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            loop {
                std::thread::park();
            }
        }
        1
    }

    /// Closes the console that a double click on `biphase.exe` has opened. A shell's stays.
    pub fn leave_own_console() {
        // SAFETY: the list has the room that is claimed for it, and the rest take only handles.
        unsafe {
            if std::env::args_os().len() > 1 || GetConsoleProcessList([0; 2].as_mut_ptr(), 2) != 1 {
                return;
            }
            // The number of a closed handle may be given to the next file, and a message be written in a take.
            for stream in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
                if GetConsoleMode(GetStdHandle(stream), &mut 0) != 0 {
                    SetStdHandle(stream, null_mut());
                }
            }
            FreeConsole();
        }
    }

    fn is_unseen() -> bool {
        std::io::stderr().as_raw_handle().is_null()
    }

    /// Gives the terminal view somewhere to be seen and stopped.
    pub fn open_console_if_unseen() {
        // SAFETY: it takes nothing.
        if is_unseen() && unsafe { AllocConsole() } != 0 {
            // A new console comes with no handlers.
            listen();
        }
    }

    /// Shows why the program is ending, if printing it has shown no one.
    pub fn alert_if_unseen(text: &str) {
        if is_unseen() {
            let text: Vec<u16> = text.encode_utf16().chain([0]).collect();
            // SAFETY: both texts end in a zero, and outlive the call.
            unsafe { MessageBoxW(null_mut(), text.as_ptr(), w!("Biphase"), MB_ICONERROR | MB_SETFOREGROUND) };
        }
    }
}
