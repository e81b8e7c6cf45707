//! System packages, by their Debian and Ubuntu names.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Context;

use crate::workspace::{output, run};

// In these lists `a|b` is met by either, and `a` is installed if neither is there.

/// To compile. JACK's headers are needed to build, and its library is not needed to run.
pub const BUILD: &[&str] =
    &["build-essential", "pkg-config|pkgconf", "libasound2-dev", "libjack-jackd2-dev|libjack-dev"];

/// What a window loads as it opens.
pub const WINDOW: &[&str] =
    &["libegl1", "libgl1", "libgl1-mesa-dri", "libx11-xcb1", "libxcursor1", "libxi6", "libxkbcommon-x11-0"];

/// What the tests run against.
pub const PEERS: &[&str] = &[
    "chromium|chromium-browser",
    "desktop-file-utils",
    "ffmpeg",
    "imagemagick",
    "jackd2",
    "libasound2-plugins",
    "libgstreamer-plugins-base1.0-0",
    "libimage-exiftool-perl",
    "libltc11",
    "mediainfo",
    "openbox",
    "pulseaudio-utils",
    "python3-venv",
    "sndfile-tools",
    "wmctrl",
    "xdotool",
    "xvfb",
];

/// Peers that are never installed, but unpacked in the target folder. Installed, each would start at the
/// next login and take over the desktop's sound, and `pulseaudio` would remove `pipewire-alsa`.
pub const SOUND_SERVERS: &[&str] =
    &["dbus-daemon|dbus", "pipewire", "pipewire-jack", "pipewire-pulse", "pulseaudio", "wireplumber"];

/// What `cargo xtask measure` runs against, and times programs with.
pub const MEASURE: &[&str] = &["libltc11", "time"];

/// What `.ci/run` lints itself and the web page with, and the voice that the reader is scored under.
/// Some builds of `nodejs` have npm in them.
pub const LINT: &[&str] = &["npm|nodejs", "shellcheck", "espeak-ng"];

/// A compiler that can build the standard library for any target, for where rustup has not added it.
pub const CROSS_RUST: &[&str] = &["cargo-web", "rust-web-clippy", "rust-web-src", "rustc-web"];

/// To link and package for Windows.
pub const WINDOWS: &[&str] = &["gcc-mingw-w64-x86-64", "nsis", "zip"];

/// To run that.
pub const WINE: &[&str] = &["unzip", "wine", "wine64", "x11-utils"];

/// To link for arm64, and run that.
pub const ARM64: &[&str] = &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"];

/// The libraries of [`BUILD`], which are unpacked for arm64.
pub const ARM64_LIBRARIES: &[&str] =
    &["libasound2", "libasound2-dev", "libjack-jackd2-0", "libjack-jackd2-dev"];

/// Ubuntu and newer Debian keep `jack_lsp` and `jack_rec` here; older Debian has them in `jackd2`.
const JACK_TOOLS: &str = "jack-example-tools";

/// Names those of `groups` that are missing, and installs them.
pub fn install(groups: &[&[&str]]) -> anyhow::Result<()> {
    let wanted = groups.concat();
    let Some(missing) = missing(&wanted) else { return Ok(()) };
    if !missing.is_empty() {
        apt_install(&missing)?;
    }
    if wanted.contains(&"jackd2") && !Path::new("/usr/bin/jack_rec").exists() {
        apt_install(&[JACK_TOOLS.to_owned()])?;
    }
    Ok(())
}

/// Unpacks in `folder` those of `wanted` that are missing, with all that they need. The system stays as it is.
pub fn unpack(wanted: &[&str], folder: &Path) -> anyhow::Result<()> {
    let Some(missing) = missing(wanted) else { return Ok(()) };
    let record = folder.join("packages.txt");
    let needed = if missing.is_empty() { Some(String::new()) } else { with_dependencies(&missing) };
    if needed.is_some() && fs::read_to_string(&record).ok() == needed {
        return Ok(());
    }
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    if missing.is_empty() {
        return Ok(());
    }
    let list = missing.join(" ");
    eprintln!("Unpacking in {}, without installing: {list}", folder.display());
    update();
    let needed = with_dependencies(&missing)
        .with_context(|| format!("apt cannot supply {list}; `apt-get install --simulate {list}` says why"))?;
    extract(Command::new("apt-get").args(["-q", "download"]).args(needed.lines()), folder)?;
    Ok(fs::write(record, needed)?)
}

/// Unpacks packages of another `architecture` in `folder`, by lists of its own. The system stays as it is.
pub fn unpack_foreign(architecture: &str, names: &[&str], folder: &Path) -> anyhow::Result<()> {
    let (record, lists) = (folder.join("packages.txt"), folder.join("lists"));
    if fs::read_to_string(&record).is_ok_and(|unpacked| unpacked == names.join(" ")) {
        return Ok(());
    }
    fs::create_dir_all(lists.join("partial"))?;
    let apt_get = |task| {
        let mut command = Command::new("apt-get");
        command.args([
            "-q",
            task,
            "-oDir::State::status=/dev/null",
            "-oDir::Cache::pkgcache=",
            "-oDir::Cache::srcpkgcache=",
        ]);
        command.args(["Architecture", "Architectures"].map(|key| format!("-oAPT::{key}={architecture}")));
        command.arg(format!("-oDir::State::lists={}", lists.display())).stdout(std::io::stderr());
        command
    };
    let _ = run(&mut apt_get("update"));
    extract(apt_get("download").args(names), folder).with_context(|| {
        format!("apt has no packages for {architecture}; build on Debian, or on such a machine")
    })?;
    fs::remove_dir_all(lists)?;
    Ok(fs::write(record, names.join(" "))?)
}

/// Unpacks in `folder` all that `download` fetches.
fn extract(download: &mut Command, folder: &Path) -> anyhow::Result<()> {
    let downloads = folder.join("downloads");
    fs::create_dir_all(&downloads)?;
    run(download.current_dir(&downloads).stdout(std::io::stderr()))?;
    for package in downloads.read_dir()? {
        run(Command::new("dpkg-deb").arg("--extract").arg(package?.path()).arg(folder))?;
    }
    Ok(fs::remove_dir_all(downloads)?)
}

/// A line `name=version` for each package that installing `names` would add or upgrade.
fn with_dependencies(names: &[String]) -> Option<String> {
    let mut simulation = Command::new("apt-get");
    simulation.args(["install", "--simulate", "--no-install-recommends"]).args(names);
    Some(output(&mut simulation)?.lines().filter_map(to_be_installed).collect())
}

/// From a line such as `Inst libtdb1 [old version] (1.4.8-2 Debian:12/stable [amd64])`.
fn to_be_installed(line: &str) -> Option<String> {
    let (name, rest) = line.strip_prefix("Inst ")?.split_once(' ')?;
    let (version, _) = rest.split_once('(')?.1.split_once(' ')?;
    Some(format!("{name}={version}\n"))
}

/// Those of `wanted` that are not installed. Where there is no dpkg, it names them all and gives `None`.
fn missing(wanted: &[&str]) -> Option<Vec<String>> {
    let first_choice = |choices: &&'_ str| choices.split('|').next().unwrap_or_default().to_owned();
    let Some(installed) = installed() else {
        if cfg!(target_os = "linux") {
            let names: Vec<String> = wanted.iter().map(first_choice).collect();
            eprintln!(
                "This is not Debian or Ubuntu. You need your system's packages for: {}",
                names.join(" ")
            );
        }
        return None;
    };
    let is_met = |choices: &&str| choices.split('|').any(|name| installed.iter().any(|have| have == name));
    Some(wanted.iter().filter(|choices| !is_met(choices)).map(first_choice).collect())
}

/// `None` where there is no dpkg.
fn installed() -> Option<Vec<String>> {
    let list =
        output(Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status} ${Package}\n"]))?;
    Some(list.lines().filter_map(|line| line.strip_prefix("installed ")).map(str::to_owned).collect())
}

fn apt_install(names: &[String]) -> anyhow::Result<()> {
    let list = names.join(" ");
    eprintln!("Installing the missing system packages: {list}");
    update();
    // Without --no-remove, apt would take out whatever conflicts with one of ours.
    let options = ["--no-install-recommends", "--no-remove"];
    run(apt_get().args(["install", "--yes"]).args(options).args(names)).with_context(|| {
        format!(
            "install them yourself, and run this again: sudo apt-get install {} {list}",
            options.join(" ")
        )
    })
}

/// One dead repository fails the update, and the packages may be had all the same.
fn update() {
    let _ = run(apt_get().arg("update"));
}

fn apt_get() -> Command {
    let mut command = as_root("env".as_ref());
    // Standard output is kept for what `cargo xtask run` prints.
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]).stdout(std::io::stderr());
    command
}

/// `program`, through `sudo` unless this is root.
pub fn as_root(program: &Path) -> Command {
    if output(Command::new("id").arg("-u")).is_some_and(|id| id.trim() == "0") {
        return Command::new(program);
    }
    let mut command = Command::new("sudo");
    command.arg(program);
    command
}
