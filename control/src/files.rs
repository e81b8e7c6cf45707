//! Writing users' files without losing any.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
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

/// Replaces `path`, or the file that it links to, so that a crash leaves the old file or the new.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    if let Ok(old) = path.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

/// `text` as a CSV field that a spreadsheet will not run as a formula.
pub(crate) fn inert(text: &str) -> String {
    let is_risky = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky { format!("'{text}") } else { text.to_owned() }
}

/// A time on the wall, as it is written in files.
pub(crate) fn wall_text(wall: &jiff::Zoned) -> String {
    wall.strftime("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string()
}
