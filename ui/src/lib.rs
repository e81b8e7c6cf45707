//! The panel that the Biphase app and plugin both draw.
//!
//! It holds no engine. A wrapper gives it the status and the settings, and acts on what it changes
//! and asks for. It requests no repaints of its own: the wrapper repaints when the status changes.

mod controls;
mod digits;
mod display;
mod log;
mod theme;
mod wrapper;

use biphase_control::{Links, Notes, Status};
use biphase_dsp::engine::{Mode, Settings};
use egui::{CentralPanel, Frame, Margin, Ui};

pub use theme::install_theme;
pub use wrapper::{DeviceMenu, Devices, Request, Wrapper};

/// The size of a new window, in points.
pub const SIZE: [f32; 2] = [860.0, 600.0];
/// The smallest window that holds every control.
pub const MIN_SIZE: [f32; 2] = [780.0, 520.0];
/// The levels that can be sent, in dBFS.
pub const LEVELS_DB: std::ops::RangeInclusive<f32> = -90.0..=0.0;

/// What the panel remembers between frames.
#[derive(Default)]
pub struct Panel {
    controls: controls::Controls,
    log: log::LogPage,
}

impl Panel {
    /// A panel whose generator is set to start from the time of day, or from the preset.
    pub fn new(from_time_of_day: bool) -> Panel {
        let mut panel = Panel::default();
        panel.controls.from_time_of_day = from_time_of_day;
        panel
    }

    /// Draws the panel, edits the settings and the links in place, and returns what else the user asked for.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        (status, notes): (&Status, &Notes),
        (settings, links): (&mut Settings, &mut Links),
        wrapper: Wrapper,
    ) -> Option<Request> {
        let face = |margin| Frame::new().fill(theme::FACE).inner_margin(margin);
        let request = egui::Panel::bottom("controls")
            .frame(face(Margin { left: 16, right: 16, top: 2, bottom: 14 }))
            .resizable(false)
            .show_separator_line(false)
            .exact_size(controls::height(settings.mode))
            .show(ui, |ui| self.controls.show(ui, (status, notes), (settings, links), wrapper))
            .inner;

        let mut view = status.view(settings);
        if settings.mode == Mode::Generate && wrapper.devices().is_some() && view.speed == 0.0 {
            let preset = settings.start.nearest(status.rate_to_send(settings));
            view.label = Some(preset).filter(|_| !self.controls.from_time_of_day && !status.started);
        }
        if self.controls.shows_log {
            let page = egui::Panel::bottom("log").frame(face(Margin::symmetric(16, 4))).resizable(false);
            let page = page.show_separator_line(false).exact_size(ui.available_height() / 2.0);
            page.show(ui, |ui| self.log.show(ui, &notes.log, status));
        }
        let complaint = self.controls.complaint().or(notes.link_fault.as_deref());
        CentralPanel::default()
            .frame(face(Margin::same(12)))
            .show(ui, |ui| display::show(ui, &view, settings, wrapper, complaint));
        request
    }
}
