//! The panel that the Biphase app and plugin both draw.
//!
//! It holds no engine. A wrapper gives it what there is to show and the set-up, and acts on what it
//! changes and asks for. The wrapper repaints when the status changes, and the panel asks for more
//! only while something of its own is moving.

mod ask;
mod desk;
mod display;
mod export;
mod pages;
mod shortcuts;
mod tabs;
mod theme;
mod transport;
mod typed;
mod user_bits;
mod widgets;
mod wrapper;

use biphase_control::Setup;
use egui::{CentralPanel, Frame, Margin, ScrollArea, Ui};

use desk::{Desk, Memory};
pub use shortcuts::PLAIN_KEYS;
pub use theme::install_theme;
pub use wrapper::{DeviceMenu, Devices, Request, Shown, Wrapper};

/// The size of a new window, in points.
pub const SIZE: [f32; 2] = [920.0, 580.0];
/// The smallest window that has the controls. A smaller one is all display.
pub const CONTROLS_SIZE: [f32; 2] = [840.0, 320.0];
/// The smallest window.
pub const MIN_SIZE: [f32; 2] = [360.0, 140.0];
/// The levels that can be sent, in dBFS.
pub const LEVELS_DB: std::ops::RangeInclusive<f32> = -90.0..=0.0;

/// An open page leaves the display at least this.
const LEAST_DISPLAY: f32 = 120.0;
const SIDE: i8 = 12;

/// What the panel remembers between frames.
#[derive(Default)]
pub struct Panel {
    memory: Memory,
}

impl Panel {
    /// Draws the panel, edits `setup` in place, and returns what else the user asked for.
    pub fn show(&mut self, ui: &mut Ui, shown: &Shown, setup: &mut Setup, wrapper: Wrapper) -> Vec<Request> {
        let mut desk = Desk { shown, setup, wrapper, memory: &mut self.memory, requests: Vec::new() };
        desk.shortcuts(ui.ctx());
        let room = ui.available_size();
        let has_controls =
            !desk.memory.full_screen && room.x >= CONTROLS_SIZE[0] && room.y >= CONTROLS_SIZE[1];
        if has_controls {
            desk.controls(ui);
        }
        if std::mem::take(&mut desk.memory.is_start_due) {
            desk.start_or_stop();
        }
        let margin = if has_controls { Margin { bottom: 0, ..Margin::same(SIDE) } } else { Margin::ZERO };
        let face = Frame::new().fill(if has_controls { theme::FACE } else { theme::GLASS });
        CentralPanel::default()
            .frame(face.inner_margin(margin))
            .show(ui, |ui| desk.display(ui, has_controls));
        desk.ask(ui.ctx());
        desk.memory.fields.forget_hidden();
        desk.requests
    }

    /// Asks whether to close, because `reason`. If the user agrees, there is a [`Request::Close`].
    pub fn ask_to_close(&mut self, reason: &'static str) {
        self.memory.question = Some(ask::Question::Close(reason));
    }

    /// Whether the display has the whole window, and so wants the whole screen.
    pub fn is_full_screen(&self) -> bool {
        self.memory.full_screen
    }
}

impl Desk<'_> {
    /// From the bottom up: the open page, its tabs, and the mode.
    fn controls(&mut self, ui: &mut Ui) {
        let strip = |id: &'static str, fill, top, height: f32| {
            let frame =
                Frame::new().fill(fill).inner_margin(Margin { left: SIDE, right: SIDE, top, bottom: 0 });
            egui::Panel::bottom(id)
                .frame(frame)
                .resizable(false)
                .show_separator_line(false)
                .exact_size(height)
        };
        if let Some(page) = self.memory.page.filter(|page| page.applies(self)) {
            let height = page
                .height(self)
                .min(ui.available_height() - tabs::HEIGHT - transport::HEIGHT - LEAST_DISPLAY);
            strip("page", theme::DRAWER, SIDE, height).show(ui, |ui| {
                if self.memory.locked {
                    ui.disable();
                }
                ScrollArea::vertical()
                    .id_salt(page.name())
                    .auto_shrink(false)
                    .show(ui, |ui| self.page(ui, page));
            });
        }
        strip("tabs", theme::FACE, 0, tabs::HEIGHT).show(ui, |ui| self.tabs(ui));
        strip("transport", theme::FACE, SIDE, transport::HEIGHT).show(ui, |ui| self.transport(ui));
    }
}
