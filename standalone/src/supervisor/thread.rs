//! The supervisor's thread. It is a client of the core, and waits for no other client.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow};
use biphase_control::{Control, Follower, Status};
use biphase_devices::{Flow, list};

use super::audio::Audio;
use super::demo::Demo;
use crate::recorder::RecorderHandle;

const LOOK_INTERVAL: Duration = Duration::from_millis(20);
const SCAN_INTERVAL: Duration = Duration::from_millis(100);

/// The names in the menus of inputs and of outputs.
type Menus = Arc<Mutex<[Vec<String>; 2]>>;

/// Dropping it closes the devices.
pub struct Supervisor {
    _followers: [Follower; 2],
}

enum Backend {
    Demo(Demo),
    Devices(Box<Audio>),
}

struct Work {
    running: Backend,
    recorder: RecorderHandle,
    menus: Menus,
}

impl Supervisor {
    /// Opens the devices and waits for them to run. `check` is told how that went, and may refuse to go on.
    pub fn start(
        control: &Control,
        recorder: RecorderHandle,
        check: impl FnOnce(Result<()>) -> Result<()>,
    ) -> Result<Supervisor> {
        let status = control.status();
        let running = if status.setup.demo {
            Backend::Demo(Demo::start(control, &status))
        } else {
            Backend::Devices(Box::new(Audio::new(control, recorder.clone())))
        };
        let mut work = Work { running, recorder, menus: Menus::default() };
        // A window's menus are filled before they are first opened.
        let mut scans = status.setup.display.console.map(|_| status.scans);
        check(work.open(control, &status))?;
        work.recorder.follow(&status.setup);

        // Listing devices is slow, and must not delay the answer to a loss.
        let menus = work.menus.clone();
        let scanner = control.follow(SCAN_INTERVAL, move |_, status| {
            if scans.replace(status.scans) != Some(status.scans) {
                let names = [Flow::Input, Flow::Output]
                    .map(|flow| list(None, flow).iter().map(ToString::to_string).collect());
                *menus.lock().unwrap_or_else(PoisonError::into_inner) = names;
            }
        });
        let supervisor = control.follow(LOOK_INTERVAL, move |control, status| {
            work.recorder.follow(&status.setup);
            // Each side keeps its own fault.
            let _ = work.look(control, &status);
        });
        Ok(Supervisor { _followers: [supervisor, scanner] })
    }
}

impl Work {
    fn open(&mut self, control: &Control, status: &Status) -> Result<()> {
        let Backend::Devices(audio) = &mut self.running else { return self.look(control, status) };
        // The second look sees the host that the first one's device is on.
        let mut outcome = audio
            .find_named(status)
            .and(self.look(control, status))
            .and(self.look(control, &control.status()));
        while matches!(&self.running, Backend::Devices(audio) if audio.is_starting()) {
            std::thread::sleep(LOOK_INTERVAL / 4);
            outcome = outcome.and(self.look(control, &control.status()));
        }
        let audio = control.status().audio;
        let silent = [&audio.input, &audio.output]
            .into_iter()
            .find_map(|it| it.fault.clone().filter(|_| it.channels == 0));
        outcome.and(silent.map_or(Ok(()), |fault| Err(anyhow!(fault))))
    }

    fn look(&mut self, control: &Control, status: &Status) -> Result<()> {
        if !status.setup.demo && matches!(self.running, Backend::Demo(_)) {
            self.running = Backend::Devices(Box::new(Audio::new(control, self.recorder.clone())));
        }
        // A loss is told first, since closing and opening can take seconds.
        if let Backend::Devices(audio) = &mut self.running {
            audio.watch(status);
        }
        self.report(control, status);
        let Backend::Devices(audio) = &mut self.running else { return Ok(()) };
        let outcome = audio.act(status);
        self.report(control, status);
        outcome
    }

    fn report(&mut self, control: &Control, status: &Status) {
        let mut report = match &mut self.running {
            Backend::Demo(demo) => demo.report(status),
            Backend::Devices(audio) => audio.report(status),
        };
        let menus = self.menus.lock().unwrap_or_else(PoisonError::into_inner).clone();
        for (device, mut names) in [&mut report.input, &mut report.output].into_iter().zip(menus) {
            // A card that we hold does not answer.
            names.extend(
                device
                    .current
                    .clone()
                    .filter(|held| !status.setup.demo && device.channels > 0 && !names.contains(held)),
            );
            device.names = names;
        }
        control.report_audio(report);
    }
}
