//! The views with no window. They print on a thread of their own, since a pipe may never be read.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Result;
use biphase_control::Control;
use biphase_control::settings::Console;

use super::notes::{LAST_WORDS, Notes};
use super::terminal::Terminal;

/// The longest wait between lines of JSON, when nothing changes.
const HEARTBEAT: Duration = Duration::from_millis(50);
const CHECK_INTERVAL: Duration = Duration::from_millis(10);

/// Prints until `is_ending`, or until that fails.
pub fn run(control: &Control, is_ending: impl Fn() -> bool, notes: &Notes) -> Result<()> {
    let (must_end, (ended, outcome)) = (Arc::new(AtomicBool::new(false)), crossbeam_channel::bounded(1));
    let (control, is_told_to_end, notes) = (control.clone(), must_end.clone(), notes.clone());
    std::thread::spawn(move || ended.send(print(&control, &is_told_to_end, &notes)));
    while !is_ending() {
        if let Ok(outcome) = outcome.recv_timeout(CHECK_INTERVAL) {
            return outcome;
        }
    }
    must_end.store(true, Ordering::Relaxed);
    outcome.recv_timeout(LAST_WORDS).unwrap_or(Ok(()))
}

fn print(control: &Control, must_end: &AtomicBool, notes: &Notes) -> Result<()> {
    let (wake, woken) = crossbeam_channel::bounded(1);
    let _changes = control.subscribe(move || _ = wake.try_send(()));
    let mut terminal = (control.status().setup.display.console != Some(Console::Json)).then(Terminal::new);
    let (mut said, mut warned) = (None, Vec::new());
    while !must_end.load(Ordering::Relaxed) {
        let status = control.status();
        if status.fault() != said {
            said = status.fault();
            notes.say(said.as_deref().unwrap_or("all is working again"));
        }
        // Once each, since sound on a channel comes and goes.
        for caution in status.cautions() {
            if !warned.contains(&caution.text) {
                notes.say(&caution.text);
                warned.push(caution.text);
            }
        }
        match &mut terminal {
            Some(terminal) => terminal.show(&status, status.script_view())?,
            None => std::io::stdout().write_all(format!("{}\n", status.to_json()).as_bytes())?,
        }
        let _ = woken.recv_timeout(HEARTBEAT);
    }
    Ok(())
}
