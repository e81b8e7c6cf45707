//! The Show page: the keys that choose its part, and the one that arms the cues.

use egui::{Align, Layout, Ui};

use crate::page::ShowPart;
use crate::pass::PanelPass;
use crate::theme::GREEN;
use crate::widgets::{action, group, key, keys};

impl PanelPass<'_> {
    pub(super) fn show_page(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let parts = [
                (ShowPart::Songs, "Songs"),
                (ShowPart::Cues, "Cues"),
                (ShowPart::Connections, "Connections"),
            ];
            if group(ui, |ui| keys(ui, &mut self.memory.show_part, &parts)) {
                (self.memory.exported, self.memory.reveal) = (None, None);
            }
            match self.memory.show_part {
                ShowPart::Songs if self.status.has_transport() => group(ui, |ui| self.song_transport(ui)),
                ShowPart::Cues => group(ui, |ui| self.cue_options(ui)),
                _ => {}
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let armed = &mut self.setup.show.armed;
                let arm = if *armed { action(ui, "Cues armed", GREEN) } else { key(ui, " Arm cues ", false) };
                *armed ^= arm.on_hover_text("Cues fire only while they are armed").clicked();
            });
        });
        ui.add_space(6.0);
        match self.memory.show_part {
            ShowPart::Songs => self.songs_part(ui),
            ShowPart::Cues => self.cues_part(ui),
            ShowPart::Connections => self.connections_part(ui),
        }
    }
}
