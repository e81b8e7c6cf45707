//! The tasks that hand Biphase to a user: `install`, `uninstall` and `package`.

use std::env::consts::{ARCH, OS};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, bail, ensure};

use crate::workspace::{built_files, cargo, hand_over, run, target};
use crate::{archive, macos, packages};

pub fn install(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    let asio = take(&mut arguments, "--asio");
    packages::install(&[packages::BUILD, packages::WINDOW])?;
    // The installer judges the options before the long build.
    let mut check = Command::new(build_installer()?);
    let checked = hand_over(check.args(&arguments).arg("--check"))?;
    if checked != ExitCode::SUCCESS || take(&mut arguments, "--help") || take(&mut arguments, "-h") {
        return Ok(checked);
    }
    run_installer(&archive::installer_in(&lay_out(asio, false)?), &arguments)
}

pub fn uninstall(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    arguments.push("--uninstall".into());
    run_installer(&build_installer()?, &arguments)
}

pub fn package(mut arguments: Vec<OsString>) -> Result<()> {
    let (asio, universal) = (take(&mut arguments, "--asio"), take(&mut arguments, "--universal"));
    if let Some(other) = arguments.first() {
        bail!("package takes --universal or --asio, and not {}", other.display());
    }
    packages::install(&[packages::BUILD])?;
    println!("{}", archive::pack(&lay_out(asio, universal)?)?.display());
    Ok(())
}

fn take(arguments: &mut Vec<OsString>, flag: &str) -> bool {
    arguments.extract_if(.., |argument| argument == flag).count() > 0
}

fn build_installer() -> Result<PathBuf> {
    run(cargo("build").args(["--release", "--bin", "biphase-installer"]))?;
    let [_, installer, _] = built_files();
    Ok(target()?.join("release").join(installer))
}

/// Only the copying is done as root, so that the build stays the user's.
fn run_installer(installer: &Path, arguments: &[OsString]) -> Result<ExitCode> {
    let needs_root = cfg!(unix) && arguments.contains(&"--system".into());
    hand_over(if needs_root { packages::as_root(installer) } else { Command::new(installer) }.args(arguments))
}

/// Builds for release, and returns the folder of an archive's contents.
fn lay_out(asio: bool, universal: bool) -> Result<PathBuf> {
    ensure!(!asio || cfg!(windows), "--asio is for Windows; leave it out");
    ensure!(!universal || cfg!(target_os = "macos"), "--universal is for macOS; leave it out");
    let mut build = cargo("build");
    build.arg("--release").args(asio.then_some("--features=biphase/asio"));
    if universal {
        build.args(macos::TARGETS.map(|triple| format!("--target={triple}")));
    }
    run(&mut build)?;
    let target = target()?;
    let (built, processor) =
        if universal { (macos::join(&target)?, "universal") } else { (target.join("release"), ARCH) };
    let (version, variant) = (env!("CARGO_PKG_VERSION"), if asio { "-asio" } else { "" });
    let folder = target.join("dist").join(format!("biphase-{version}-{OS}-{processor}{variant}"));
    archive::lay_out(&built, &folder)?;
    Ok(folder)
}
