//! Finds the parts of PulseAudio and PipeWire. `cargo xtask test` unpacks what the system lacks in `target/servers`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::programs::built;

fn root() -> PathBuf {
    built("..").join("servers")
}

/// The folders in `parent` whose names begin with `prefix`.
pub fn folders(parent: &Path, prefix: &str) -> Vec<PathBuf> {
    let entries = parent.read_dir().into_iter().flatten().flatten();
    let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    named.map(|entry| entry.path()).filter(|path| path.is_dir()).collect()
}

/// The folders of libraries under `root`.
fn libraries(root: &Path) -> Vec<PathBuf> {
    let parents = ["usr/lib", "lib", "usr/lib64"].map(|parent| root.join(parent));
    let of_this_machine = parents.iter().flat_map(|parent| folders(parent, std::env::consts::ARCH));
    of_this_machine.chain(parents.iter().rev().cloned()).collect()
}

/// The unpacked folders of libraries whose names begin with `prefix`.
pub fn library_folders(prefix: &str) -> Vec<PathBuf> {
    libraries(&root()).iter().flat_map(|parent| folders(parent, prefix)).collect()
}

/// The first of [`library_folders`], or else the system's own.
pub fn library_folder_anywhere(prefix: &str) -> PathBuf {
    let system = libraries(Path::new("/")).into_iter().flat_map(|parent| folders(&parent, prefix));
    let found = library_folders(prefix).into_iter().chain(system).next();
    found.unwrap_or_else(|| panic!("there is no library folder {prefix}; `cargo xtask test` fetches it"))
}

/// `path`, counted from `/`, if it was unpacked.
pub fn file(path: &str) -> Option<PathBuf> {
    Some(root().join(path)).filter(|file| file.exists())
}

/// A value for `LD_LIBRARY_PATH`: `first`, and then the unpacked libraries.
pub fn library_path(first: Vec<PathBuf>) -> OsString {
    let all = [first, libraries(&root()), library_folders("pulseaudio")].concat();
    std::env::join_paths(all).unwrap()
}

/// `program`, unpacked or else the system's own, with the unpacked libraries.
pub fn command(program: &str) -> Command {
    let mut command = Command::new(file(&format!("usr/bin/{program}")).unwrap_or(program.into()));
    command.env("LD_LIBRARY_PATH", library_path(Vec::new()));
    command
}

/// The PulseAudio server, told where its modules are.
pub fn pulseaudio() -> Command {
    let mut server = command("pulseaudio");
    let mut modules =
        ["pulse-", "pulseaudio"].into_iter().flat_map(library_folders).map(|at| at.join("modules"));
    if let Some(modules) = modules.find(|modules| modules.join("module-null-sink.so").exists()) {
        server
            .env("LD_LIBRARY_PATH", library_path(vec![modules.clone()]))
            .arg("--dl-search-path")
            .arg(modules);
    }
    server
}
