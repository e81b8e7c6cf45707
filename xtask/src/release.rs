//! The tasks that hand Biphase to a user: `install`, `uninstall` and `package`.

use std::env::consts::{ARCH, OS};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, bail, ensure};

use crate::cross::{self, Cross};
use crate::workspace::{built_files, cargo, hand_over, run, target};
use crate::{archive, debian, macos, packages, windows};

/// What is to be built.
#[derive(Clone, Copy, Default)]
pub struct Build {
    /// For another system than this.
    pub cross: Option<Cross>,
    /// Otherwise it is only to be tried: it is not compressed, and is kept out of `target/dist`.
    pub is_release: bool,
    pub asio: bool,
    pub universal: bool,
}

pub fn install(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    let asio = take(&mut arguments, "--asio");
    packages::install(&[packages::BUILD, packages::WINDOW])?;
    // The installer judges the options before the long build.
    let mut check = Command::new(build_installer()?);
    let checked = hand_over(check.args(&arguments).arg("--check"))?;
    if checked != ExitCode::SUCCESS || take(&mut arguments, "--help") || take(&mut arguments, "-h") {
        return Ok(checked);
    }
    run_installer(
        &archive::installer_in(&lay_out(Build { is_release: true, asio, ..Build::default() })?),
        &arguments,
    )
}

pub fn uninstall(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    arguments.push("--uninstall".into());
    run_installer(&build_installer()?, &arguments)
}

pub fn package(mut arguments: Vec<OsString>) -> Result<()> {
    let [asio, universal, windows, arm64, deb] =
        ["--asio", "--universal", "--windows", "--arm64", "--deb"].map(|flag| take(&mut arguments, flag));
    if let Some(other) = arguments.first() {
        bail!("package takes --windows, --deb, --arm64, --universal or --asio, and not {}", other.display());
    }
    ensure!(
        cfg!(target_os = "linux") || !(windows || arm64 || deb),
        "--windows, --deb and --arm64 are for a Linux builder"
    );
    ensure!(!(windows && (arm64 || deb)), "--windows makes packages of its own; leave out --deb and --arm64");
    let cross = windows.then_some(Cross::Windows).or((arm64 && ARCH != "aarch64").then_some(Cross::Arm64));
    let build = Build { cross, is_release: true, asio, universal };
    let made = match (windows, deb) {
        (true, _) => windows_packages(build)?.into(),
        (_, true) => vec![debian_package(build)?],
        _ => vec![archive::pack(&lay_out(build)?)?],
    };
    made.iter().for_each(|path| println!("{}", path.display()));
    Ok(())
}

/// The zip file and the setup program.
pub fn windows_packages(build: Build) -> Result<[PathBuf; 2]> {
    let folder = lay_out(build)?;
    if !build.is_release {
        // Symbols are most of a debug build, and the tests install it several times.
        let programs = [
            "biphase.exe",
            "biphase-app.exe",
            "Biphase.clap",
            "Biphase.vst3/Contents/x86_64-win/Biphase.vst3",
        ];
        run(Command::new("x86_64-w64-mingw32-strip").args(programs).current_dir(&folder))?;
    }
    Ok([archive::zip(&folder, build.is_release)?, windows::make_setup(&folder, build.is_release)?])
}

pub fn debian_package(build: Build) -> Result<PathBuf> {
    let processor = if build.cross == Some(Cross::Arm64) { "aarch64" } else { ARCH };
    debian::pack(&lay_out(build)?, processor, build.is_release)
}

pub fn take(arguments: &mut Vec<OsString>, flag: &str) -> bool {
    arguments.extract_if(.., |argument| argument == flag).count() > 0
}

fn build_installer() -> Result<PathBuf> {
    run(cargo("build").args(["--release", "--bin", "biphase-installer"]))?;
    let [_, installer, _] = built_files(OS);
    Ok(target()?.join("release").join(installer))
}

/// Only the copying is done as root, so that the build stays the user's.
fn run_installer(installer: &Path, arguments: &[OsString]) -> Result<ExitCode> {
    let needs_root = cfg!(unix) && arguments.contains(&"--system".into());
    hand_over(if needs_root { packages::as_root(installer) } else { Command::new(installer) }.args(arguments))
}

/// Builds, and returns the folder of an archive's contents.
fn lay_out(Build { cross, is_release, asio, universal }: Build) -> Result<PathBuf> {
    ensure!(!asio || cfg!(windows), "--asio is for a Windows builder; leave it out");
    ensure!(!universal || cfg!(target_os = "macos"), "--universal is for macOS; leave it out");
    packages::install(&[packages::BUILD])?;
    let mut build = cargo("build");
    if let Some(cross) = cross {
        cross.set_up()?;
        build = cross.cargo("build")?;
        build.arg("--workspace");
        if !is_release && cross == Cross::Windows {
            // With a test among them the features are those of the tests, which then share this build.
            build.args(["--lib", "--bins", "--test", "time"]);
        }
    }
    build.args(is_release.then_some("--release")).args(asio.then_some("--features=biphase/asio"));
    if universal {
        build.args(macos::TARGETS.map(|triple| format!("--target={triple}")));
    }
    run(&mut build)?;
    let target = target()?;
    let (built, system, processor) = match cross {
        Some(cross @ Cross::Windows) => (cross.built(is_release)?, "windows", "x86_64"),
        Some(cross) => (cross.built(is_release)?, "linux", "aarch64"),
        None if universal => (macos::join(&target)?, OS, "universal"),
        None => (target.join("release"), OS, ARCH),
    };
    let (version, variant) = (env!("CARGO_PKG_VERSION"), if asio { "-asio" } else { "" });
    let parent = if is_release { target.join("dist") } else { cross::folder()?.join("trial") };
    let folder = parent.join(format!("biphase-{version}-{system}-{processor}{variant}"));
    archive::lay_out(&built, &folder, cross)?;
    Ok(folder)
}
