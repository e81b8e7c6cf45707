//! The window. Devices are slow to open, so a second thread tends the rig while this one draws.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use biphase_control::{Control, Links};
use biphase_dsp::engine::Settings;
use biphase_ui::{Devices, MIN_SIZE, Panel, Request, SIZE, Wrapper};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use egui::{Context, ViewportBuilder, ViewportCommand};

use super::{Ending, Rig};
use crate::devices::Flow;

const CHECK_INTERVAL: Duration = Duration::from_millis(50);

enum Job {
    Apply(Settings, Links),
    Do(Request),
}

#[derive(Default)]
struct Shared {
    devices: Mutex<Devices>,
    context: OnceLock<Context>,
}

struct Window<'a> {
    panel: Panel,
    control: Control,
    settings: Settings,
    links: Links,
    shared: &'a Shared,
    jobs: Sender<Job>,
}

/// Returns when the window has closed, or with the reason that there can be none.
pub fn run(rig: &mut Rig, ending: &mut Ending, from_time_of_day: bool) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err("there is no display".to_owned());
    }
    let shared = &Shared { devices: Mutex::new(rig.devices()), ..Shared::default() };
    let (jobs, inbox) = crossbeam_channel::unbounded();
    let (control, settings) = (rig.control().clone(), rig.settings());
    let window =
        Window { panel: Panel::new(from_time_of_day), control, settings, links: rig.links(), shared, jobs };
    let viewport =
        ViewportBuilder::default().with_app_id("biphase").with_inner_size(SIZE).with_min_inner_size(MIN_SIZE);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator = Box::new(|creation| {
        let context = shared.context.get_or_init(|| creation.egui_ctx.clone()).clone();
        biphase_ui::install_theme(&context);
        window.control.on_change(move || context.request_repaint());
        Ok(Box::new(window))
    });
    std::thread::scope(|scope| {
        scope.spawn(move || tend(rig, ending, shared, &inbox));
        // The cause comes last, after a place in winit's source.
        let cause =
            |error: eframe::Error| error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
        eframe::run_native("Biphase", options, create).map_err(cause)
    })
}

/// Runs until the window, which holds the other end of `jobs`, is dropped.
fn tend(rig: &mut Rig, ending: &mut Ending, shared: &Shared, jobs: &Receiver<Job>) {
    rig.rescan();
    loop {
        match jobs.recv_timeout(CHECK_INTERVAL) {
            Ok(Job::Apply(settings, links)) => rig.apply(settings, links),
            Ok(Job::Do(Request::Start(start))) => rig.control().start(start),
            Ok(Job::Do(Request::Stop)) => rig.control().stop(),
            Ok(Job::Do(Request::Input(name))) => rig.choose(Flow::Input, &name),
            Ok(Job::Do(Request::Output(name))) => rig.choose(Flow::Output, &name),
            Ok(Job::Do(Request::Jam)) => rig.control().jam(),
            Ok(Job::Do(Request::FindMidiPorts)) => rig.control().find_midi_ports(),
            Ok(Job::Do(Request::Rescan)) => rig.rescan(),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        rig.tend();
        let Some(context) = shared.context.get() else { continue };
        let devices = rig.devices();
        let mut shown = shared.devices.lock().unwrap_or_else(PoisonError::into_inner);
        if *shown != devices {
            *shown = devices;
            context.request_repaint();
        }
        if ending.has_come() {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}

impl eframe::App for Window<'_> {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let devices = self.shared.devices.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let before = (self.settings, self.links.clone());
        let request = self.panel.show(
            ui,
            (&self.control.status(), &self.control.notes()),
            (&mut self.settings, &mut self.links),
            Wrapper::App(&devices),
        );
        // Stop must not wait behind a device that is slow to answer.
        if request == Some(Request::Stop) {
            self.control.stop();
        }
        let after = (self.settings, self.links.clone());
        let change = (after != before).then_some(Job::Apply(after.0, after.1));
        for job in change.into_iter().chain(request.map(Job::Do)) {
            let _ = self.jobs.send(job);
        }
    }
}
