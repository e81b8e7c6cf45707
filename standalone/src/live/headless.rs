//! Runs with no window.

use std::io::Write;
use std::time::Duration;

use biphase_control::State;

use super::terminal::Terminal;
use super::{Ending, Rig, json};
use crate::Outcome;

/// The longest wait between lines of JSON, when nothing changes.
const HEARTBEAT: Duration = Duration::from_millis(50);

pub fn run(rig: &mut Rig, ending: &mut Ending, as_json: bool) -> anyhow::Result<Outcome> {
    let (wake, woken) = crossbeam_channel::bounded(1);
    rig.control().on_change(move || _ = wake.try_send(()));
    let mut terminal = (!as_json).then(Terminal::new);
    while !ending.has_come() {
        if let Some(fault) = rig.fault() {
            anyhow::bail!(fault);
        }
        let mut view = rig.control().status().view(&rig.settings());
        // Until the generator's first sample is out, its position is not the start.
        view.label = view.label.filter(|_| view.state != State::Stopped);
        match &mut terminal {
            Some(terminal) => terminal.show(&view, rig.is_demo())?,
            None => writeln!(std::io::stdout(), "{}", json::line(&view, rig.is_demo(), rig.overruns())?)?,
        }
        let _ = woken.recv_timeout(HEARTBEAT);
    }
    drop(terminal);
    Ok(ending.outcome(rig))
}
