//! The option that says whether ffmpeg may drop and repeat pictures, whose name depends on its version.

use std::process::Command;
use std::sync::OnceLock;

use super::process::Process;

/// `-fps_mode` came with ffmpeg 5.1, and `-vsync` went with 9.
///
/// ffmpeg is asked once, since a build from Git has no version number to go by.
pub fn frame_sync_option() -> &'static str {
    static OPTION: OnceLock<&str> = OnceLock::new();
    OPTION.get_or_init(|| {
        let asked = Process::start(Command::new("ffmpeg").args(["-fps_mode", "cfr", "-version"]));
        let refuses = asked.is_ok_and(|(mut process, mut output)| {
            let exit = std::io::copy(&mut output, &mut std::io::sink()).and_then(|_| process.wait());
            exit.is_ok_and(|exit| exit.has_failed)
        });
        if refuses { "-vsync" } else { "-fps_mode" }
    })
}
