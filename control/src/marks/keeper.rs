//! Keeps the app's marks on disk, so that they survive a crash.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use biphase_files::{numbered, replace_file};

use super::Marks;

/// Writes each change to a file, on its own thread. Dropping it waits for the last.
pub struct MarkKeeper {
    changes: Option<crossbeam_channel::Sender<Arc<Marks>>>,
    thread: Option<JoinHandle<()>>,
}

impl MarkKeeper {
    /// Takes over `path`, and returns the marks in it. `on_fault` is told how each write went.
    ///
    /// A file that another Biphase has open, or that cannot be understood, is left as it is, and
    /// the next name by number is used. The second case is a fault, too.
    pub fn open(
        path: &Path,
        on_fault: impl Fn(Option<String>) + Send + 'static,
    ) -> io::Result<(MarkKeeper, Marks)> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        for path in numbered(path) {
            let lock = File::create(path.with_extension("lock"))?;
            if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
                continue;
            }
            match read(&path) {
                Ok(marks) => return Ok((MarkKeeper::start(path, lock, on_fault), marks)),
                Err(error) => on_fault(Some(format!("{} is left as it is: {error}", path.display()))),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    }

    fn start(path: PathBuf, lock: File, on_fault: impl Fn(Option<String>) + Send + 'static) -> MarkKeeper {
        let (changes, inbox) = crossbeam_channel::unbounded::<Arc<Marks>>();
        let thread = std::thread::spawn(move || {
            let _held = lock;
            while let Ok(first) = inbox.recv() {
                let latest = inbox.try_iter().last().unwrap_or(first);
                let written = serde_json::to_vec_pretty(&*latest)
                    .map_err(io::Error::from)
                    .and_then(|json| replace_file(&path, &json));
                on_fault(
                    written
                        .err()
                        .map(|error| format!("the marks cannot be saved in {}: {error}", path.display())),
                );
            }
        });
        MarkKeeper { changes: Some(changes), thread: Some(thread) }
    }

    /// Has `marks` written.
    pub fn keep(&self, marks: Arc<Marks>) {
        self.changes.iter().for_each(|changes| _ = changes.send(marks.clone()));
    }
}

impl Drop for MarkKeeper {
    fn drop(&mut self) {
        self.changes = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn read(path: &Path) -> io::Result<Marks> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Marks::default()),
        text => Ok(serde_json::from_str(text?.trim_start_matches('\u{feff}'))?),
    }
}
