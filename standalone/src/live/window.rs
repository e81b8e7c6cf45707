//! The window. Devices are slow to open, so a second thread tends the rig while this one draws.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use biphase_control::{Control, Setup};
use biphase_ui::{Devices, MIN_SIZE, Panel, Request, SIZE, Shown, Wrapper};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use egui::{Context, ViewportBuilder, ViewportCommand, WindowLevel};

use super::config::Remembered;
use super::memory::Memory;
use super::{Ending, Rig};
use crate::devices::Flow;

const CHECK_INTERVAL: Duration = Duration::from_millis(50);

enum Job {
    Apply(Box<Setup>),
    Do(Request),
}

#[derive(Default)]
struct Shared {
    devices: Mutex<Devices>,
    context: OnceLock<Context>,
    /// Whether the window is to close without asking.
    must_close: AtomicBool,
}

impl Shared {
    fn close(&self, context: &Context) {
        self.must_close.store(true, Ordering::Relaxed);
        context.send_viewport_cmd(ViewportCommand::Close);
    }
}

struct Window<'a> {
    panel: Panel,
    control: Control,
    setup: Setup,
    /// Whether the window was last told to be on top, and to fill the screen.
    placed: (bool, bool),
    shared: &'a Shared,
    jobs: Sender<Job>,
}

/// Returns when the window has closed, or with the reason that there can be none.
pub fn run(
    rig: &mut Rig,
    ending: &mut Ending,
    remembered: Option<anyhow::Result<Remembered>>,
) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err("there is no display".to_owned());
    }
    let shared = &Shared { devices: Mutex::new(rig.devices()), ..Shared::default() };
    let (jobs, inbox) = crossbeam_channel::unbounded();
    let setup = rig.plan().setup;
    let control = rig.control().clone();
    keep_real_marks(rig);
    let window = Window { panel: Panel::default(), control, setup, placed: (false, false), shared, jobs };
    let viewport = ViewportBuilder::default()
        .with_app_id("biphase")
        .with_icon(icon())
        .with_inner_size(SIZE)
        .with_min_inner_size(MIN_SIZE);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator = Box::new(|creation| {
        let context = shared.context.get_or_init(|| creation.egui_ctx.clone()).clone();
        biphase_ui::install_theme(&context);
        window.control.on_change(move || context.request_repaint());
        Ok(Box::new(window))
    });
    std::thread::scope(|scope| {
        scope.spawn(move || tend(rig, ending, shared, &inbox, remembered));
        // The cause comes last, after a place in winit's source.
        let cause =
            |error: eframe::Error| error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
        eframe::run_native("Biphase", options, create).map_err(cause)
    })
}

/// The demo's marks are of no real time. Those on disk take their place when it ends.
fn keep_real_marks(rig: &Rig) {
    if let Some(folder) = dirs::data_dir().filter(|_| !rig.is_demo()) {
        rig.control().keep_marks_in(&folder.join("biphase").join("marks.json"));
    }
}

fn icon() -> egui::IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).unwrap_or_default()
}

/// Runs until the window, which holds the other end of `jobs`, is dropped.
fn tend(
    rig: &mut Rig,
    ending: &mut Ending,
    shared: &Shared,
    jobs: &Receiver<Job>,
    file: Option<anyhow::Result<Remembered>>,
) {
    let mut memory = Memory::new(file, rig.plan());
    rig.rescan();
    loop {
        let was_demo = rig.is_demo();
        match jobs.recv_timeout(CHECK_INTERVAL) {
            Ok(Job::Apply(setup)) => rig.apply(*setup),
            Ok(Job::Do(Request::Start(start))) => rig.control().start(start),
            Ok(Job::Do(Request::Stop)) => rig.control().stop(),
            Ok(Job::Do(Request::Input(name))) => rig.choose(Flow::Input, &name),
            Ok(Job::Do(Request::Output(name))) => rig.choose(Flow::Output, &name),
            Ok(Job::Do(Request::Rescan)) => rig.rescan(),
            Ok(Job::Do(Request::Record(armed))) => rig.record(armed),
            Ok(Job::Do(_)) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return memory.save(rig.plan()),
        }
        if was_demo {
            keep_real_marks(rig);
        }
        rig.tend();
        memory.note(rig.plan());
        let Some(context) = shared.context.get() else { continue };
        let mut devices = rig.devices();
        devices.fault = devices.fault.or(memory.fault.clone());
        let mut shown = shared.devices.lock().unwrap_or_else(PoisonError::into_inner);
        if *shown != devices {
            *shown = devices;
            context.request_repaint();
        }
        if ending.has_come() {
            shared.close(context);
        }
    }
}

impl eframe::App for Window<'_> {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let devices = self.shared.devices.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let (before, shown) = (self.setup.clone(), Shown::of(&self.control));
        let requests = self.panel.show(ui, &shown, &mut self.setup, Wrapper::App(&devices));
        if self.setup != before {
            let _ = self.jobs.send(Job::Apply(Box::new(self.setup.clone())));
        }
        for request in requests {
            // Stop is done at once, and then again in its turn, after any Start that is waiting.
            let in_turn = Some(request.clone()).filter(|request| *request == Request::Stop);
            match request.serve(&self.control).or(in_turn) {
                Some(Request::Close) => self.shared.close(ui.ctx()),
                Some(request) => _ = self.jobs.send(Job::Do(request)),
                None => {}
            }
        }
        self.place(ui.ctx());
        self.guard_closing(ui.ctx(), &shown, &devices);
    }
}

impl Window<'_> {
    fn place(&mut self, context: &Context) {
        let (on_top, full_screen) = (self.setup.display.on_top, self.panel.is_full_screen());
        let (was_on_top, was_full_screen) = std::mem::replace(&mut self.placed, (on_top, full_screen));
        if on_top != was_on_top {
            let level = if on_top { WindowLevel::AlwaysOnTop } else { WindowLevel::Normal };
            context.send_viewport_cmd(ViewportCommand::WindowLevel(level));
        }
        if full_screen != was_full_screen {
            context.send_viewport_cmd(ViewportCommand::Fullscreen(full_screen));
        }
    }

    fn guard_closing(&mut self, context: &Context, shown: &Shown, devices: &Devices) {
        if !context.input(|input| input.viewport().close_requested())
            || self.shared.must_close.load(Ordering::Relaxed)
        {
            return;
        }
        let links = &self.setup.links;
        let is_linked = (links.mtc_out.is_some() || links.art_net.is_some())
            && shown.status.view(&self.setup.settings).speed != 0.0;
        let reason = match (devices.recorder.armed, shown.status.is_sending() || is_linked) {
            (true, _) => "Biphase is recording.",
            (false, true) if !devices.demo => "Biphase is sending time code.",
            _ => return,
        };
        context.send_viewport_cmd(ViewportCommand::CancelClose);
        self.panel.ask_to_close(reason);
        context.request_repaint();
    }
}
