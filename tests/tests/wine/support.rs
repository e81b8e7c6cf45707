use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use biphase_tests::desktop::Window;
use biphase_tests::programs::{run, wait_for};

/// A path that the task has given.
pub fn given(variable: &str) -> PathBuf {
    std::env::var_os(variable).expect("run this with `cargo xtask cross windows`").into()
}

pub fn drive_c(path: &str) -> PathBuf {
    given("WINEPREFIX").join("drive_c").join(path)
}

/// A file of the zip, unpacked as a user would.
pub fn unpacked(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let (zip, folder) = (given("BIPHASE_ZIP"), drive_c("Zoë's downloads"));
        run(Command::new("unzip").arg("-qo").arg(&zip).arg("-d").arg(&folder));
        folder.join(zip.file_stem().unwrap())
    });
    FOLDER.join(name)
}

/// A session of Wine, which keeps the screen and the sound that it began with. All in it ends when this is dropped.
pub struct Wine;

impl Wine {
    pub fn start() -> Wine {
        drop(Wine);
        Wine
    }

    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new("wine");
        command.arg(program).args(arguments.split_whitespace()).current_dir(drive_c(""));
        command
    }

    pub fn biphase(&self, arguments: &str) -> Command {
        self.command(unpacked("biphase.exe"), arguments)
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        for order in ["--kill", "--wait"] {
            let _ = Command::new("wineserver").arg(order).status();
        }
    }
}

pub fn text(bytes: Vec<u8>) -> String {
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Waits until `window` shows the panel, which is dark and has many shades, and keeps a picture in the prefix.
pub fn wait_for_panel(window: &Window, name: &str) {
    let picture = given("WINEPREFIX").join(name).with_extension("png");
    let measure = |picture: &Path, what: &str| -> f64 {
        text(run(Command::new("identify").args(["-format", what]).arg(picture)).stdout).parse().unwrap()
    };
    wait_for("the panel", || {
        window.capture(&picture);
        measure(&picture, "%k") > 200.0 && measure(&picture, "%[fx:mean]") < 0.3
    });
}
