//! A file that takes its name only when it is whole.

use std::fs::{self, File};
use std::io::{self, Error, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, PathPersistError, TempPath};

use crate::paths::real_path;
use crate::system;

/// Replaces `path`, or the file that it links to, so that a crash leaves the old file or the new.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder_of(path))?;
    let new = AtomicFile::new(path, true)?;
    if let Ok(old) = File::open(path) {
        new.inherit(&old)?;
    }
    new.file().write_all(bytes)?;
    new.commit()
}

/// A new file. Until it is committed, dropping it leaves nothing behind, and any old file as it was.
pub struct AtomicFile {
    file: File,
    /// Where the system allows, there is none until it is needed, so that even a kill leaves nothing.
    name: Option<TempPath>,
    path: PathBuf,
    may_replace: bool,
}

fn exists(path: &Path) -> Error {
    let text = format!("{} exists; add --force to replace it, or choose another name", path.display());
    Error::new(ErrorKind::AlreadyExists, text)
}

/// `error`, with the attempt that it ended.
fn during(attempt: &str, path: &Path, error: Error) -> Error {
    Error::new(error.kind(), format!("cannot {attempt} {}: {error}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Has `make` make a file under a hidden name beside `path`.
fn hidden<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    let made = tempfile::Builder::new().prefix(".biphase-").suffix(".part").make_in(folder_of(path), make);
    made.map_err(|error| during("write in", folder_of(path), error))
}

impl AtomicFile {
    /// Refuses a name that the file could not take.
    pub fn check(path: &Path, may_replace: bool) -> io::Result<()> {
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            let text = format!("{} is a folder or a device; name a file", path.display());
            return Err(Error::new(ErrorKind::InvalidInput, text));
        }
        if may_replace || path.symlink_metadata().is_err() { Ok(()) } else { Err(exists(path)) }
    }

    /// A file that is to be `path`, or the file that `path` links to.
    pub fn new(path: &Path, may_replace: bool) -> io::Result<AtomicFile> {
        AtomicFile::open(behind_link(path, may_replace)?, may_replace)
    }

    /// A file that is to take the name `path` itself, even from a link.
    pub fn over(path: &Path) -> io::Result<AtomicFile> {
        AtomicFile::open(path.to_owned(), true)
    }

    fn open(path: PathBuf, may_replace: bool) -> io::Result<AtomicFile> {
        let folder = folder_of(&path);
        if !folder.is_dir() {
            let text = format!("there is no folder {}; make it first", folder.display());
            return Err(Error::new(ErrorKind::NotFound, text));
        }
        if let Some(file) = system::unnamed(folder) {
            return Ok(AtomicFile { file, name: None, path, may_replace });
        }
        // Made as any file is: tempfile's own would be readable by its owner alone.
        let (file, name) = hidden(&path, |name| File::create_new(name))?.into_parts();
        Ok(AtomicFile { file, name: Some(name), path, may_replace })
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Takes the permissions of `old`, and as far as is allowed its owner and extended attributes.
    pub fn inherit(&self, old: &File) -> io::Result<()> {
        system::inherit(old, &self.file);
        let permissions = old.metadata()?.permissions();
        // A memory card gives all files the same, and may refuse to be told.
        if self.file.metadata()?.permissions() == permissions {
            return Ok(());
        }
        let kept = self.file.set_permissions(permissions);
        kept.map_err(|error| during("keep the permissions of", &self.path, error))
    }

    /// Gives the file its name, once it is on the disk.
    pub fn commit(self) -> io::Result<()> {
        let AtomicFile { file, name, path, may_replace } = self;
        let failed = |error| during("write", &path, error);
        file.sync_all().map_err(failed)?;
        let name = match name {
            Some(name) => name,
            None => hidden(&path, |name| system::link(&file, name))?.into_temp_path(),
        };
        // Some of Windows' network file systems rename no file that is open.
        drop(file);
        match if may_replace { replace(name, &path) } else { name.persist_noclobber(&path) } {
            Ok(()) => {}
            Err(refused) if refused.error.kind() == ErrorKind::AlreadyExists => return Err(exists(&path)),
            // The file systems of memory cards may have no way to rename without replacing.
            Err(refused) if !may_replace && !path.exists() => {
                refused.path.persist(&path).map_err(|refused| failed(refused.error))?;
            }
            Err(refused) if is_held(&refused.error) => {
                let text = format!("{}; close any program that has it open", refused.error);
                return Err(failed(Error::new(refused.error.kind(), text)));
            }
            Err(refused) => return Err(failed(refused.error)),
        }
        // So that the name outlasts a power cut. Not every system can sync a folder.
        File::open(folder_of(&path)).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }
}

/// Windows replaces no file that is open, and its virus scanner and indexer open every file for a moment.
fn replace(mut name: TempPath, path: &Path) -> Result<(), PathPersistError> {
    let deadline = Instant::now() + Duration::from_secs(1);
    loop {
        match name.persist(path) {
            Err(refused) if is_held(&refused.error) && Instant::now() < deadline => name = refused.path,
            outcome => return outcome,
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Whether `error` may mean that another program has the file open.
fn is_held(error: &Error) -> bool {
    const ERROR_ACCESS_DENIED: i32 = 5;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
}

fn behind_link(path: &Path, may_replace: bool) -> io::Result<PathBuf> {
    AtomicFile::check(path, may_replace)?;
    Ok(real_path(path).unwrap_or_else(|_| path.to_owned()))
}
