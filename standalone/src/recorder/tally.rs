//! Where the recorder's threads tell the user what is happening.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use biphase_control::{Control, RecordStatus};

pub struct Tally {
    control: Control,
    state: Mutex<TallyState>,
}

#[derive(Default)]
struct TallyState {
    /// Its fault stays until the user next presses Record, so that no one misses it.
    status: RecordStatus,
    is_slow: bool,
    has_lost_audio: bool,
}

const SLOW: &str = "the disk is too slow, and audio is waiting in memory. Stop whatever else uses it";

impl Tally {
    pub fn new(control: Control) -> Tally {
        Tally { control, state: Mutex::default() }
    }

    pub fn arm(&self, armed: bool) {
        self.change(|TallyState { status, .. }| {
            status.fault.take_if(|_| armed && !status.armed);
            status.armed = armed;
        });
    }

    pub fn log(&self, kind: &'static str, text: String) {
        self.control.log(kind, text);
    }

    pub fn fault(&self, kind: &'static str, text: String) {
        if self.change(|state| state.status.fault.replace(text.clone())).as_ref() != Some(&text) {
            self.log(kind, text);
        }
    }

    /// Each is logged, where a fault that goes on is logged once.
    pub fn cut(&self) {
        let text = "a take was cut, because its input was lost or restarted. What follows is in a new file";
        self.change(|state| state.status.fault = Some(text.to_owned()));
        self.log("take-cut", text.to_owned());
    }

    /// A fault by which audio that was to be recorded is not.
    pub fn loss(&self, kind: &'static str, text: String) {
        self.change(|state| state.has_lost_audio = true);
        self.fault(kind, text);
    }

    pub fn has_lost_audio(&self) -> bool {
        self.change(|state| state.has_lost_audio)
    }

    pub fn set_slow(&self, is_slow: bool) {
        if self.change(|state| std::mem::replace(&mut state.is_slow, is_slow)) != is_slow {
            let (kind, text) =
                if is_slow { ("disk-slow", SLOW) } else { ("disk-caught-up", "the disk has caught up") };
            self.log(kind, text.to_owned());
        }
    }

    pub fn writing(&self, path: &Path, seconds: u64) {
        if self.change(|state| state.status.take.replace((path.to_owned(), seconds))).is_none() {
            self.log("take-begun", format!("recording {}", path.display()));
        }
    }

    /// The take is over, and is in `path` if there was anything to keep.
    pub fn closed(&self, path: Option<&Path>) {
        self.change(|TallyState { status, .. }| {
            (status.take, status.last_file) = (None, path.map(Path::to_owned).or(status.last_file.take()))
        });
        if let Some(path) = path {
            self.log("take-ended", format!("saved {}", path.display()));
        }
    }

    /// The core is told under the lock, so that two threads' changes reach it in order.
    fn change<R>(&self, change: impl FnOnce(&mut TallyState) -> R) -> R {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let (result, mut status) = (change(&mut state), state.status.clone());
        if state.is_slow && !(state.has_lost_audio && status.fault.is_some()) {
            status.fault = Some(SLOW.to_owned());
        }
        self.control.report_recorder(status);
        result
    }
}
