//! System packages, by their Debian and Ubuntu names.

use std::path::Path;
use std::process::Command;

use anyhow::Context;

use crate::run;

// In these lists `a|b` is met by either, and `a` is installed if neither is there.

/// To compile. JACK's headers are needed to build, and its library is not needed to run.
pub const BUILD: &[&str] =
    &["build-essential", "pkg-config|pkgconf", "libasound2-dev", "libjack-jackd2-dev|libjack-dev"];

/// What a window loads as it opens.
pub const WINDOW: &[&str] =
    &["libegl1", "libgl1", "libgl1-mesa-dri", "libx11-xcb1", "libxcursor1", "libxi6", "libxkbcommon-x11-0"];

/// What the tests run against.
pub const PEERS: &[&str] = &[
    "desktop-file-utils",
    "ffmpeg",
    "imagemagick",
    "jackd2",
    "libasound2-plugins",
    "libltc11",
    "openbox",
    "pulseaudio",
    "pulseaudio-utils",
    "python3-venv",
    "sndfile-tools",
    "xdotool",
    "xvfb",
];

/// What `cargo xtask measure` runs against, and times programs with.
pub const MEASURE: &[&str] = &["libltc11", "time"];

/// What `.ci/run` lints itself with.
pub const LINT: &[&str] = &["shellcheck"];

/// Ubuntu and newer Debian keep `jack_lsp` and `jack_rec` here; older Debian has them in `jackd2`.
const JACK_TOOLS: &str = "jack-example-tools";

/// Names those of `groups` that are missing, and installs them.
pub fn install(groups: &[&[&str]]) -> anyhow::Result<()> {
    let wanted = groups.concat();
    let first_choice = |choices: &&'_ str| choices.split('|').next().unwrap_or_default().to_owned();
    let Some(installed) = installed() else {
        if cfg!(target_os = "linux") {
            let names: Vec<String> = wanted.iter().map(first_choice).collect();
            eprintln!(
                "This is not Debian or Ubuntu. You need your system's packages for: {}",
                names.join(" ")
            );
        }
        return Ok(());
    };
    let is_met = |choices: &&str| choices.split('|').any(|name| installed.iter().any(|have| have == name));
    let missing: Vec<String> = wanted.iter().filter(|choices| !is_met(choices)).map(first_choice).collect();
    if !missing.is_empty() {
        apt_install(&missing)?;
    }
    if wanted.contains(&"jackd2") && !Path::new("/usr/bin/jack_rec").exists() {
        apt_install(&[JACK_TOOLS.to_owned()])?;
    }
    Ok(())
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
    // One dead repository fails the update, and the packages may be had all the same.
    let _ = run(apt_get().arg("update"));
    // Without --no-remove, apt would take out a sound server that conflicts with one of ours.
    run(apt_get().args(["install", "--yes", "--no-install-recommends", "--no-remove"]).args(names))
        .with_context(|| format!("install them yourself, and run this again: sudo apt-get install {list}"))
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

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()
}
