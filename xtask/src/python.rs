//! The Python peers, in an environment of their own.

use std::path::Path;
use std::process::Command;

use anyhow::Context;

use crate::workspace::run;

/// Installs `requirements` in `folder`, unless it already has just those.
pub fn install(folder: &Path, requirements: &Path) -> anyhow::Result<()> {
    let (wanted, record) = (std::fs::read(requirements)?, folder.join("installed.txt"));
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if python.exists() && std::fs::read(&record).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    eprintln!("Installing the Python test peers in {}", folder.display());
    run(Command::new("python3").args(["-m", "venv"]).arg(folder))?;
    run(Command::new(python).args(["-m", "pip", "install", "--quiet", "--requirement"]).arg(requirements))
        .context("the VST3 tests need DawDreamer, which has wheels for only some versions of Python")?;
    Ok(std::fs::write(record, wanted)?)
}
