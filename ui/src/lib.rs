//! The panel that the Biphase app and plugin both draw.
//!
//! It is a client of the core like any other: it is given the status, and returns commands. Whoever
//! draws it repaints when the status changes, and the panel asks for more
//! only while something of its own is moving.

mod ask;
mod display;
mod export;
mod memory;
mod page;
mod pages;
mod pass;
mod shortcuts;
mod tabs;
mod theme;
mod transport;
mod typed;
mod user_bits;
mod widgets;

use biphase_control::{Command, Setup, Status};
use egui::{CentralPanel, Frame, Margin, ScrollArea, Ui};

use memory::{Memory, Question};
use pass::PanelPass;
pub use shortcuts::PLAIN_KEYS;
pub use theme::install_theme;

/// The size of a new window, in points.
pub const SIZE: [f32; 2] = [920.0, 580.0];
/// The smallest window that has the controls. A smaller one is all display.
pub const CONTROLS_SIZE: [f32; 2] = [840.0, 320.0];
/// The smallest window.
pub const MIN_SIZE: [f32; 2] = [360.0, 140.0];

/// An open page leaves the display at least this.
const LEAST_DISPLAY: f32 = 120.0;
const SIDE: i8 = 12;

/// The panel, with what it remembers between frames.
#[derive(Default)]
pub struct Panel {
    memory: Memory,
}

impl Panel {
    /// Draws the panel, and returns what the user asked for.
    pub fn show(&mut self, ui: &mut Ui, status: &Status) -> Vec<Command> {
        let mut pass = PanelPass {
            status,
            setup: Setup::clone(&status.setup),
            memory: &mut self.memory,
            commands: Vec::new(),
        };
        pass.shortcuts(ui.ctx());
        let room = ui.available_size();
        let has_controls =
            !pass.memory.full_screen && room.x >= CONTROLS_SIZE[0] && room.y >= CONTROLS_SIZE[1];
        if has_controls {
            pass.controls(ui);
        }
        if std::mem::take(&mut pass.memory.is_start_due) {
            pass.start_or_stop();
        }
        let margin = if has_controls { Margin { bottom: 0, ..Margin::same(SIDE) } } else { Margin::ZERO };
        let face = Frame::new().fill(if has_controls { theme::FACE } else { theme::GLASS });
        CentralPanel::default()
            .frame(face.inner_margin(margin))
            .show(ui, |ui| pass.display(ui, has_controls));
        pass.ask(ui.ctx());
        pass.memory.fields.forget_hidden();
        // What was typed comes first, so that a start is from the preset that is showing.
        let edit =
            (pass.setup != *status.setup).then(|| Command::edit(&status.setup, |setup| *setup = pass.setup));
        edit.into_iter().chain(pass.commands).collect()
    }

    /// Asks whether to close, because `reason`. See [`may_close`](Self::may_close).
    pub fn ask_to_close(&mut self, reason: &'static str) {
        self.memory.question = Some(Question::Close(reason));
    }

    /// Whether the user has agreed to close.
    pub fn may_close(&self) -> bool {
        self.memory.may_close
    }

    /// Whether the display has the whole window, and so wants the whole screen.
    pub fn is_full_screen(&self) -> bool {
        self.memory.full_screen
    }
}

impl PanelPass<'_> {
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
        if let Some(page) = self.memory.page.filter(|&page| self.has_page(page)) {
            let height = self
                .page_height(page)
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
