//! Runs with no window.

use std::io::Write;
use std::time::Duration;

use biphase_control::{Side, State};

use super::terminal::{Shown, Terminal};
use super::{Ending, Rig, json, note};
use crate::Outcome;

/// The longest wait between lines of JSON, when nothing changes.
const HEARTBEAT: Duration = Duration::from_millis(50);

pub fn run(rig: &mut Rig, ending: &mut Ending, as_json: bool) -> anyhow::Result<Outcome> {
    let (wake, woken) = crossbeam_channel::bounded(1);
    rig.control().on_change(move || _ = wake.try_send(()));
    let mut terminal = (!as_json).then(Terminal::new);
    let (mut said, mut warned) = (None, Vec::new());
    while !ending.has_come() {
        rig.tend();
        let (status, settings) = (rig.control().status(), rig.settings());
        let fault = rig.fault().or(rig.control().notes().link_fault.clone());
        if fault != said {
            note(fault.as_deref().unwrap_or("all is working again"));
            said.clone_from(&fault);
        }
        let cautions = status.cautions(&settings, rig.channels()[1], settings.pass_programme);
        let warnings: Vec<String> = cautions.into_iter().map(|caution| caution.text).collect();
        // Once each, since sound on a channel comes and goes.
        for warning in &warnings {
            if !warned.contains(warning) {
                note(warning);
                warned.push(warning.clone());
            }
        }
        let mut view = status.view(&settings);
        // Until the generator's first sample is out, its position is not the start.
        view.label = view.label.filter(|_| view.state != State::Stopped);
        match &mut terminal {
            Some(terminal) => terminal.show(Shown {
                view,
                channel: view.channel.map(|channel| Side::shown(&settings).short(channel)),
                jam: status.jam,
                advice: status.advice(&settings).filter(|_| view.state == State::NoSignal),
                demo: rig.is_demo(),
                fault,
                recorder: rig.recorder.status().tally(),
            })?,
            None => writeln!(std::io::stdout(), "{}", json::line(&view, &status, rig, fault, warnings)?)?,
        }
        let _ = woken.recv_timeout(HEARTBEAT);
    }
    drop(terminal);
    Ok(ending.outcome(rig))
}
