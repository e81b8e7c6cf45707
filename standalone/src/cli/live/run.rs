//! From the flags to a running app and its view, and from the end of the run to an exit status.

use std::io::Write;
use std::time::Instant;

use anyhow::{Result, anyhow};
use biphase_control::settings::{Remembered, load_named, save_named};
use biphase_control::{FaultSource, Setup};
use biphase_dsp::engine::Mode;

use super::console;
use super::notes::Notes;
use crate::cli::flags::SettingFlags;
use crate::cli::outcome::Outcome;
use crate::{App, Missing, system, window};

#[derive(clap::Args, Default)]
#[command(
    after_help = "Each flag is a key of the settings file too, and each switch has an opposite, as in --no-send.\n\n\
    Examples:\n  \
    biphase live --input scarlett --channel 2\n  \
    biphase live --host jack --mode generate --rate 25 --start now --terminal\n  \
    biphase live --mode regenerate --input tape --output desk --freewheel 5s\n  \
    biphase live --mtc-out virtual --art-net 2.0.0.10 --art-net 2.0.0.11@+1h --log show.csv\n  \
    biphase live --record takes --tracks 1,2 --follow-code --terminal\n  \
    biphase live --aes stereo,stereo,mono,mono --mode regenerate --out-channel 4B --pass-programme\n  \
    biphase live --cues show.csv --osc-out 10.0.0.5:53000 --backup-channel 2 --web 0.0.0.0:8080\n  \
    biphase live --config show\n  \
    biphase live --json --seconds 5"
)]
pub struct Args {
    /// Load a named set-up, or a settings file by its path. Other flags go over it
    #[arg(long, value_name = "NAME|FILE")]
    config: Option<String>,
    /// Save the window's settings, with these flags over them, as a new named set-up, and end
    #[arg(long, value_name = "NAME|FILE")]
    save_config: Option<String>,
    #[command(flatten)]
    flags: SettingFlags,
}

pub fn run(args: &Args) -> Result<Outcome> {
    let notes = Notes::new();
    let outcome = run_saying(args, &notes);
    notes.flush();
    outcome
}

fn run_saying(args: &Args, notes: &Notes) -> Result<Outcome> {
    let (mut setup, remembered) = recall(args, notes)?;
    let warnings = setup.apply_flags(&args.flags.0).map_err(|error| anyhow!(error))?;
    warnings.iter().for_each(|warning| notes.say(format!("warning: {warning}")));
    if let Some(name) = &args.save_config {
        remembered.transpose()?;
        setup
            .audio
            .host
            .as_deref()
            .map(biphase_devices::parse_host)
            .transpose()
            .map_err(|error| anyhow!(error))?;
        writeln!(std::io::stdout(), "{}", save_named(&setup, name)?.display())?;
        return Ok(Outcome::Done);
    }
    let (interrupt, interrupted) = crossbeam_channel::bounded(1);
    system::on_interrupt(move || {
        // A second Ctrl-C must work even if a driver has hung.
        if interrupt.try_send(()).is_err() {
            std::process::exit(Outcome::Failed as i32);
        }
    })?;

    let names_devices =
        ["host", "input", "output"].iter().any(|flag| args.flags.has(flag)) || args.config.is_some();
    let is_strict = names_devices || setup.display.console.is_some() || setup.record.armed;
    let app = App::start(setup.clone(), if is_strict { Missing::Refuse } else { Missing::Await })?;
    if app.control().status().setup.demo && !setup.demo {
        notes.say("no audio input can be opened, so this is a DEMO: no real code is read or sent");
    }
    for address in &app.control().status().listening.web {
        notes.say(format!("the display is at http://{address}/"));
    }
    // The time counts from here, so opening a device does not use it up.
    let deadline = setup.run_for.and_then(|time| Instant::now().checked_add(time));
    let is_ending = || !interrupted.is_empty() || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    if setup.display.console.is_some() || !open_window(&app, remembered, is_ending, notes) {
        system::open_console_if_unseen();
        if !setup.send && setup.engine.mode != Mode::Read {
            notes.say("nothing is sent unless --mode is given, or the set-up has send = true");
        }
        let control = app.control();
        system::beside_run_loop(|| console::run(control, is_ending, notes))?;
    }
    Ok(finish(&app, &setup, notes))
}

/// The set-up that the flags go over, and the file that the window's changes to it are to be saved in.
///
/// A script gets only what it asks for, whatever was last done in the window.
fn recall(args: &Args, notes: &Notes) -> Result<(Setup, Option<Result<Remembered>>)> {
    let is_script = (args.flags.has("json") || args.flags.has("terminal")) && args.save_config.is_none();
    Ok(match &args.config {
        Some(name) => {
            let (setup, warning) = load_named(name)?;
            warning
                .filter(|_| !args.flags.has("ltc"))
                .iter()
                .for_each(|warning| notes.say(format!("warning: {warning}")));
            (setup, None)
        }
        None if args.flags.has("demo") || is_script => (Setup::default(), None),
        None => match Remembered::usual_path().and_then(Remembered::open) {
            Ok((file, setup)) => (setup, Some(Ok(file))),
            Err(error) => {
                notes.say(format!("{error:#}"));
                (Setup::default(), Some(Err(error)))
            }
        },
    })
}

/// Returns when the window has closed, or at once with `false` if there can be none.
fn open_window(
    app: &App,
    remembered: Option<Result<Remembered>>,
    is_ending: impl Fn() -> bool + Send,
    notes: &Notes,
) -> bool {
    let (file, error) = remembered.transpose().map_or_else(|error| (None, Some(error)), |file| (file, None));
    // The cause comes before the path, since the panel has room for two lines.
    let fault = error
        .map(|error| format!("settings not loaded, and left as they are: {} ({error})", error.root_cause()));
    app.control().report_fault(FaultSource::Settings, fault);
    let shown = window::run(app.control(), file, is_ending);
    app.control().report_fault(FaultSource::Settings, None);
    shown
        .map_err(|reason| {
            system::open_console_if_unseen();
            notes.say(format!("no window can be opened ({reason}), so this is the terminal view"))
        })
        .is_ok()
}

fn finish(app: &App, setup: &Setup, notes: &Notes) -> Outcome {
    let (is_whole, status) = (app.finish_recording(), app.control().status());
    let mut words: Vec<String> =
        status.recorder.last_file.iter().map(|path| format!("saved {}", path.display())).collect();
    let outcome = if !is_whole {
        words.push(
            status
                .recorder
                .fault
                .clone()
                .unwrap_or_else(|| "a take was not written whole; see the log".to_owned()),
        );
        Outcome::Failed
    } else if setup.run_for.is_some()
        && status.setup.engine.mode != Mode::Generate
        && !status.engine.has_locked
    {
        words.push("no time code was found".to_owned());
        Outcome::NoCode
    } else {
        Outcome::Done
    };
    words.into_iter().for_each(|line| notes.say(line));
    outcome
}
