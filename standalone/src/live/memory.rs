//! Saves the window's settings soon after each change.

use std::time::{Duration, Instant};

use super::config::{Plan, Remembered};

/// A number that is being dragged changes at every frame.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);

pub struct Memory {
    file: Option<Remembered>,
    saved: Plan,
    next_save: Instant,
    /// Why the settings are not being saved.
    pub fault: Option<String>,
}

impl Memory {
    /// Nothing is written until the user changes something in `plan`.
    pub fn new(file: Option<anyhow::Result<Remembered>>, plan: Plan) -> Memory {
        let (file, fault) = match file.transpose() {
            Ok(file) => (file, None),
            // The cause comes before the path, since the panel has room for two lines.
            Err(error) => (
                None,
                Some(format!("settings not loaded, and left as they are: {} ({error})", error.root_cause())),
            ),
        };
        Memory { file, saved: plan, next_save: Instant::now(), fault }
    }

    pub fn note(&mut self, plan: Plan) {
        if Instant::now() >= self.next_save {
            self.save(plan);
        }
    }

    pub fn save(&mut self, plan: Plan) {
        if let Some(file) = self.file.as_ref().filter(|_| plan != self.saved) {
            self.fault = file.save(plan.clone()).err().map(|error| format!("{error:#}"));
            (self.saved, self.next_save) = (plan, Instant::now() + SAVE_INTERVAL);
        }
    }
}
