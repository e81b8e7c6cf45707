//! Replaces files by renaming, so that a running app or a loaded plugin keeps the file that it has.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use biphase_files::AtomicFile;

/// A set of new files. Until it is committed, the old ones are as they were.
#[derive(Default)]
pub struct Replacement(Vec<(AtomicFile, PathBuf)>);

impl Replacement {
    /// Takes a file, or all that is in a folder.
    pub fn copy(&mut self, from: &Path, to: &Path) -> Result<()> {
        let unreadable = || format!("cannot read {}", from.display());
        if from.is_dir() {
            for entry in from.read_dir().with_context(unreadable)? {
                let entry = entry?;
                self.copy(&entry.path(), &to.join(entry.file_name()))?;
            }
            return Ok(());
        }
        let file = File::open(from).with_context(unreadable)?;
        self.write(&file, to, is_program(&file))
    }

    pub fn write(&mut self, mut contents: impl Read, to: &Path, is_program: bool) -> Result<()> {
        let folder = to.parent().unwrap_or(to);
        let mut stage = || -> io::Result<AtomicFile> {
            std::fs::create_dir_all(folder)?;
            let new = AtomicFile::over(to)?;
            io::copy(&mut contents, &mut new.file())?;
            open_to_all(new.file(), is_program)?;
            // A full disk must show before the first file is replaced.
            new.file().sync_all()?;
            Ok(new)
        };
        let new = stage()
            .with_context(|| format!("nothing was installed: cannot write in {}", folder.display()))?;
        self.0.push((new, to.to_owned()));
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        for (new, place) in self.0 {
            // Windows will rename a file that is in use, but not replace or remove it.
            remove_set_aside(&place);
            let aside = names_aside(&place).find(|name| !name.exists()).unwrap_or_default();
            let is_aside = cfg!(windows) && std::fs::rename(&place, &aside).is_ok();
            if let Err(refused) = new.commit() {
                if is_aside {
                    let _ = std::fs::rename(&aside, &place);
                }
                return Err(refused.into());
            }
            if is_aside {
                let _ = std::fs::remove_file(aside);
            }
        }
        Ok(())
    }
}

/// There are several, since a DAW may still hold the file of the upgrade before.
fn names_aside(place: &Path) -> impl Iterator<Item = PathBuf> {
    (1..10).map(move |number| place.with_added_extension(format!("old{number}")))
}

/// Removes the old copies that an upgrade on Windows had to leave, if they are no longer in use.
pub fn remove_set_aside(place: &Path) {
    names_aside(place).filter(|_| cfg!(windows)).for_each(|name| _ = std::fs::remove_file(name));
}

/// Windows removes no program that is running and no library that is loaded, and opens neither for writing.
pub fn check_unused(place: &Path) -> Result<()> {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    if !cfg!(windows) {
        return Ok(());
    }
    if place.is_dir() {
        return place.read_dir()?.try_for_each(|entry| check_unused(&entry?.path()));
    }
    let is_held = |file: &Path| {
        let refusal = File::options().write(true).open(file).err();
        refusal.and_then(|error| error.raw_os_error()) == Some(ERROR_SHARING_VIOLATION)
    };
    ensure!(
        !is_held(place) && !names_aside(place).any(|name| is_held(&name)),
        "nothing was removed: {} is in use; close Biphase and any DAW that has loaded it",
        place.display()
    );
    Ok(())
}

#[cfg(unix)]
fn is_program(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::mode(&metadata) & 0o100 != 0)
}

#[cfg(unix)]
fn open_to_all(file: &File, is_program: bool) -> io::Result<()> {
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(if is_program { 0o755 } else { 0o644 }))
}

#[cfg(not(unix))]
fn is_program(_: &File) -> bool {
    false
}

#[cfg(not(unix))]
fn open_to_all(_: &File, _: bool) -> io::Result<()> {
    Ok(())
}
