//! What is sent, and where.

use biphase_control::typed::{LEVELS_DB, MAX_TRIM_MS};
use biphase_control::{ChannelNames, rate_name};
use biphase_dsp::engine::Mode;
use biphase_dsp::time::{Position, Rate};
use egui::{DragValue, Ui};

use crate::pass::PanelPass;
use crate::widgets::{captioned, key, keys, menu, number, row};

impl PanelPass<'_> {
    pub(super) fn output_page(&mut self, ui: &mut Ui) {
        let makes_code = self.mode() != Mode::Read;
        row(ui, |ui| {
            if self.is_app() {
                self.device_menu(ui, false);
            }
            if makes_code {
                self.code_channel(ui);
            }
            if self.is_app() {
                self.programme_key(ui);
            }
        });
        if makes_code {
            row(ui, |ui| self.content(ui));
        }
        row(ui, |ui| {
            self.new_destinations(ui, true);
            self.trim(ui);
            if makes_code && self.is_app() {
                self.ltc_keys(ui);
            }
        });
        self.destination_lines(ui, true);
        self.caution_lines(ui);
    }

    /// With LTC off, no audio output is opened for it. Turning it on in a show would send it at once.
    fn ltc_keys(&mut self, ui: &mut Ui) {
        let (is_started, wanted) = (self.status.permit.is_started, &mut self.setup.engine.send_ltc);
        ui.add_enabled_ui(!is_started, |ui| {
            captioned(ui, "AUDIO OUTPUT", |ui| keys(ui, wanted, &[(true, "LTC"), (false, "No LTC")]))
        });
    }

    pub(super) fn programme_key(&mut self, ui: &mut Ui) {
        let passes = &mut self.setup.engine.pass_programme;
        *passes ^= captioned(ui, "PROGRAMME", |ui| key(ui, "Pass through", *passes).clicked());
    }

    fn code_channel(&mut self, ui: &mut Ui) {
        let choices = 0..self.channels().1;
        let (side, settings) = (ChannelNames::output(&self.setup.engine), &mut self.setup.engine);
        captioned(ui, "CODE ON", |ui| {
            menu(ui, "output channel", 108.0, &mut settings.output, choices, |&at| side.long(at))
        });
        let level = DragValue::new(&mut settings.level_db).range(LEVELS_DB).speed(0.1).fixed_decimals(1);
        captioned(ui, "LEVEL", |ui| number(ui, "level", level.suffix(" dBFS")));
    }

    fn content(&mut self, ui: &mut Ui) {
        let choices = std::iter::once(None).chain(Rate::ALL.iter().copied().map(Some));
        let name = |rate: &Option<Rate>| rate.map_or("Auto".to_owned(), rate_name);
        ui.add_enabled_ui(!self.status.permit.is_started || self.mode() != Mode::Generate, |ui| {
            captioned(ui, "RATE", |ui| menu(ui, "rate", 108.0, &mut self.setup.engine.rate, choices, name));
        });
        let generates = self.mode() == Mode::Generate;
        if !generates {
            let offset = self.setup.engine.offset;
            self.setup.engine.offset =
                captioned(ui, "OFFSET", |ui| self.offset_field(ui, "Offset", offset)).unwrap_or(offset);
        }
        captioned(ui, "USER BITS", |ui| {
            if !generates {
                keys(ui, &mut self.setup.engine.pass_user_bits, &[(true, "Pass"), (false, "Replace")]);
            }
            if generates || !self.setup.engine.pass_user_bits {
                self.user_bits(ui);
            }
        });
        if generates && !self.is_app() {
            let free_run = &mut self.setup.engine.free_run;
            *free_run ^= captioned(ui, "WHEN STOPPED", |ui| key(ui, "Free run", *free_run).clicked());
        }
    }

    fn trim(&mut self, ui: &mut Ui) {
        let mut trim = self.setup.engine.trim.seconds() * 1e3;
        let field = DragValue::new(&mut trim).range(-MAX_TRIM_MS..=MAX_TRIM_MS).speed(0.02).fixed_decimals(2);
        if captioned(ui, "SEND EARLY BY", |ui| number(ui, "trim", field.suffix(" ms"))).changed() {
            self.setup.engine.trim = Position::from_seconds(trim / 1e3);
        }
    }
}
