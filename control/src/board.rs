//! Where the threads leave what a display shows.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use biphase_dsp::time::Label;
use jiff::Zoned;

use crate::{Log, LogLine, MarkEdit, Marks, MidiPorts, Status, Traces};

/// What changes seldom, and is too large for a [`Status`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// The faults so far.
    pub log: Log,
    /// Why a MIDI port or the Art-Net address is not working.
    pub link_fault: Option<String>,
    /// Why the marks are not being kept on disk.
    pub marks_fault: Option<String>,
    /// The system's MIDI ports, when they were last looked for.
    pub midi_ports: MidiPorts,
}

#[derive(Default)]
pub(crate) struct Board {
    status: Mutex<Status>,
    /// Copied on writing, so that a display can keep it for as long as it draws.
    notes: Mutex<Arc<Notes>>,
    marks: Mutex<Arc<Marks>>,
    traces: Mutex<Traces>,
    wake: Mutex<Option<Box<dyn Fn() + Send>>>,
}

impl Board {
    pub fn status(&self) -> Status {
        *lock(&self.status)
    }

    pub fn notes(&self) -> Arc<Notes> {
        lock(&self.notes).clone()
    }

    pub fn marks(&self) -> Arc<Marks> {
        lock(&self.marks).clone()
    }

    pub fn edit_marks(&self, edit: MarkEdit) {
        Arc::make_mut(&mut lock(&self.marks)).edit(edit);
        self.wake();
    }

    pub fn traces(&self) -> MutexGuard<'_, Traces> {
        lock(&self.traces)
    }

    pub fn watch(&self, wake: Box<dyn Fn() + Send>) {
        *lock(&self.wake) = Some(wake);
    }

    pub fn show(&self, status: Status) {
        let old = std::mem::replace(&mut *lock(&self.status), status);
        if old != status {
            self.wake();
        }
    }

    pub fn edit(&self, edit: impl FnOnce(&mut Notes)) {
        edit(Arc::make_mut(&mut lock(&self.notes)));
        self.wake();
    }

    /// Logs what happened `age` ago.
    pub fn log(&self, kind: &'static str, text: String, label: Option<Label>, age: Duration) {
        let wall = Zoned::now().saturating_sub(age);
        self.edit(|notes| notes.log.push(LogLine { wall, label, kind, text }));
    }

    /// Logs what has just happened, at the time code now showing.
    pub fn log_now(&self, kind: &'static str, text: String) {
        let status = self.status();
        let running = status.outgoing.filter(|outgoing| outgoing.running).map(|outgoing| outgoing.label);
        self.log(kind, text, status.incoming.label.or(running), Duration::ZERO);
    }

    fn wake(&self) {
        lock(&self.wake).iter().for_each(|wake| wake());
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
