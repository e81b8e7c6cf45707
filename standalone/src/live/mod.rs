//! The `live` command: the engine on audio devices, in a window, on a terminal or as JSON.

mod args;
mod config;
mod demo;
mod headless;
mod json;
mod log_file;
mod memory;
mod rig;
mod side;
mod streams;
mod terminal;
mod ticker;
mod values;
mod window;

use std::io::Write;
use std::time::{Duration, Instant};

use biphase_control::Control;
use biphase_dsp::engine::Mode;
use crossbeam_channel::Receiver;

pub use args::Args;

use crate::{Outcome, note};
use config::{Plan, Remembered};
use rig::Rig;

pub fn run(args: &Args) -> anyhow::Result<Outcome> {
    let (mut plan, remembered) = recall(args)?;
    args.apply(&mut plan)?;
    if let Some(name) = &args.save_config {
        remembered.transpose()?;
        writeln!(std::io::stdout(), "{}", plan.save_as(name)?.display())?;
        return Ok(Outcome::Done);
    }
    let (interrupt, interrupted) = crossbeam_channel::bounded(1);
    ctrlc::set_handler(move || {
        // A second Ctrl-C must work even if a driver has hung.
        if interrupt.try_send(()).is_err() {
            std::process::exit(Outcome::Failed as i32);
        }
    })?;

    let control = Control::default();
    let mut rig = Rig::open(args, plan.clone(), control.clone())?;
    if plan.sends && plan.setup.settings.mode == Mode::Generate {
        control.start(plan.start());
    }
    let mut ending = Ending { interrupted, deadline: None, limit: args.seconds };
    if args.has_window() {
        match window::run(&mut rig, &mut ending, remembered) {
            Ok(()) => return Ok(ending.outcome(&rig)),
            Err(reason) => note(&format!("no window can be opened ({reason}), so this is the terminal view")),
        }
    }
    if !plan.sends && plan.setup.settings.mode != Mode::Read {
        note("nothing is sent unless --mode is given, or the set-up has send = true");
    }
    headless::run(&mut rig, &mut ending, args.json)
}

/// The plan that the flags go over, and where the window's changes to it are to be saved.
///
/// A script gets only what it asks for, whatever was last done in the window.
fn recall(args: &Args) -> anyhow::Result<(Plan, Option<anyhow::Result<Remembered>>)> {
    Ok(match &args.config {
        Some(name) => (Plan::named(name)?, None),
        None if args.demo || !args.has_window() && args.save_config.is_none() => (Plan::default(), None),
        None => match Remembered::open() {
            Ok((file, plan)) => (plan, Some(Ok(file))),
            Err(error) => {
                note(&format!("{error:#}"));
                (Plan::default(), Some(Err(error)))
            }
        },
    })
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
