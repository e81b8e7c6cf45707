//! Where users' files go, and what they are called.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Where recordings and exports go unless the user says otherwise.
pub fn usual_folder() -> PathBuf {
    dirs::document_dir().or_else(std::env::home_dir).unwrap_or_default().join("Biphase")
}

/// A path as typed into the panel. A host's working folder is nothing that the user can guess, so
/// a relative path is taken from their home.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    let from_home = text.strip_prefix("~/").unwrap_or(if text == "~" { "" } else { text });
    std::env::home_dir().unwrap_or_default().join(from_home)
}

/// A path as the panel shows it, which `typed_path` reads back.
pub fn shown_path(path: &Path) -> String {
    let inside_home =
        std::env::home_dir().and_then(|home| Some(Path::new("~/").join(path.strip_prefix(home).ok()?)));
    inside_home.as_deref().unwrap_or(path).display().to_string()
}

/// `path`, and then `name-2.ext`, `name-3.ext` and so on.
pub fn numbered(path: &Path) -> impl Iterator<Item = PathBuf> {
    let with_number = |number| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        if let Some(extension) = path.extension() {
            name.push(".");
            name.push(extension);
        }
        path.with_file_name(name)
    };
    std::iter::once(path.to_owned()).chain((2..10_000).map(with_number))
}

/// Creates a new file, and its folder, with a number in its name if `path` is taken.
pub fn create_numbered(path: &Path) -> io::Result<(File, PathBuf)> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    for path in numbered(path) {
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => return Ok((file?, path)),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}
