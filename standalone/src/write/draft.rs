//! A file that takes its name only when it is whole.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::NamedTempFile;

/// Dropping it leaves nothing behind, and any old file as it was.
pub struct Draft {
    file: NamedTempFile,
    path: PathBuf,
    may_replace: bool,
}

fn exists(path: &Path) -> anyhow::Error {
    anyhow!("{} exists; add --force to replace it, or choose another name", path.display())
}

impl Draft {
    pub fn new(path: &Path, may_replace: bool) -> Result<Draft> {
        let old = path.metadata().ok();
        let is_file = old.as_ref().is_none_or(|old| old.is_file());
        ensure!(is_file, "{} is a folder or a device; name a file, as in code.wav", path.display());
        if !may_replace && path.symlink_metadata().is_ok() {
            return Err(exists(path));
        }
        // Through a link, it is the file behind it that is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {}; make it first", folder.display());
        // Made as any file is: tempfile's own would be readable by its owner alone.
        let file = tempfile::Builder::new()
            .prefix(".biphase-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path));
        let file = file.with_context(|| format!("cannot write in {}", folder.display()))?;
        Ok(Draft { file, path, may_replace })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Gives the file its name, once it is on the disk.
    pub fn publish(self) -> Result<()> {
        let Draft { file, path, may_replace } = self;
        let failed = || format!("cannot write {}", path.display());
        file.as_file().sync_all().with_context(failed)?;
        let named = if may_replace { file.persist(&path) } else { file.persist_noclobber(&path) };
        match named {
            Ok(_) => Ok(()),
            Err(refused) if refused.error.kind() == ErrorKind::AlreadyExists => Err(exists(&path)),
            // The file systems of memory cards may have no way to rename without replacing.
            Err(refused) if !may_replace && !path.exists() => {
                refused.file.persist(&path).map(drop).map_err(|refused| refused.error).with_context(failed)
            }
            Err(refused) => Err(refused.error).with_context(failed),
        }
    }
}
