//! Where settings files are kept: named set-ups, and what the window remembers.

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use biphase_files::replace_file;

use super::spelling::Origin;
use super::{Retention, Setup, keys};
use crate::text;

/// A file is a kilobyte or two, and its cues. This has room for the largest sheet of those, however it is quoted.
const LARGEST: u64 = 32 << 20;

/// Reads the set-up with this name, or at this path. A warning may come with it.
pub fn load_named(name: &str) -> Result<(Setup, Option<String>)> {
    let path = named_path(name)?;
    let (setup, text) = load(&path)?.with_context(|| {
        let files =
            folder().and_then(|folder| Ok(folder.join("setups").read_dir()?)).into_iter().flatten().flatten();
        let mut names: Vec<_> = files
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
            .collect();
        names.sort();
        let others = if names.is_empty() {
            "make one with --save-config".to_owned()
        } else {
            format!("there are {}", names.join(", "))
        };
        format!("there is no set-up at {}; {others}", path.display())
    })?;
    let warning = setup.may_send_unasked(&text).then(|| {
        format!("{} is version 1, which did not save --no-ltc, so it sends LTC. Add ltc = false or ltc = true to it", path.display())
    });
    Ok((setup, warning))
}

/// Writes a new set-up, and returns where.
pub fn save_named(setup: &Setup, name: &str) -> Result<PathBuf> {
    let path = named_path(name)?;
    ensure!(!path.exists(), "{} exists; choose another name, or remove it", path.display());
    let written = (path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| std::fs::File::create_new(&path)?.write_all(setup.to_text().as_bytes()));
    written.with_context(|| format!("cannot write {}", path.display())).map(|()| path)
}

/// The file that the window remembers its settings in.
pub struct Remembered {
    path: PathBuf,
    /// What needs no saving. Nothing is written until the user changes something.
    saved: Option<Arc<Setup>>,
}

impl Remembered {
    /// A number that is being dragged changes at every frame, so look for changes no more often than this.
    pub const INTERVAL: Duration = Duration::from_millis(500);

    /// Where the user's is.
    pub fn usual_path() -> Result<PathBuf> {
        Ok(folder()?.join("settings.toml"))
    }

    /// Reads the file, if there is one. A broken file is an error, and is never written over.
    pub fn open(path: PathBuf) -> Result<(Remembered, Setup)> {
        let setup = load(&path)?.map(|(setup, _)| setup).unwrap_or_default();
        Ok((Remembered { path, saved: None }, setup))
    }

    /// Saves `setup` if it has changed since the first call. Returns how that went, if it was tried.
    pub fn keep(&mut self, setup: &Arc<Setup>) -> Option<Result<()>> {
        self.saved
            .replace(setup.clone())
            .filter(|saved| saved != setup)
            .map(|_| self.save(Setup::clone(setup)))
    }

    /// What makes a sound is never turned on here: only the user starts that, or a named set-up.
    fn save(&self, mut setup: Setup) -> Result<()> {
        let ((old, text), usual) = (load(&self.path)?.unwrap_or_default(), Setup::default());
        setup.send &= old.engine.mode == setup.engine.mode;
        for (_, key) in
            keys().filter(|(_, key)| matches!(key.retention, Retention::Run | Retention::ProjectOrRun))
        {
            if key.texts(&setup) != key.texts(&usual) {
                (key.read)(&mut setup, &key.texts(&old), Origin::File).map_err(|error| anyhow!(error))?;
            }
        }
        replace_file(&self.path, setup.written_over(text.parse()?, |_| true).as_bytes())
            .with_context(|| format!("the settings cannot be saved in {}", self.path.display()))
    }
}

fn folder() -> Result<PathBuf> {
    Ok(dirs::config_dir().context("this user has no home folder for settings")?.join("biphase"))
}

fn named_path(name: &str) -> Result<PathBuf> {
    let path = Path::new(name);
    let is_path = path.components().count() > 1 || name.to_lowercase().ends_with(".toml") && path.exists();
    if is_path {
        Ok(path.to_owned())
    } else {
        Ok(folder()?.join("setups").join(format!("{}.toml", name.trim_end_matches(".toml"))))
    }
}

/// The set-up in a file and its text, or `None` if there is no such file.
fn load(path: &Path) -> Result<Option<(Setup, String)>> {
    let read = || -> Result<_> {
        let mut bytes = Vec::new();
        match std::fs::File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => file?.take(LARGEST + 1).read_to_end(&mut bytes)?,
        };
        ensure!(bytes.len() as u64 <= LARGEST, "it is over 32 MB, and so no settings file");
        let text = text::decode(&bytes)
            .map_err(|line| anyhow!("line {line}: this is not Unicode; save the file as UTF-8"))?;
        Ok(Some((Setup::parse(&text)?, text)))
    };
    read().with_context(|| path.display().to_string())
}
