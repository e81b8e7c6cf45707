//! The running app, with no face.

use anyhow::{Result, anyhow, ensure};
use biphase_control::{Command, Control, Face, FineTimer, Follower, LogFile, Setup};
use biphase_devices::{Flow, preferred};
use biphase_dsp::engine::Mode;

use crate::recorder::{self, Recorder};
use crate::supervisor::Supervisor;

/// What to do about a device or a port that does not work at the start. One that goes later is always waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// End with an error, as for what a command line names.
    Refuse,
    /// Show a fault and wait for it, as for what the window only remembered.
    Await,
}

/// The core, the supervisor of its devices, and the recorder. Dropping it finishes the take and stops them.
pub struct App {
    recorder: Recorder,
    _supervisor: Supervisor,
    /// It goes last, so that it has the end of the take.
    _log: Option<Follower>,
    control: Control,
    _fine_timer: FineTimer,
}

impl App {
    /// Opens what `setup` asks for, and starts to send if it says so.
    ///
    /// If it names nothing and there is no audio at all, this is the demo, as its status then says.
    pub fn start(mut setup: Setup, missing: Missing) -> Result<App> {
        let lacks = |flow| preferred(None, flow).is_err();
        setup.demo |= names_nothing(&setup)
            && lacks(Flow::Input)
            && (setup.engine.mode == Mode::Read || lacks(Flow::Output));
        ensure!(
            !(setup.record.armed && setup.demo),
            "there is no audio input to record; see `biphase devices`"
        );
        let log = setup.log.as_deref().map(LogFile::open).transpose().map_err(|error| anyhow!(error))?;
        crate::system::refuse_throttling();
        let fine_timer = FineTimer::start();
        let control = Control::new(Face::App, setup.clone());
        let (recorder, log) = (Recorder::new(control.clone()), log.map(|log| log.follow(&control)));
        let check = |opened: Result<()>| match missing {
            Missing::Await => Ok(()),
            Missing::Refuse => opened.and_then(|()| check_start(&control)),
        };
        let supervisor = Supervisor::start(&control, recorder.handle(), check)?;
        if setup.send {
            control.send(Command::Start);
        }
        Ok(App { recorder, _supervisor: supervisor, _log: log, control, _fine_timer: fine_timer })
    }

    /// What every client talks to.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Ends any take, and waits until it is on the disk. Returns whether the disk took all of every take.
    pub fn finish_recording(&self) -> bool {
        self.control.send(Command::Record(false));
        self.recorder.finish()
    }
}

fn names_nothing(setup: &Setup) -> bool {
    let audio = &setup.audio;
    [&audio.host, &audio.input, &audio.output].iter().all(|name| name.is_none())
        && setup.mtc_in.is_none()
        && setup.art_net_in.is_none()
        // A show that needs no audio must not become the demo for want of it.
        && (setup.engine.send_ltc || setup.engine.mode != Mode::Generate)
        && setup.destinations.is_empty()
}

/// Says why the channels, the ports or the recorder's folder will not do, if they will not.
fn check_start(control: &Control) -> Result<()> {
    let status = control.status();
    let [inputs, outputs] =
        [&status.audio.input, &status.audio.output].map(|it| (it.channels > 0).then_some(it.channels));
    biphase_control::check_channels(&status.setup, inputs, outputs)
        .and_then(|()| control.check_outputs())
        .and_then(|()| {
            status.faults.get(&biphase_control::FaultSource::HostMidi).cloned().map_or(Ok(()), Err)
        })
        .map_err(|fault| anyhow!(fault))?;
    if status.setup.record.armed {
        recorder::check(&status.setup.record, &status.setup.engine, status.audio.input.channels)?;
    }
    Ok(())
}
