//! What only macOS needs: an application bundle, and files for both its processors.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::workspace::{built_files, copy, root, run};

pub const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];

/// Joins the release builds for [`TARGETS`], and returns the folder of the results.
pub fn join(target: &Path) -> Result<PathBuf> {
    let joined = target.join("universal");
    fs::create_dir_all(&joined)?;
    for name in built_files("macos") {
        let halves = TARGETS.map(|triple| target.join(triple).join("release").join(name));
        run(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(joined.join(name)))?;
    }
    Ok(joined)
}

/// Started from the Finder, only a bundle that gives a reason may hear an input.
pub fn make_app(program: &Path, app: &Path) -> Result<()> {
    let (contents, assets) = (app.join("Contents"), root().join("assets"));
    copy(program, &contents.join("MacOS/biphase"))?;
    let plist = fs::read_to_string(assets.join("Info.plist"))?;
    fs::write(contents.join("Info.plist"), plist.replace("{version}", env!("CARGO_PKG_VERSION")))?;

    // An icon file is a block of blocks, each with its whole length; `ic08` is a PNG of 256 pixels.
    let block = |kind: &[u8], body: &[u8]| [kind, &(body.len() as u32 + 8).to_be_bytes(), body].concat();
    let icon = block(b"icns", &block(b"ic08", &fs::read(assets.join("icon.png"))?));
    fs::create_dir(contents.join("Resources"))?;
    fs::write(contents.join("Resources/icon.icns"), icon)?;
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(app))
}
