//! The pages, of which one at a time opens under the tabs. Controls that do not apply are not shown.

mod aes;
mod input;
mod log;
mod marks;
mod output;
mod record;
mod signal;

use biphase_dsp::engine::Mode;
use egui::Ui;

use crate::desk::Desk;
use crate::widgets::{captioned, menu};
use crate::{DeviceMenu, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    Input,
    Output,
    Aes,
    Signal,
    Marks,
    Record,
    Log,
}

impl Page {
    pub const ALL: [Page; 7] =
        [Page::Input, Page::Output, Page::Aes, Page::Signal, Page::Marks, Page::Record, Page::Log];

    pub fn name(self) -> &'static str {
        ["Input", "Output", "AES", "Signal", "Marks", "Record", "Log"][self as usize]
    }

    /// No more than it needs, so that the digits stay large.
    pub fn height(self, desk: &Desk) -> f32 {
        let cautions = 32.0 * desk.cautions().len() as f32;
        match self {
            Page::Input => 140.0 + 32.0 * desk.wrapper.channels().0.div_ceil(8).min(4) as f32,
            Page::Output if desk.mode() == Mode::Read => 132.0 + cautions,
            Page::Output => 186.0 + cautions,
            Page::Aes if desk.setup.settings.patch.is_none() => 104.0,
            Page::Aes => 234.0 + cautions,
            Page::Record => 160.0,
            Page::Signal | Page::Marks | Page::Log => 212.0,
        }
    }

    pub fn applies(self, desk: &Desk) -> bool {
        match self {
            Page::Record => desk.is_app(),
            Page::Signal => desk.mode() != Mode::Generate,
            _ => true,
        }
    }
}

impl Desk<'_> {
    pub fn page(&mut self, ui: &mut Ui, page: Page) {
        match page {
            Page::Input => self.input_page(ui),
            Page::Output => self.output_page(ui),
            Page::Aes => self.aes_page(ui),
            Page::Signal => self.signal_page(ui),
            Page::Marks => self.marks_page(ui),
            Page::Record => self.record_page(ui),
            Page::Log => self.log_page(ui),
        }
    }

    fn device_menu(
        &mut self,
        ui: &mut Ui,
        caption: &str,
        devices: &DeviceMenu,
        choose: fn(String) -> Request,
    ) {
        let mut chosen = devices.current.clone();
        let choices = devices.names.iter().cloned().map(Some);
        let name = |name: &Option<String>| name.clone().unwrap_or_else(|| "No device".to_owned());
        let button = captioned(ui, caption, |ui| menu(ui, caption, 380.0, &mut chosen, choices, name));
        let changed = chosen.filter(|name| Some(name) != devices.current.as_ref());
        if changed.is_some() {
            self.hush_demo();
        }
        self.requests.extend(changed.map(choose).or(button.clicked().then_some(Request::Rescan)));
    }
}
