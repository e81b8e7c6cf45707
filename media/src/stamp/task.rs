//! What the stamping of a WAV file and of a movie have in common.

use std::fs::{File, Metadata};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use biphase_files::AtomicFile;

use super::inputs::Input;
use super::options::Options;
use crate::header::Header;
use crate::progress::Progress;
use crate::timing::TimeSource;

/// The time that holds for a file.
pub struct Time {
    pub source: TimeSource,
    /// The file that it is from, if that is another.
    pub from: Option<PathBuf>,
}

/// The writing of one file.
pub struct Task<'a> {
    pub options: &'a Options,
    pub input: &'a Input,
    pub header: Header,
    /// Of the file before it was read.
    pub metadata: Metadata,
    pub time: Time,
    pub progress: Progress<'a>,
    pub warnings: &'a mut Vec<String>,
}

impl Task<'_> {
    /// Warns if this file and the one with the time differ in length by more than `tolerance` seconds.
    pub fn compare_lengths(&mut self, tolerance: f64) {
        let longer = self.header.seconds().unwrap_or(0.0) - self.time.source.seconds;
        if self.time.from.is_some() && self.time.source.seconds > 0.0 && longer.abs() > tolerance {
            let side = if longer > 0.0 { "longer" } else { "shorter" };
            self.warnings.push(format!(
                "it is {:.5} s {side} than the file with the code; the stamp is right only if they began together",
                longer.abs()
            ));
        }
    }

    /// Opens the input to be changed. A rename would get round its protection, so this is tried first.
    pub fn open_to_change(&self) -> Result<File> {
        let opened = File::options().read(true).write(true).open(&self.input.path);
        opened.context("it cannot be changed; make it writable, or use --output")
    }

    pub fn check_unchanged(&self) -> Result<()> {
        let (now, before) = (self.input.path.metadata()?, &self.metadata);
        ensure!(
            now.len() == before.len() && now.modified().ok() == before.modified().ok(),
            "it changed while it was read; stamp it once it is finished"
        );
        Ok(())
    }

    /// Has `write` fill the copy, or a file that then replaces the input. It gets the input, and must close
    /// it, since Windows cannot replace a file that is open.
    pub fn write_anew(
        &mut self,
        old: File,
        write: impl FnOnce(File, &File, &mut Progress) -> Result<()>,
    ) -> Result<()> {
        let new = match &self.input.output {
            Some(output) => {
                if let Some(folder) = output.parent() {
                    std::fs::create_dir_all(folder)
                        .with_context(|| format!("cannot make {}", folder.display()))?;
                }
                AtomicFile::new(output, self.options.force)?
            }
            None => {
                AtomicFile::new(&self.input.path, true).and_then(|new| new.inherit(&old).map(|()| new))?
            }
        };
        let written = write(old, new.file(), &mut self.progress).and_then(|()| Ok(new.file().sync_all()?));
        written.context("it is as it was, with no stamp written")?;
        self.check_unchanged()?;
        Ok(new.commit()?)
    }

    /// Warns that replacing the input parts it from its hard links.
    pub fn warn_of_links(&mut self) {
        #[cfg(unix)]
        if self.options.in_place && std::os::unix::fs::MetadataExt::nlink(&self.metadata) > 1 {
            self.warnings.push("its other hard links keep the old stamp".to_owned());
        }
    }
}
