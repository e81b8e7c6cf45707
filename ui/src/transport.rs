//! The row under the display: the mode, what starts it, and the keys for marks and recording.

use biphase_control::Start;
use biphase_dsp::engine::Mode;
use biphase_dsp::time::Label;
use egui::{Align, Layout, Ui};

use crate::Request;
use crate::desk::Desk;
use crate::theme::{BLUE, RED};
use crate::widgets::{action, group, key, keys};

pub(crate) const HEIGHT: f32 = 52.0;

const MODES: [(Mode, &str); 4] = [
    (Mode::Read, "Read"),
    (Mode::Generate, "Generate"),
    (Mode::Regenerate, "Regenerate"),
    (Mode::Jam, "Jam"),
];

impl Desk<'_> {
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
                if let Some(devices) = self.devices() {
                    let armed = devices.recorder.armed;
                    let can_record = armed || !devices.demo;
                    let record =
                        |ui: &mut Ui| if armed { action(ui, "End take", RED) } else { key(ui, "Rec", false) };
                    let record = ui.add_enabled_ui(can_record && !self.memory.locked, record).inner;
                    let hint = match devices.input.channels {
                        0 => "Open the input and record it (Ctrl+R). Code going out will break for a moment",
                        _ => "Record the input (Ctrl+R)",
                    };
                    if record.on_hover_text(hint).clicked() {
                        self.record_or_stop();
                    }
                }
            });
        });
    }

    fn mode_keys(&mut self, ui: &mut Ui) {
        // A stray click must not cut the code that a show is running on.
        let (is_live, is_app, settings) = (self.is_live(), self.is_app(), &mut self.setup.settings);
        if ui.add_enabled_ui(!is_live, |ui| group(ui, |ui| keys(ui, &mut settings.mode, &MODES))).inner {
            // Code is loud. The generator waits for its Start key, and the other modes for Send.
            settings.send_ltc = !is_app || settings.mode == Mode::Generate;
        }
    }

    fn mode_controls(&mut self, ui: &mut Ui) {
        let status = &self.shown.status;
        if self.mode() == Mode::Generate {
            ui.add_enabled_ui(!status.started, |ui| group(ui, |ui| self.start_from(ui)));
        }
        let (name, colour) = match self.mode() {
            Mode::Generate if status.started => ("Stop", RED),
            Mode::Generate => ("Start", BLUE),
            _ if self.setup.settings.send_ltc => ("Stop sending", RED),
            _ => ("Send", BLUE),
        };
        if self.is_app() && self.mode() != Mode::Read {
            let start = ui.add_enabled_ui(self.can_start_or_stop(), |ui| action(ui, name, colour)).inner;
            if start.on_hover_text("Ctrl+Enter").clicked() {
                self.start_or_stop();
            }
        }
        if self.mode() == Mode::Jam
            && ui.add_enabled_ui(status.jam.is_some(), |ui| key(ui, "Jam again", false)).inner.clicked()
        {
            self.requests.push(Request::Jam);
        }
    }

    fn start_from(&mut self, ui: &mut Ui) {
        if self.is_app() {
            keys(ui, &mut self.setup.from_time_of_day, &[(true, "Clock"), (false, "Preset")]);
        } else {
            ui.label("Timeline zero ");
        }
        if !self.setup.from_time_of_day {
            let settings = &mut self.setup.settings;
            let rate = self.shown.status.rate_to_send(settings);
            let parse = |text: &str| Label::parse(text, rate).map_err(|error| error.to_string());
            let typed =
                self.memory.fields.show(ui, "Start time code", 104.0, settings.start.nearest(rate), parse);
            settings.start = typed.unwrap_or(settings.start);
        }
    }

    fn can_start_or_stop(&self) -> bool {
        let Some(devices) = self.devices() else { return false };
        match self.mode() {
            Mode::Read => false,
            Mode::Generate if self.shown.status.started => true,
            Mode::Generate => {
                self.memory.fields.complaint().is_none()
                    && (devices.output.channels > 0 || !self.setup.settings.send_ltc)
            }
            _ => true,
        }
    }

    pub fn start_or_stop(&mut self) {
        match self.mode() {
            _ if !self.can_start_or_stop() => {}
            Mode::Generate if self.shown.status.started => self.requests.push(Request::Stop),
            Mode::Generate if self.setup.from_time_of_day => {
                self.requests.push(Request::Start(Start::TimeOfDay))
            }
            Mode::Generate => self.requests.push(Request::Start(Start::Preset(self.setup.settings.start))),
            _ => self.setup.settings.send_ltc ^= true,
        }
    }

    pub fn record_or_stop(&mut self) {
        if let Some(devices) = self.devices().filter(|devices| !devices.demo) {
            self.requests.push(Request::Record(!devices.recorder.armed));
        }
    }
}
