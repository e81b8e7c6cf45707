//! Lays out what an archive holds, and packs it.

use std::env::consts::{EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::cross::{self, Cross};
use crate::workspace::{built_files, copy, root, run};
use crate::{macos, windows};

/// Makes `folder` anew from the files in `built`. Its `install` program knows this layout.
pub fn lay_out(built: &Path, folder: &Path, cross: Option<Cross>) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    let system = if cross == Some(Cross::Windows) { "windows" } else { OS };
    let [app, installer, plugin] = built_files(system);
    copy(&built.join(app), &folder.join(app))?;
    copy(&built.join(installer), &folder.join(installer.replace("biphase-installer", "install")))?;

    // The bundler works only inside a target folder, and the real one's bundles are to stay.
    let scratch = folder.join("target");
    copy(&built.join(plugin), &scratch.join(cross.map_or("", Cross::triple)).join("release").join(plugin))?;
    bundle(&scratch, cross)?;
    for name in ["Biphase.vst3", "Biphase.clap"] {
        fs::rename(scratch.join("bundled").join(name), folder.join(name))?;
    }
    fs::remove_dir_all(scratch)?;

    for name in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets"] {
        copy(&root().join(name), &folder.join(name))?;
    }
    if system == "windows" {
        return windows::copy_without_console(&folder.join(app), &folder.join("biphase-app.exe"));
    }
    fs::create_dir(folder.join("completions"))?;
    for shell in ["bash", "zsh", "fish"] {
        let script = fs::File::create(folder.join("completions").join(shell))?;
        let mut runner = if cross.is_some() { cross::qemu()? } else { Command::new("env") };
        run(runner.arg(built.join(app)).args(["completions", shell]).stdout(script))?;
    }
    if cfg!(target_os = "macos") {
        macos::make_app(&folder.join(app), &folder.join("Biphase.app"))?;
    }
    Ok(())
}

pub fn installer_in(folder: &Path) -> PathBuf {
    folder.join(format!("install{EXE_SUFFIX}"))
}

/// Wraps the plugin in `target/release` as VST3 and CLAP, in `target/bundled`.
pub fn bundle(target: &Path, cross: Option<Cross>) -> Result<()> {
    // The bundler reads bundler.toml from the current folder, and the user's paths count from their own.
    let users = std::env::current_dir()?;
    std::env::set_current_dir(root())?;
    let options =
        ["--release".to_owned()].into_iter().chain(cross.map(|it| format!("--target={}", it.triple())));
    nice_plug_xtask::bundle(target, "biphase-plugin", &Vec::from_iter(options), false)?;
    Ok(std::env::set_current_dir(users)?)
}

/// Packs `folder` in a file beside it. Windows has a `tar` that writes zip files.
pub fn pack(folder: &Path) -> Result<PathBuf> {
    let archive = folder.with_added_extension(if cfg!(windows) { "zip" } else { "tar.gz" });
    // Git's tar, which may come first on the PATH, has no zip.
    let system = std::env::var_os("SystemRoot").filter(|_| cfg!(windows));
    let mut tar = Command::new(system.map_or("tar".into(), |system| Path::new(&system).join("System32/tar")));
    tar.current_dir(folder.with_file_name("")).arg("-caf");
    run(tar.args([&archive, folder].into_iter().filter_map(Path::file_name)))?;
    Ok(archive)
}

/// Packs `folder` in a zip file beside it, on Linux.
pub fn zip(folder: &Path, is_compressed: bool) -> Result<PathBuf> {
    let archive = folder.with_added_extension("zip");
    if archive.exists() {
        fs::remove_file(&archive)?;
    }
    let mut zip = Command::new("zip");
    zip.current_dir(folder.with_file_name("")).args(["-qrX", if is_compressed { "-9" } else { "-0" }]);
    run(zip.args([&archive, folder].into_iter().filter_map(Path::file_name)))?;
    Ok(archive)
}
