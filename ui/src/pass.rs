//! What every part of the panel works with during one pass of drawing.

use biphase_control::{Command, Face, Mark, MarkEdit, Setup, Status};
use biphase_dsp::engine::Mode;
use egui::Context;

use crate::memory::Memory;
use crate::page::Page;

/// How long a word of confirmation stays on the display, in seconds.
const FLASH_SECONDS: f64 = 1.5;

pub(crate) struct PanelPass<'a> {
    pub status: &'a Status,
    /// A copy of the status's, which the controls change.
    pub setup: Setup,
    pub memory: &'a mut Memory,
    pub commands: Vec<Command>,
}

impl PanelPass<'_> {
    pub fn is_app(&self) -> bool {
        self.status.face == Face::App
    }

    pub fn is_demo(&self) -> bool {
        self.setup.demo
    }

    pub fn mode(&self) -> Mode {
        self.setup.engine.mode
    }

    /// Channels at the input and at the output.
    pub fn channels(&self) -> (usize, usize) {
        (self.status.audio.input.channels, self.status.audio.output.channels)
    }

    pub fn has_page(&self, page: Page) -> bool {
        match page {
            Page::Record => self.is_app(),
            Page::Signal => self.mode() != Mode::Generate,
            _ => true,
        }
    }

    /// The time as it is shown, without padding.
    pub fn time_text(&self) -> Option<String> {
        let view = self.status.view();
        Some(self.setup.display.format.text(view.label?, view.rate?).trim().to_owned())
    }

    pub fn flash(&mut self, context: &Context, text: String) {
        self.memory.flash = Some((text, context.input(|input| input.time) + FLASH_SECONDS));
        context.request_repaint();
    }

    pub fn copy_time(&mut self, context: &Context) {
        if let Some(text) = self.time_text() {
            self.flash(context, format!("Copied {text}"));
            context.copy_text(text);
        }
    }

    pub fn mark(&mut self, context: &Context) {
        let Some(mut mark) = Mark::now(&self.status.view()) else {
            return self.flash(context, "There is no time to mark.".to_owned());
        };
        mark.locked &= !self.is_demo();
        self.flash(context, format!("Mark {} at {}", self.status.marks.0.len() + 1, mark.label));
        self.commands.push(Command::Marks(MarkEdit::Add(mark)));
    }
}
