//! The window: a client that draws the panel.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use biphase_control::settings::Remembered;
use biphase_control::{Control, FaultSource, Follower, Status, Subscription};
use biphase_ui::{MIN_SIZE, Panel, SIZE};
use crossbeam_channel::RecvTimeoutError;
use egui::{Context, ViewportBuilder, ViewportCommand, WindowLevel};

use crate::system::{self, Quit};

const CHECK_INTERVAL: Duration = Duration::from_millis(50);

struct Window<'a> {
    panel: Panel,
    control: &'a Control,
    /// Whether the window was last told to be on top, and to fill the screen.
    placed: (bool, bool),
    /// Whether the window is to close without asking.
    must_close: &'a AtomicBool,
    _repaints: Subscription,
}

/// Returns when the window has closed, as it does once `is_ending`, or with the reason that there can be none.
pub fn run(
    control: &Control,
    remembered: Option<Remembered>,
    is_ending: impl Fn() -> bool + Send,
) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err("there is no display".to_owned());
    }
    let _keepers = (remembered.map(|file| keep_settings(control, file)), keep_marks(control));
    let (context, must_close) = (&OnceLock::<Context>::new(), &AtomicBool::new(false));
    let viewport = ViewportBuilder::default()
        .with_app_id("biphase")
        .with_icon(icon())
        .with_inner_size(SIZE)
        .with_min_inner_size(MIN_SIZE);
    let create: eframe::AppCreator = Box::new(|creation| {
        let context = context.get_or_init(|| creation.egui_ctx.clone()).clone();
        biphase_ui::install_theme(&context);
        system::leave_own_console();
        let (quitting, window) = (control.clone(), context.clone());
        system::on_quit(move |quit| {
            window.send_viewport_cmd(ViewportCommand::Close);
            may_end_at_once(quit, at_stake(&quitting.status()))
        });
        let repaints = control.subscribe(move || context.request_repaint());
        Ok(Box::new(Window {
            panel: Panel::default(),
            control,
            placed: (false, false),
            must_close,
            _repaints: repaints,
        }))
    });
    std::thread::scope(|scope| {
        // A hidden window is not drawn, so it cannot look for the end itself.
        let (_open, closed) = crossbeam_channel::bounded::<()>(0);
        scope.spawn(move || {
            while closed.recv_timeout(CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Some(context) = context.get().filter(|_| is_ending()) {
                    must_close.store(true, Ordering::Relaxed);
                    context.send_viewport_cmd(ViewportCommand::Close);
                }
            }
        });
        // The cause comes last, after a place in winit's source.
        let cause =
            |error: eframe::Error| error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
        eframe::run_native("Biphase", eframe::NativeOptions { viewport, ..Default::default() }, create)
            .map_err(cause)
    })
}

fn keep_settings(control: &Control, mut file: Remembered) -> Follower {
    file.keep(&control.status().setup);
    control.follow(Remembered::INTERVAL, move |control, status| {
        if let Some(saved) = file.keep(&status.setup) {
            control.report_fault(FaultSource::Settings, saved.err().map(|error| format!("{error:#}")));
        }
    })
}

/// The demo's marks are of no real time. Those on disk take their place when it ends.
fn keep_marks(control: &Control) -> Follower {
    let mut path = dirs::data_dir().map(|folder| folder.join("biphase").join("marks.json"));
    let mut take_up = move |control: &Control, status: Status| {
        path.take_if(|_| !status.setup.demo).inspect(|path| control.keep_marks_in(path));
    };
    take_up(control, control.status());
    control.follow(CHECK_INTERVAL, take_up)
}

fn icon() -> egui::IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default()
}

impl eframe::App for Window<'_> {
    /// Unlike `ui`, this is called while the window is hidden, and it can be closed then too.
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.guard_closing(context);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let status = self.control.status();
        self.panel.show(ui, &status).into_iter().for_each(|command| self.control.send(command));
        self.place(ui.ctx(), &status);
        if self.panel.may_close() {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
    }
}

impl Window<'_> {
    fn place(&mut self, context: &Context, status: &Status) {
        let (on_top, full_screen) = (status.setup.display.on_top, self.panel.is_full_screen());
        let (was_on_top, was_full_screen) = std::mem::replace(&mut self.placed, (on_top, full_screen));
        if on_top != was_on_top {
            let level = if on_top { WindowLevel::AlwaysOnTop } else { WindowLevel::Normal };
            context.send_viewport_cmd(ViewportCommand::WindowLevel(level));
        }
        if full_screen != was_full_screen {
            context.send_viewport_cmd(ViewportCommand::Fullscreen(full_screen));
        }
    }

    fn guard_closing(&mut self, context: &Context) {
        if !context.input(|input| input.viewport().close_requested())
            || self.panel.may_close()
            || self.must_close.load(Ordering::Relaxed)
        {
            return;
        }
        let Some(reason) = at_stake(&self.control.status()) else { return };
        for command in
            [ViewportCommand::CancelClose, ViewportCommand::Minimized(false), ViewportCommand::Focus]
        {
            context.send_viewport_cmd(command);
        }
        self.panel.ask_to_close(reason);
        context.request_repaint();
    }
}

/// Why the user must be asked before the window closes.
fn at_stake(status: &Status) -> Option<&'static str> {
    match (status.recorder.armed, status.is_sending() || status.is_sending_to_destinations()) {
        (true, _) => Some("Biphase is recording."),
        (false, true) if !status.setup.demo => Some("Biphase is sending time code."),
        _ if status.permit.cues && !status.setup.show.cues.is_empty() => Some("Biphase has cues armed."),
        _ => None,
    }
}

/// Any other request to quit is refused, and closes the window as its button would.
fn may_end_at_once(quit: Quit, at_stake: Option<&str>) -> bool {
    quit == Quit::Logout && at_stake.is_none()
}

#[cfg(test)]
mod tests {
    use biphase_control::{Face, Setup};

    use super::*;

    #[test]
    fn quitting_goes_through_the_window_but_for_a_logout_with_nothing_to_lose() {
        let mut status = Control::new(Face::App, Setup::default()).status();
        let answers =
            |status: &Status| [Quit::User, Quit::Logout].map(|quit| may_end_at_once(quit, at_stake(status)));
        assert_eq!(answers(&status), [false, true]);
        std::sync::Arc::make_mut(&mut status.recorder).armed = true;
        assert_eq!(answers(&status), [false, false]);
    }
}
