//! Compiles for other systems.
//!
//! Where rustup has added the target, that is used. Otherwise Debian's newer compiler builds the
//! standard library for it from source.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::packages;
use crate::workspace::{output, root, target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cross {
    Windows,
    /// It can be checked, but not linked without Apple's SDK.
    Macos,
    Arm64,
}

/// A program that cargo has built, and the folder of its crate.
pub struct Test {
    pub program: PathBuf,
    pub folder: PathBuf,
}

/// All that is built for other systems, and what it is tried with.
pub fn folder() -> Result<PathBuf> {
    Ok(target()?.join("cross"))
}

/// The arm64 libraries that the app links to.
fn arm64_root() -> Result<PathBuf> {
    Ok(folder()?.join("arm64"))
}

/// QEMU, ready for the path of an arm64 program.
pub fn qemu() -> Result<Command> {
    let libraries = arm64_root()?.join("usr/lib/aarch64-linux-gnu");
    let mut qemu = Command::new("qemu-aarch64");
    // The processor of a Raspberry Pi 4.
    qemu.args(["-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu", "-E"]);
    qemu.arg(format!("LD_LIBRARY_PATH={}", libraries.display()));
    Ok(qemu)
}

impl Cross {
    pub fn triple(self) -> &'static str {
        match self {
            Cross::Windows => "x86_64-pc-windows-gnu",
            Cross::Macos => "aarch64-apple-darwin",
            Cross::Arm64 => "aarch64-unknown-linux-gnu",
        }
    }

    /// Where a build is left.
    pub fn built(self, is_release: bool) -> Result<PathBuf> {
        Ok(folder()?.join(self.triple()).join(if is_release { "release" } else { "debug" }))
    }

    /// Installs the compiler, the linker and the libraries.
    pub fn set_up(self) -> Result<()> {
        ensure!(cfg!(target_os = "linux"), "building for another system is done on Linux");
        if !self.is_in_rustup() {
            packages::install(&[packages::CROSS_RUST])
                .with_context(|| format!("run `rustup target add {}`", self.triple()))?;
        }
        match self {
            Cross::Windows => packages::install(&[packages::WINDOWS]),
            Cross::Macos => Ok(()),
            Cross::Arm64 => {
                packages::install(&[packages::ARM64])?;
                packages::unpack_foreign("arm64", packages::ARM64_LIBRARIES, &arm64_root()?)
            }
        }
    }

    fn is_in_rustup(self) -> bool {
        let library =
            output(Command::new("rustc").args(["--print", "target-libdir", "--target", self.triple()]));
        library.is_some_and(|folder| Path::new(folder.trim()).is_dir())
    }

    pub fn cargo(self, subcommand: &str) -> Result<Command> {
        let mut cargo;
        if self.is_in_rustup() {
            cargo = Command::new(env!("CARGO"));
            cargo.arg(subcommand);
        } else {
            cargo = Command::new("/usr/bin/cargo");
            // Debian's clippy must be found before rustup's.
            cargo.env("PATH", format!("/usr/bin:{}", std::env::var("PATH").unwrap_or_default()));
            cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1").env_remove("LD_LIBRARY_PATH");
            cargo.args([subcommand, "-Zbuild-std"]);
        }
        cargo
            .current_dir(root())
            .args(["--locked", "--target", self.triple()])
            .env("CARGO_TARGET_DIR", folder()?);
        // Line tables make MinGW's linker several times slower, and symbols make its programs larger.
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_PROFILE_RELEASE_STRIP", "true");
        if self == Cross::Arm64 {
            let root = arm64_root()?;
            cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
            let descriptions = root.join("usr/lib/aarch64-linux-gnu/pkgconfig");
            cargo.env("PKG_CONFIG_LIBDIR_aarch64_unknown_linux_gnu", descriptions);
            cargo.env("PKG_CONFIG_SYSROOT_DIR_aarch64_unknown_linux_gnu", root);
        }
        Ok(cargo)
    }

    /// Builds the tests of `crates`, which are named by their folders. Of the app's it builds only the
    /// unit tests, since the rest need Linux's peers.
    ///
    /// `scope` is the packages whose features count, so that the build is shared with the programs'.
    pub fn build_tests(self, scope: &[&str], crates: &[&str]) -> Result<Vec<Test>> {
        let mut cargo = self.cargo("test")?;
        cargo.args(scope).args(["--no-run", "--lib", "--message-format=json-render-diagnostics"]);
        for entry in crates
            .iter()
            .filter(|&&name| name != "standalone")
            .filter_map(|name| fs::read_dir(root().join(name).join("tests")).ok())
            .flatten()
        {
            let path = entry?.path();
            if path.extension().is_some_and(|it| it == "rs") || path.join("main.rs").exists() {
                cargo.arg("--test").args(path.file_stem());
            }
        }
        let messages = output(cargo.stderr(Stdio::inherit())).context("the tests do not build")?;
        let test = |line| {
            let message: Value = serde_json::from_str(line).ok()?;
            let folder = Path::new(message["manifest_path"].as_str()?).parent()?.to_owned();
            let is_wanted =
                message["profile"]["test"] == true && crates.iter().any(|name| folder.ends_with(name));
            Some(Test { program: message["executable"].as_str().filter(|_| is_wanted)?.into(), folder })
        };
        let tests: Vec<Test> = messages.lines().filter_map(test).collect();
        ensure!(!tests.is_empty(), "cargo has named no tests");
        Ok(tests)
    }
}
