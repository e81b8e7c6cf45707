//! What each page holds. Controls that do not apply are not shown.

mod aes;
mod backup;
mod connections;
mod cues;
mod destinations;
mod devices;
mod input;
mod lists;
mod log;
mod marks;
mod output;
mod record;
mod show;
mod signal;
mod songs;

use biphase_dsp::engine::Mode;
use egui::Ui;

use crate::page::Page;
use crate::pass::PanelPass;

impl PanelPass<'_> {
    /// No more than it needs, so that the digits stay large.
    pub fn page_height(&self, page: Page) -> f32 {
        let cautions = 32.0 * self.status.cautions().len() as f32;
        let destinations =
            34.0 * self.setup.destinations.iter().filter(|to| to.protocol.has_offset).count() as f32;
        let meters = 32.0 * self.channels().0.div_ceil(8).min(4) as f32;
        match page {
            Page::Input if self.mode() == Mode::Generate => 140.0 + meters,
            Page::Input => 192.0 + meters,
            Page::Output if self.mode() == Mode::Read => 132.0 + destinations + cautions,
            Page::Output => 186.0 + destinations + cautions,
            Page::Aes if self.setup.engine.patch.is_none() => 104.0,
            Page::Aes => 234.0 + cautions,
            Page::Record => 160.0,
            Page::Show => 290.0,
            Page::Signal | Page::Marks | Page::Log => 212.0,
        }
    }

    pub fn page(&mut self, ui: &mut Ui, page: Page) {
        match page {
            Page::Input => self.input_page(ui),
            Page::Output => self.output_page(ui),
            Page::Aes => self.aes_page(ui),
            Page::Signal => self.signal_page(ui),
            Page::Marks => self.marks_page(ui),
            Page::Record => self.record_page(ui),
            Page::Log => self.log_page(ui),
            Page::Show => self.show_page(ui),
        }
    }
}
