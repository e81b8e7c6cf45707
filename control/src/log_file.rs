//! A CSV file that gets each line of the log as it happens.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Control, FaultSource, Follower, Log};

const INTERVAL: Duration = Duration::from_millis(100);

/// An open log file.
pub struct LogFile {
    path: PathBuf,
    file: File,
    written: u64,
}

impl LogFile {
    /// Adds to the file if it is there, so that last night's log is not lost.
    pub fn open(path: &Path) -> Result<LogFile, String> {
        let open = || {
            let file = File::options().create(true).append(true).open(path)?;
            Log::default().write_csv(&file, file.metadata()?.len() == 0, 0).map(|()| file)
        };
        open()
            .map(|file| LogFile { path: path.to_owned(), file, written: 0 })
            .map_err(|error| complaint(path, &error))
    }

    /// Keeps up with the log of `control` until the follower is dropped.
    pub fn follow(mut self, control: &Control) -> Follower {
        control.follow(INTERVAL, move |control, status| {
            control.report_fault(FaultSource::Log, self.catch_up(&status.log).err())
        })
    }

    fn catch_up(&mut self, log: &Log) -> Result<(), String> {
        if log.total() > self.written {
            log.write_csv(&self.file, false, self.written).map_err(|error| complaint(&self.path, &error))?;
            self.written = log.total();
        }
        Ok(())
    }
}

fn complaint(path: &Path, error: &std::io::Error) -> String {
    format!("cannot write the log to {}: {error}", path.display())
}
