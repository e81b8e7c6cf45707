//! `cargo xtask cross`: tries the builds for other systems, as far as Linux can.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use crate::cross::{self, Cross};
use crate::release::{self, Build};
use crate::wine::Wine;
use crate::workspace::{cargo, root, run};

/// The crates whose tests are run under Wine. Those in `tests` need Linux's peers, and the panel's draw nothing.
const WINDOWS_CRATES: &[&str] = &["dsp", "files", "media", "control", "devices", "standalone", "plugin"];

/// The tests of the commands that are run unless a filter names others. ffmpeg is slow to start under
/// Wine, and the rest start it hundreds of times.
const USUAL_COMMANDS: &[&str] =
    &["read::", "write::", "released::", "stamp::batch::", "stamp::chunks::", "compare::"];
/// The tests of the file commands that are about Linux itself: its signals, limits, links and permissions.
const NOT_UNDER_WINE: &[&str] = &["stamp::safety::", "an_interrupted_write_keeps_the_old_file"];

pub fn run_one(mut arguments: Vec<OsString>) -> Result<()> {
    let is_release = release::take(&mut arguments, "--release");
    match arguments.split_first().map(|(system, rest)| (system.to_str(), rest)) {
        Some((Some("windows"), rest)) => windows(is_release, rest),
        Some((Some("macos"), [])) => macos(),
        Some((Some("arm64"), [])) => arm64(is_release),
        _ => bail!("cross takes windows, macos or arm64, and --release to try the packages that users get"),
    }
}

fn macos() -> Result<()> {
    Cross::Macos.set_up()?;
    run(Cross::Macos.cargo("clippy")?.args(["--workspace", "--all-targets", "--", "-D", "warnings"]))
}

/// `filters` go to every test program.
fn windows(is_release: bool, filters: &[OsString]) -> Result<()> {
    Cross::Windows.set_up()?;
    let wine = Wine::set_up()?;
    let build = Build { cross: Some(Cross::Windows), is_release, ..Build::default() };
    let [zip, setup] = release::windows_packages(build)?;
    let mut outcomes = Vec::new();
    let tests =
        if is_release { Vec::new() } else { Cross::Windows.build_tests(&["--workspace"], WINDOWS_CRATES)? };
    wine.keep_running()?;
    for test in tests {
        eprintln!("Under Wine: {}", test.program.display());
        outcomes.push(run(wine.command(test.program).args(filters).current_dir(test.folder)));
    }

    let app = cross::folder()?.join("biphase-windows");
    // A test that takes ffmpeg off the PATH means to take Windows' away too.
    let first = "command -v ffmpeg >/dev/null || unset WINEPATH\nPATH=/usr/bin:/bin\n";
    write_script(&app, first, Command::new("wine").arg(zip.with_extension("").join("biphase.exe")))?;
    let mut commands = cargo("test");
    commands.args(["--no-fail-fast", "--test", "files", "--test", "video", "--"]).args(filters);
    commands.args(USUAL_COMMANDS.iter().filter(|_| filters.is_empty()));
    commands.args(NOT_UNDER_WINE.iter().flat_map(|test| ["--skip", test]));
    outcomes.push(run(wine.enter(&mut commands).env("BIPHASE_APP", app)));

    let mut packages = cargo("test");
    packages.args(["--test", "wine", "--", "--test-threads=1"]).args(filters);
    packages.env("BIPHASE_ZIP", zip).env("BIPHASE_SETUP", setup);
    packages.env("BIPHASE_HOST", Cross::Windows.built(is_release)?.join("editor-host.exe"));
    outcomes.push(run(wine.enter(&mut packages)));
    outcomes.into_iter().collect()
}

fn arm64(is_release: bool) -> Result<()> {
    Cross::Arm64.set_up()?;
    let scope = ["--package=biphase-dsp"].into_iter().chain(is_release.then_some("--release"));
    for test in Cross::Arm64.build_tests(&Vec::from_iter(scope), &["dsp"])? {
        eprintln!("Under QEMU: {}", test.program.display());
        run(cross::qemu()?.arg(test.program).current_dir(test.folder))?;
    }
    let deb = release::debian_package(Build { cross: Some(Cross::Arm64), is_release, ..Build::default() })?;
    let (qemu, app) = (cross::folder()?.join("qemu"), cross::folder()?.join("biphase-arm64"));
    write_script(&qemu, "", &cross::qemu()?)?;
    write_script(&app, "", cross::qemu()?.arg(Cross::Arm64.built(is_release)?.join("biphase")))?;
    run(Command::new("bash").arg(root().join(".ci/try-deb")).arg(deb).arg(qemu))?;
    println!("{} runs the arm64 app under QEMU.", app.display());
    Ok(())
}

/// A script that runs the lines `first`, and then `command` with its own arguments after them.
fn write_script(path: &Path, first: &str, command: &Command) -> Result<()> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let quoted = words.map(|word| format!("'{}' ", word.to_string_lossy().replace('\'', r"'\''")));
    std::fs::write(path, format!("#!/bin/sh\n{first}exec {}\"$@\"\n", String::from_iter(quoted)))?;
    run(Command::new("chmod").arg("+x").arg(path))
}
