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
    let path = Path::new(text);
    std::env::home_dir().unwrap_or_default().join(path.strip_prefix("~").unwrap_or(path))
}

/// A path as the panel shows it, which `typed_path` reads back.
pub fn shown_path(path: &Path) -> String {
    let inside_home =
        std::env::home_dir().and_then(|home| Some(Path::new("~").join(path.strip_prefix(home).ok()?)));
    inside_home.as_deref().unwrap_or(path).display().to_string()
}

/// The path of a file that exists, from the root and without links, spelt as its users spell it.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    // Only the verbatim form can name a file such as `take.` or `nul`; Windows would change the plain one.
    let means_the_same = |plain: &PathBuf| std::path::absolute(plain).is_ok_and(|read| read == *plain);
    Ok(real.to_str().and_then(without_verbatim_prefix).filter(means_the_same).unwrap_or(real))
}

/// Windows gives `C:\a` as `\\?\C:\a`, and `\\server\a` as `\\?\UNC\server\a`.
fn without_verbatim_prefix(path: &str) -> Option<PathBuf> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(shared) => Some(format!(r"\\{shared}").into()),
        None => (rest.get(1..3) == Some(r":\")).then(|| rest.into()),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_path_has_no_verbatim_prefix_where_it_can_do_without() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\card\a.wav"), Some(r"C:\card\a.wav".into()));
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\nas\day 1"), Some(r"\\nas\day 1".into()));
        assert_eq!([r"\\?\Volume{1}\a", "/card/a.wav"].map(without_verbatim_prefix), [None, None]);
        let folder = tempfile::tempdir().unwrap();
        let real = real_path(folder.path()).unwrap();
        assert!(real.is_absolute() && real.is_dir() && !real.to_string_lossy().contains('?'), "{real:?}");
    }

    #[test]
    fn a_path_in_the_home_folder_is_shown_with_the_system_s_separator_and_read_back() {
        let path = std::env::home_dir().unwrap().join("takes");
        assert_eq!(shown_path(&path), format!("~{}takes", std::path::MAIN_SEPARATOR));
        assert_eq!([typed_path(&shown_path(&path)), typed_path("~/takes")], [path.as_path(); 2]);
    }
}
