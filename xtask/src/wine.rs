//! A Wine prefix of our own, with what the Windows tests need in it.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::workspace::{root, run};
use crate::{cross, packages, python};

/// Rust's library imports this function, which Wine 8 lacks. The DLL passes it on to `RtlGenRandom`.
const MISSING_DLL: &str = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n";

/// Dropping it ends all that still runs in the prefix.
pub struct Wine {
    prefix: PathBuf,
    peers: PathBuf,
}

impl Wine {
    /// Makes the prefix anew, so that nothing is left of an earlier run.
    pub fn set_up() -> Result<Wine> {
        packages::install(&[packages::WINE])?;
        let wine =
            Wine { prefix: cross::folder()?.join("wine"), peers: cross::folder()?.join("windows-peers") };
        python::unpack_windows_programs(&wine.peers, &root().join("tests/peers/windows.txt"))?;
        if wine.prefix.exists() {
            wine.end();
            fs::remove_dir_all(&wine.prefix)?;
        }
        run(wine.command("wineboot").arg("--init").stderr(Stdio::null()))?;
        let dll = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !dll.exists() {
            let exports = wine.prefix.join("missing.def");
            fs::write(&exports, MISSING_DLL)?;
            run(Command::new("x86_64-w64-mingw32-gcc").arg("-shared").arg(exports).arg("-o").arg(dll))?;
        }
        // Ending the server now could lose the registry that it is still writing.
        run(wine.enter(&mut Command::new("wineserver")).arg("--wait"))?;
        Ok(wine)
    }

    /// Gives `command` the prefix, and no way to the screen or the sound of whoever runs the tests.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("WINEPREFIX", &self.prefix).env("WINEDEBUG", "-all").env("WINEPATH", dos(&self.peers));
        // No offer to download Mono and Gecko, no entry in the real desktop's menu, and no real sound card.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
        command
            .env("PULSE_SERVER", "unix:/dev/null")
            .env("ALSA_CONFIG_PATH", "/dev/null")
            .env("LC_ALL", "C.UTF-8");
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new("wine");
        self.enter(&mut command).arg(program);
        command
    }

    /// Saves each program from starting Wine's services, until the server is told to end.
    pub fn keep_running(&self) -> Result<()> {
        run(self.enter(&mut Command::new("wineserver")).arg("--persistent"))?;
        run(self.command("wineboot").stdout(Stdio::null()).stderr(Stdio::null()))
    }

    fn end(&self) {
        let _ = self.enter(&mut Command::new("wineserver")).arg("--kill").status();
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.end();
    }
}

fn dos(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}
