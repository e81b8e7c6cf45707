//! A plugin host for Windows: `editor-host clap|vst3 FILE`.
//!
//! It loads the plugin that `BIPHASE_PLUGIN` names, and opens its editor in a window called Host. The
//! plugin generates from the start of the timeline, and its first second is left in `FILE`.

#[cfg(not(windows))]
fn main() {
    panic!("this host is for Windows");
}

#[cfg(windows)]
fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let host = if arguments[1] == "clap" { host::clap } else { host::vst3 };
    host(arguments[2].as_ref());
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "calls to Windows and to a plugin")]
mod host {
    use std::path::Path;
    use std::ptr::{null, null_mut};
    use std::time::Duration;

    use biphase_tests::programs::write_floats;
    use biphase_tests::vst3::{BLOCK, Mode};
    use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
    use vst3::ComPtr;
    use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
    use vst3::Steinberg::{IPlugViewTrait, ViewRect, kPlatformTypeHWND, kResultOk};
    use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
    use windows_sys::Win32::UI::WindowsAndMessaging::*;
    use windows_sys::core::w;

    const GENERATING: &str = r#"{"version":"0.1.0","params":{"mode":{"string":"generate"}},"fields":{}}"#;

    pub fn clap(file: &Path) {
        let mut host = biphase_tests::clap::Host::new(48_000);
        host.set(&[("Mode", "Generate")]);
        host.go_live();
        let (plugin, parent) = (host.plugin(), window());
        let gui: PluginGui = plugin.get_extension().unwrap();
        // A user opens and closes an editor many times.
        for is_last in [false, true] {
            gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false })
                .unwrap();
            // SAFETY: the window outlives the editor.
            unsafe { gui.set_parent(&plugin, Window::from_win32_hwnd(parent)) }.unwrap();
            gui.show(&plugin).unwrap();
            if !is_last {
                gui.destroy(&plugin);
            }
        }
        let size = gui.get_size(&plugin).unwrap();
        let silence = [vec![0.0; BLOCK], vec![0.0; BLOCK]];
        play(parent, [size.width as i32, size.height as i32], file, |from| {
            host.process(&silence, &[BLOCK], Some(from))[0].clone()
        });
        gui.destroy(&host.plugin());
    }

    pub fn vst3(file: &Path) {
        let (mut host, parent) = (biphase_tests::vst3::Host::open(), window());
        host.load(GENERATING);
        host.set_up(Mode::Realtime);
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the view comes with a reference for us, and is removed while its window is still there.
        unsafe {
            let view = ComPtr::from_raw(host.controller().createView(ViewType::kEditor)).unwrap();
            assert_eq!(view.attached(parent, kPlatformTypeHWND), kResultOk);
            assert_eq!(view.getSize(&mut size), kResultOk);
            play(parent, [size.right, size.bottom], file, |from| {
                host.process(Mode::Realtime, from)[0].into()
            });
            assert_eq!(view.removed(), kResultOk);
        }
    }

    /// Closing the window only hides it, so that the editor can be closed first.
    unsafe extern "system" fn answer(window: HWND, message: u32, word: WPARAM, long: LPARAM) -> LRESULT {
        // SAFETY: Windows has given the arguments.
        unsafe {
            if message == WM_CLOSE {
                ShowWindow(window, SW_HIDE) as _
            } else {
                DefWindowProcW(window, message, word, long)
            }
        }
    }

    fn window() -> HWND {
        // SAFETY: the texts are constants, and zero is a value of every other field.
        unsafe {
            RegisterClassW(&WNDCLASSW {
                lpfnWndProc: Some(answer),
                lpszClassName: w!("Host"),
                ..std::mem::zeroed()
            });
            let (style, none) = (WS_OVERLAPPEDWINDOW | WS_CLIPCHILDREN | WS_VISIBLE, null_mut());
            CreateWindowExW(0, w!("Host"), w!("Host"), style, 0, 0, 1200, 800, none, none, none, null())
        }
    }

    /// Fits `window` to the editor, and processes blocks until it is closed.
    fn play(window: HWND, [width, height]: [i32; 2], file: &Path, mut process: impl FnMut(i64) -> Vec<f32>) {
        let first_second: Vec<f32> = (0..48_000).step_by(BLOCK).flat_map(&mut process).collect();
        write_floats(file, &first_second);
        // SAFETY: the window is this thread's, and zero is a value of every field of a message.
        unsafe {
            // With room for the frame.
            SetWindowPos(window, null_mut(), 0, 0, width + 8, height + 34, SWP_SHOWWINDOW);
            for from in (48_000..).step_by(BLOCK).take_while(|_| IsWindowVisible(window) != 0) {
                let mut message = std::mem::zeroed();
                // An editor that draws slowly always has another message waiting.
                for _ in 0..8 {
                    if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                        TranslateMessage(&message);
                        DispatchMessageW(&message);
                    }
                }
                process(from);
                std::thread::sleep(Duration::from_millis(10));
            }
        }
    }
}
