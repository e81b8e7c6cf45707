//! The row under the display: the mode, what starts it, and the keys for marks and recording.

use biphase_control::Command;
use biphase_dsp::engine::Mode;
use biphase_dsp::time::Label;
use egui::{Align, Layout, Ui};

use crate::pass::PanelPass;
use crate::theme::{BLUE, RED};
use crate::widgets::{action, group, key, keys};

pub(crate) const HEIGHT: f32 = 52.0;

const MODES: [(Mode, &str); 4] = [
    (Mode::Read, "Read"),
    (Mode::Generate, "Generate"),
    (Mode::Regenerate, "Regenerate"),
    (Mode::Jam, "Jam"),
];

impl PanelPass<'_> {
    pub fn transport(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            ui.add_enabled_ui(!self.memory.locked, |ui| {
                self.mode_keys(ui);
                self.mode_controls(ui);
            });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                // It is at the edge, so that no other key can grow into its place. It harms nothing,
                // so it works while the panel is locked.
                if key(ui, "Mark", false).on_hover_text("Stamp the time now showing (M)").clicked() {
                    self.mark(ui.ctx());
                }
                if self.is_app() {
                    let (armed, can_record) = (self.setup.record.armed, !self.is_demo());
                    let record =
                        |ui: &mut Ui| if armed { action(ui, "End take", RED) } else { key(ui, "Rec", false) };
                    let record = ui.add_enabled_ui(can_record && !self.memory.locked, record).inner;
                    if record.on_hover_text("Record the input (Ctrl+R)").clicked() {
                        self.record_or_stop();
                    }
                }
            });
        });
    }

    fn mode_keys(&mut self, ui: &mut Ui) {
        // A stray click must not cut the code that a show is running on.
        let (is_started, mode) = (self.status.permit.is_started, &mut self.setup.engine.mode);
        ui.add_enabled_ui(!is_started, |ui| group(ui, |ui| keys(ui, mode, &MODES)));
    }

    fn mode_controls(&mut self, ui: &mut Ui) {
        let (is_started, has_jam) = (self.status.permit.is_started, self.status.engine.jam.is_some());
        if self.mode() == Mode::Generate {
            ui.add_enabled_ui(!is_started, |ui| group(ui, |ui| self.start_from(ui)));
        }
        let (name, colour) = match self.mode() {
            Mode::Generate if is_started => ("Stop", RED),
            Mode::Generate => ("Start", BLUE),
            _ if is_started => ("Stop sending", RED),
            _ => ("Send", BLUE),
        };
        if self.is_app() && self.mode() != Mode::Read {
            let start = ui.add_enabled_ui(self.can_start_or_stop(), |ui| action(ui, name, colour)).inner;
            if start.on_hover_text("Ctrl+Enter").clicked() {
                self.start_or_stop();
            }
        }
        if self.mode() == Mode::Jam
            && ui.add_enabled_ui(has_jam, |ui| key(ui, "Jam again", false)).inner.clicked()
        {
            self.commands.push(Command::Jam);
        }
    }

    fn start_from(&mut self, ui: &mut Ui) {
        if self.is_app() {
            keys(ui, &mut self.setup.from_time_of_day, &[(true, "Clock"), (false, "Preset")]);
        } else {
            ui.label("Timeline zero ");
        }
        if !self.setup.from_time_of_day || !self.is_app() {
            let settings = &mut self.setup.engine;
            let rate = self.status.rate_to_send();
            let parse = |text: &str| Label::parse(text, rate).map_err(|error| error.to_string());
            let typed =
                self.memory.fields.show(ui, "Start time code", 104.0, settings.start.nearest(rate), parse);
            settings.start = typed.unwrap_or(settings.start);
        }
    }

    fn can_start_or_stop(&self) -> bool {
        let permit = self.status.permit;
        match self.mode() {
            _ if !self.is_app() => false,
            _ if permit.is_started => true,
            Mode::Read => false,
            Mode::Generate => {
                self.memory.fields.complaint().is_none() && (self.channels().1 > 0 || !permit.ltc)
            }
            _ => permit.ltc,
        }
    }

    pub fn start_or_stop(&mut self) {
        if self.can_start_or_stop() {
            self.commands.push(if self.status.permit.is_started { Command::Stop } else { Command::Start });
        }
    }

    pub fn pause_or_resume(&mut self) {
        let permit = self.status.permit;
        if self.status.has_transport() && permit.is_started {
            self.commands.push(if permit.is_paused { Command::Start } else { Command::Pause });
        }
    }

    pub fn record_or_stop(&mut self) {
        if self.is_app() && !self.is_demo() {
            self.commands.push(Command::Record(!self.setup.record.armed));
        }
    }
}
