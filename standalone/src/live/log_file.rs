//! The file of `--log`, which gets each line as it happens.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use biphase_control::Log;

pub struct LogFile {
    path: PathBuf,
    file: File,
    written: u64,
}

impl LogFile {
    /// Adds to the file if it is there, so that last night's log is not lost.
    pub fn open(path: &Path) -> Result<LogFile> {
        let open = || {
            let file = File::options().create(true).append(true).open(path)?;
            Log::default().write_csv(&file, file.metadata()?.len() == 0, 0).map(|()| file)
        };
        let file = open().with_context(|| format!("cannot write the log to {}", path.display()))?;
        Ok(LogFile { path: path.to_owned(), file, written: 0 })
    }

    pub fn catch_up(&mut self, log: &Log) -> Result<()> {
        if log.total() > self.written {
            let written = log.write_csv(&self.file, false, self.written);
            written.with_context(|| format!("cannot write the log to {}", self.path.display()))?;
            self.written = log.total();
        }
        Ok(())
    }
}
