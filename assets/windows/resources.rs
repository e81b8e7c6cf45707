//! The build script of the app, the plugin and the installer. On Windows it gives each its version,
//! and the programs their icon and manifest.

use std::env::var;

use winresource::{VersionInfo, WindowsResource};

const FOLDER: &str = "../assets/windows";
/// `VFT_DLL`.
const LIBRARY: u64 = 2;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    if !var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        return Ok(());
    }
    let folder = std::path::absolute(FOLDER)?;
    let path = |name| folder.join(name).display().to_string();
    let mut resource = WindowsResource::new();
    // The Task Manager and the volume mixer show the description as the program's name.
    let package = var("CARGO_PKG_NAME").unwrap_or_default();
    resource.set("FileDescription", &package.replacen("biphase", "Biphase", 1).replace('-', " "));
    resource.set("ProductName", "Biphase").set("LegalCopyright", "MIT or Apache-2.0 licence");
    if package == "biphase-plugin" {
        resource.set_version_info(VersionInfo::FILETYPE, LIBRARY);
    } else {
        resource.set_icon(&path("icon.ico")).set_manifest_file(&path("program.manifest"));
    }
    resource.compile()
}
