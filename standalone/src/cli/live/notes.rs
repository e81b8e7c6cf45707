//! What a run says on standard error. A thread of its own writes it, since a pipe may never be read.

use std::time::Duration;

use crossbeam_channel::Sender;

use crate::cli::outcome::note;

/// Whoever reads what we print has this long to take the last of it.
pub const LAST_WORDS: Duration = Duration::from_millis(500);

enum Note {
    Say(String),
    Answer(Sender<()>),
}

#[derive(Clone)]
pub struct Notes(Sender<Note>);

impl Notes {
    pub fn new() -> Notes {
        let (jobs, to_do) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            to_do.iter().for_each(|job| match job {
                Note::Say(text) => note(&text),
                Note::Answer(answer) => _ = answer.send(()),
            });
        });
        Notes(jobs)
    }

    pub fn say(&self, text: impl Into<String>) {
        let _ = self.0.send(Note::Say(text.into()));
    }

    /// Waits for all that has been said to be written, but not for long.
    pub fn flush(&self) {
        let (answer, answered) = crossbeam_channel::bounded(1);
        let _ = self.0.send(Note::Answer(answer));
        let _ = answered.recv_timeout(LAST_WORDS);
    }
}
