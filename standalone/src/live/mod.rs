//! The `live` command: the engine on audio devices, in a window, on a terminal or as JSON.

mod args;
mod demo;
mod headless;
mod json;
mod log_file;
mod rig;
mod side;
mod streams;
mod terminal;
mod ticker;
mod window;

use std::time::{Duration, Instant};

use biphase_control::{Control, Start};
use biphase_dsp::engine::Mode;
use crossbeam_channel::Receiver;

pub use args::Args;

use crate::{Outcome, note};
use rig::Rig;

pub fn run(args: Args) -> anyhow::Result<Outcome> {
    let (settings, start) = args.settings()?;
    let (interrupt, interrupted) = crossbeam_channel::bounded(1);
    ctrlc::set_handler(move || {
        // A second Ctrl-C must work even if a driver has hung.
        if interrupt.try_send(()).is_err() {
            std::process::exit(Outcome::Failed as i32);
        }
    })?;

    let control = Control::default();
    let mut rig = Rig::open(&args, settings, start, control.clone())?;
    // Asking for this mode on the command line is the user's choice to send.
    if settings.mode == Mode::Generate {
        control.start(start);
    }
    let mut ending = Ending { interrupted, deadline: None, limit: args.seconds };
    if !args.json && !args.terminal {
        match window::run(&mut rig, &mut ending, start == Start::TimeOfDay) {
            Ok(()) => return Ok(ending.outcome(&rig)),
            Err(reason) => note(&format!("no window can be opened ({reason}), so this is the terminal view")),
        }
    }
    headless::run(&mut rig, &mut ending, args.json)
}

/// What ends a run: a signal, or the time that `--seconds` gives.
struct Ending {
    interrupted: Receiver<()>,
    limit: Option<Duration>,
    deadline: Option<Instant>,
}

impl Ending {
    /// The time counts from the first call, so opening a device does not use it up.
    fn has_come(&mut self) -> bool {
        self.deadline = self.deadline.or_else(|| Instant::now().checked_add(self.limit?));
        !self.interrupted.is_empty() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn outcome(&self, rig: &Rig) -> Outcome {
        let (is_whole, recorded) = (rig.recorder.finish(), rig.recorder.status());
        recorded.last_file.inspect(|path| note(&format!("saved {}", path.display())));
        if !is_whole {
            note(&recorded.fault.unwrap_or_else(|| "a take was not written whole; see the log".to_owned()));
            return Outcome::Failed;
        }
        let looked_for_code = self.limit.is_some() && rig.settings().mode != Mode::Generate;
        if looked_for_code && !rig.control().status().has_locked {
            note("no time code was found");
            return Outcome::NoCode;
        }
        Outcome::Done
    }
}
