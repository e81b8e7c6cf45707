//! Makes a Debian package of an archive's folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::packages;
use crate::workspace::{copy, output, root, run};

/// Each part of the archive, and its place.
const PARTS: &[(&str, &str)] = &[
    ("biphase", "usr/bin/biphase"),
    ("Biphase.vst3", "usr/lib/vst3/Biphase.vst3"),
    ("Biphase.clap", "usr/lib/clap/Biphase.clap"),
    ("assets/biphase.desktop", "usr/share/applications/biphase.desktop"),
    ("assets/icon.svg", "usr/share/icons/hicolor/scalable/apps/biphase.svg"),
    ("completions/bash", "usr/share/bash-completion/completions/biphase"),
    ("completions/zsh", "usr/share/zsh/vendor-completions/_biphase"),
    ("completions/fish", "usr/share/fish/vendor_completions.d/biphase.fish"),
    ("README.md", "usr/share/doc/biphase/README.md"),
    ("LICENSE-MIT", "usr/share/doc/biphase/copyright"),
    ("docs", "usr/share/doc/biphase/docs"),
    ("assets", "usr/share/doc/biphase/assets"),
];

/// `processor` is as in [`std::env::consts::ARCH`]. The package is left beside `folder`.
pub fn pack(folder: &Path, processor: &str, is_compressed: bool) -> Result<PathBuf> {
    let architecture = match processor {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        _ => bail!("there is no Debian package for {processor}; leave out --deb for an archive"),
    };
    let version = env!("CARGO_PKG_VERSION");
    let (tree, ours) =
        (folder.with_file_name(format!("biphase_{version}_{architecture}")), root().join("installer/debian"));
    if tree.exists() {
        fs::remove_dir_all(&tree)?;
    }
    for (name, place) in PARTS {
        copy(&folder.join(name), &tree.join(place))?;
    }
    copy(&ours.join("biphase@.service"), &tree.join("lib/systemd/system/biphase@.service"))?;
    fs::create_dir_all(tree.join("etc/biphase/setups"))?;

    let size =
        output(Command::new("du").args(["-sk", "--apparent-size"]).arg(&tree)).context("du has failed")?;
    let fields = [
        ("{version}", version),
        ("{architecture}", architecture),
        ("{size}", size.split('\t').next().unwrap_or_default()),
        ("{libc}", &newest_glibc(&[folder.join("biphase"), folder.join("Biphase.clap")])?),
        ("{window}", &packages::WINDOW.join(", ")),
    ];
    let control = fs::read_to_string(ours.join("control"))?;
    for script in ["postinst", "prerm", "postrm"] {
        copy(&ours.join(script), &tree.join("DEBIAN").join(script))?;
    }
    let control = fields.iter().fold(control, |text, (field, value)| text.replace(field, value));
    fs::write(tree.join("DEBIAN/control"), control)?;

    // Whatever the builder's umask.
    run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(&tree))?;
    let deb = tree.with_added_extension("deb");
    let mut build = Command::new("dpkg-deb");
    build.args(["--root-owner-group", if is_compressed { "-Zxz" } else { "-Znone" }, "--build"]);
    run(build.arg(&tree).arg(&deb).stdout(std::io::stderr()))?;
    fs::remove_dir_all(tree)?;
    Ok(deb)
}

/// The version of the C library that `programs` need.
fn newest_glibc(programs: &[PathBuf]) -> Result<String> {
    let needs =
        output(Command::new("readelf").arg("--version-info").args(programs)).context("readelf has failed")?;
    let versions =
        needs.split_whitespace().filter_map(|word| word.strip_prefix("GLIBC_2.")?.parse::<u32>().ok());
    Ok(format!("2.{}", versions.max().context("the app names no version of the C library")?))
}
