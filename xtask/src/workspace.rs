//! Where things are, and how to run programs on them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace")
}

/// Cargo's target folder, wherever it has been put: this program is in its `debug` folder.
pub fn target() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("xtask is not in a target folder")?.to_owned())
}

/// Always the whole workspace, so that every task shares one build of the dependencies.
pub fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args([subcommand, "--workspace"]);
    // Windows cannot replace this program while it runs.
    command.args(cfg!(windows).then_some("--exclude=xtask"));
    command
}

/// Runs a program that speaks for itself, and passes on its exit status.
pub fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let status = command.status().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    Ok(ExitCode::from(status.code().map_or(2, |code| code as u8)))
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(())
}

/// What a program prints, if it runs and ends well.
pub fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()
}

/// The file names of the app, the installer and the plugin, as cargo leaves them for `system`.
pub fn built_files(system: &str) -> [&'static str; 3] {
    match system {
        "windows" => ["biphase.exe", "biphase-installer.exe", "biphase_plugin.dll"],
        "macos" => ["biphase", "biphase-installer", "libbiphase_plugin.dylib"],
        _ => ["biphase", "biphase-installer", "libbiphase_plugin.so"],
    }
}

/// Copies a file, or a folder with all that is in it.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return from.read_dir()?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    fs::create_dir_all(to.with_file_name(""))?;
    fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()))
}
