//! Does the tap reader's jobs on the disk, and says what goes wrong there.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::layout::check_folder;
use super::queue::{DiskInbox, DiskJob, Failure};
use super::take_file::TakeFile;
use super::tally::Tally;

pub struct Disk {
    /// `None` between takes, and for the rest of one that has failed.
    open: Option<TakeFile>,
    tally: Arc<Tally>,
}

impl Disk {
    pub fn new(tally: Arc<Tally>) -> Disk {
        Disk { open: None, tally }
    }

    pub fn work(&mut self, job: DiskJob, inbox: &DiskInbox) {
        let mut ends = false;
        let outcome = match (job, &mut self.open) {
            (DiskJob::CheckFolder(folder), _) => {
                return check_folder(&folder)
                    .unwrap_or_else(|error| self.tally.fault("disk-fault", format!("{error:#}")));
            }
            (DiskJob::Answer(answer), _) => return answer.send(()).unwrap_or(()),
            (DiskJob::Open(take, header), _) => {
                let (failure, folder) =
                    (Failure { number: take.number, at: take.start }, take.layout.folder.clone());
                match TakeFile::create(*take, &header) {
                    Ok(file) => self.open = Some(file),
                    Err(error) => {
                        self.report(&error, &folder);
                        let _ = inbox.failures.send(failure);
                    }
                }
                return;
            }
            (DiskJob::Write(piece, micros), file) => {
                let written = file.as_mut().map_or(Ok(()), |file| file.write(&piece));
                inbox.waiting_micros.fetch_sub(micros, Ordering::Relaxed);
                written
            }
            (DiskJob::Header(header), Some(file)) => file.update(&header).map(|()| {
                if file.length > 0 {
                    self.tally
                        .writing(&file.path, file.length / u64::from(file.take.layout.format.sample_rate));
                }
            }),
            (DiskJob::Close(end), Some(file)) => {
                ends = true;
                file.fill_to(end)
            }
            (DiskJob::Header(_) | DiskJob::Close(_), None) => return,
        };
        let Some(file) = self.open.take_if(|_| ends || outcome.is_err()) else { return };
        let folder = file.take.layout.folder.clone();
        if let Err(error) = &outcome {
            self.report(error, &folder);
            let at = file.take.start + file.length as i64;
            let _ = inbox.failures.send(Failure { number: file.take.number, at });
        }
        let (path, finished) = file.finish();
        if let (Ok(()), Err(error)) = (outcome, finished) {
            self.report(&error, &folder);
        }
        self.tally.closed(path.as_deref());
    }

    fn report(&self, error: &io::Error, folder: &Path) {
        let folder = folder.display();
        let text = match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                format!(
                    "the disk was full, which ended a take. A new one begins when there is room in {folder}"
                )
            }
            ErrorKind::FileTooLarge => {
                format!(
                    "a take reached the largest size that a file can have in {folder}, and goes on in a new file"
                )
            }
            _ => format!("a take could not be written to {folder}: {error}. A new one begins when it can"),
        };
        self.tally.loss("disk-fault", text);
    }
}
