//! What only Windows needs: the app as a program with no console, and the setup program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{root, run};

// From Microsoft's "PE Format". The last two count from the signature, which a header of 24 bytes begins.
const SIGNATURE_POINTER: usize = 0x3C;
const CHECKSUM: usize = 24 + 64;
const SUBSYSTEM: usize = 24 + 68;
const GUI: u8 = 2;
const CONSOLE: u8 = 3;

/// Copies a console program as one that has none, as `editbin /subsystem:windows` would.
///
/// A shell waits only for the first kind, and only the second opens from the Start menu with no black
/// window behind it. The mark is all that `#![windows_subsystem]` changes, and this saves a second link.
pub fn copy_without_console(from: &Path, to: &Path) -> Result<()> {
    let mut program = fs::read(from)?;
    let pointer = program.get(SIGNATURE_POINTER..).and_then(<[u8]>::first_chunk);
    let header = pointer
        .map(|&at| u32::from_le_bytes(at) as usize)
        .and_then(|at| program.get_mut(at..=at + SUBSYSTEM));
    let header = header.with_context(|| format!("{} is cut off", from.display()))?;
    ensure!(
        header.starts_with(b"PE\0\0") && header[SUBSYSTEM] == CONSOLE,
        "{} is no console program",
        from.display()
    );
    header[SUBSYSTEM] = GUI;
    // Zero says that there is none. Only drivers need one.
    header[CHECKSUM..SUBSYSTEM].fill(0);
    Ok(fs::write(to, program)?)
}

/// Makes a setup program of an archive's `folder`, beside it.
pub fn make_setup(folder: &Path, is_compressed: bool) -> Result<PathBuf> {
    let setup = PathBuf::from(format!("{}-setup.exe", folder.display()));
    let mut nsis = Command::new("makensis");
    nsis.args(["-V2", "-WX", concat!("-DVERSION=", env!("CARGO_PKG_VERSION"))]);
    nsis.arg(format!("-DFOLDER={}", folder.display())).arg(format!("-DSETUP={}", setup.display()));
    nsis.arg(if is_compressed { "-XSetCompressor /SOLID lzma" } else { "-XSetCompress off" });
    // It fails in a locale that is not UTF-8.
    run(nsis
        .arg(root().join("installer/windows/setup.nsi"))
        .env("LC_ALL", "C.UTF-8")
        .stdout(std::io::stderr()))?;
    Ok(setup)
}
