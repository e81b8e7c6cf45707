//! A file that takes its name only when it is whole.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::{NamedTempFile, TempPath};

use super::system;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Turns Ctrl-C into an error from [`carry_on`], so that drafts are dropped.
pub fn catch_interrupts() -> Result<()> {
    Ok(ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))?)
}

pub fn carry_on() -> Result<()> {
    ensure!(!IS_INTERRUPTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}

/// Dropping it leaves nothing behind, and any old file as it was.
pub struct Draft {
    file: File,
    /// Where the system allows, there is none until it is needed, so that even a kill leaves nothing.
    name: Option<TempPath>,
    path: PathBuf,
    may_replace: bool,
}

fn exists(path: &Path) -> anyhow::Error {
    anyhow!("{} exists; add --force to replace it, or choose another name", path.display())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Has `make` make a file under a hidden name beside `path`.
fn hidden<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> Result<NamedTempFile<T>> {
    let made = tempfile::Builder::new().prefix(".biphase-").suffix(".part").make_in(folder_of(path), make);
    made.with_context(|| format!("cannot write in {}", folder_of(path).display()))
}

impl Draft {
    /// Refuses a name that a draft could not take.
    pub fn check(path: &Path, may_replace: bool) -> Result<()> {
        let is_file = path.metadata().ok().is_none_or(|old| old.is_file());
        ensure!(is_file, "{} is a folder or a device; name a file, as in code.wav", path.display());
        ensure!(may_replace || path.symlink_metadata().is_err(), exists(path));
        Ok(())
    }

    pub fn new(path: &Path, may_replace: bool) -> Result<Draft> {
        Draft::open(path, may_replace, system::unnamed)
    }

    /// A draft and its hidden name, for another program to write.
    pub fn named(path: &Path, may_replace: bool) -> Result<(Draft, PathBuf)> {
        let draft = Draft::open(path, may_replace, |_| None)?;
        let name = draft.name.as_deref().context("the draft has no name")?.to_owned();
        Ok((draft, name))
    }

    fn open(path: &Path, may_replace: bool, unnamed: fn(&Path) -> Option<File>) -> Result<Draft> {
        Draft::check(path, may_replace)?;
        // Through a link, it is the file behind it that is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = folder_of(&path);
        ensure!(folder.is_dir(), "there is no folder {}; make it first", folder.display());
        if let Some(file) = unnamed(folder) {
            return Ok(Draft { file, name: None, path, may_replace });
        }
        // Made as any file is: tempfile's own would be readable by its owner alone.
        let (file, name) = hidden(&path, |name| File::create_new(name))?.into_parts();
        Ok(Draft { file, name: Some(name), path, may_replace })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Takes the permissions of `old`, and as far as is allowed its owner and extended attributes.
    pub fn inherit(&self, old: &File) -> Result<()> {
        system::inherit(old, &self.file);
        let permissions = old.metadata()?.permissions();
        // A memory card gives all files the same, and may refuse to be told.
        if self.file.metadata()?.permissions() != permissions {
            self.file.set_permissions(permissions).context("its permissions cannot be kept")?;
        }
        Ok(())
    }

    /// Gives the file its name, once it is on the disk.
    pub fn publish(self) -> Result<()> {
        let Draft { file, name, path, may_replace } = self;
        let failed = || format!("cannot write {}", path.display());
        file.sync_all().with_context(failed)?;
        let name = match name {
            Some(name) => name,
            None => hidden(&path, |name| system::link(&file, name))?.into_temp_path(),
        };
        match if may_replace { name.persist(&path) } else { name.persist_noclobber(&path) } {
            Ok(()) => {}
            Err(refused) if refused.error.kind() == ErrorKind::AlreadyExists => return Err(exists(&path)),
            // The file systems of memory cards may have no way to rename without replacing.
            Err(refused) if !may_replace && !path.exists() => {
                refused.path.persist(&path).map_err(|refused| refused.error).with_context(failed)?;
            }
            Err(refused) => return Err(refused.error).with_context(failed),
        }
        // So that the name outlasts a power cut. Not every system can sync a folder.
        File::open(folder_of(&path)).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }
}
