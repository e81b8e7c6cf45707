//! The way from the tap reader to the disk. It never waits, and holds only so much audio.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use biphase_control::typed::MAX_PRE_ROLL;
use crossbeam_channel::{Receiver, Sender};

use super::pre_roll::Piece;
use super::take_file::{Header, Take};
use super::tally::Tally;

/// A disk that is this many seconds behind is slow, until it is half as far behind.
const SLOW_SECONDS: f64 = 1.0;
/// Beyond this many, audio is dropped.
const LONGEST_WAIT: f64 = 10.0;

pub enum DiskJob {
    CheckFolder(PathBuf),
    Open(Box<Take>, Header),
    /// Audio, and the microseconds of it.
    Write(Piece, u64),
    Header(Header),
    /// The take ends at this sample.
    Close(i64),
    Answer(Sender<()>),
}

/// A take's file could not be written from sample `at` on, and is closed.
pub struct Failure {
    pub number: u32,
    pub at: i64,
}

/// The tap reader's end.
pub struct DiskQueue {
    jobs: Sender<DiskJob>,
    pub failures: Receiver<Failure>,
    waiting_micros: Arc<AtomicU64>,
    /// Seconds of pre-roll that are still to be written, which come at once and are no sign of slowness.
    allowance: f64,
    pub is_slow: bool,
    tally: Arc<Tally>,
}

/// The disk's end.
pub struct DiskInbox {
    pub jobs: Receiver<DiskJob>,
    pub failures: Sender<Failure>,
    pub waiting_micros: Arc<AtomicU64>,
}

pub fn new(tally: Arc<Tally>) -> (DiskQueue, DiskInbox) {
    let ((jobs, to_do), (failed, failures)) =
        (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
    let waiting_micros = Arc::<AtomicU64>::default();
    let inbox = DiskInbox { jobs: to_do, failures: failed, waiting_micros: waiting_micros.clone() };
    (DiskQueue { jobs, failures, waiting_micros, allowance: 0.0, is_slow: false, tally }, inbox)
}

impl DiskQueue {
    pub fn send(&self, job: DiskJob) {
        let _ = self.jobs.send(job);
    }

    pub fn allow_pre_roll(&mut self, seconds: f64) {
        self.allowance = (self.allowance + seconds).min(MAX_PRE_ROLL + SLOW_SECONDS);
    }

    /// Returns whether there was room.
    pub fn write(&self, piece: Piece, sample_rate: u32) -> bool {
        if self.waiting() - self.allowance > LONGEST_WAIT {
            let text =
                "the disk was too slow, and the take has silence where audio was lost. Use a faster disk";
            self.tally.loss("disk-loss", text.to_owned());
            return false;
        }
        let micros = (piece.end() - piece.start) as u64 * 1_000_000 / u64::from(sample_rate);
        self.waiting_micros.fetch_add(micros, Ordering::Relaxed);
        self.send(DiskJob::Write(piece, micros));
        true
    }

    /// Looks at how far behind the disk is.
    pub fn watch(&mut self) {
        let waiting = self.waiting();
        self.allowance = self.allowance.min(waiting);
        self.is_slow =
            waiting - self.allowance > if self.is_slow { SLOW_SECONDS / 2.0 } else { SLOW_SECONDS };
        self.tally.set_slow(self.is_slow);
    }

    fn waiting(&self) -> f64 {
        self.waiting_micros.load(Ordering::Relaxed) as f64 / 1e6
    }
}
