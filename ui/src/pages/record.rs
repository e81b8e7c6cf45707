//! What the app records, and where to.

use biphase_control::typed::MAX_PRE_ROLL;
use biphase_control::{ChannelNames, Tracks};
use biphase_files::{shown_path, typed_path, usual_folder};
use egui::{DragValue, Label, RichText, Ui};

use crate::pass::PanelPass;
use crate::theme::CAPTION;
use crate::widgets::{captioned, key, keys, number, row};

impl PanelPass<'_> {
    pub(super) fn record_page(&mut self, ui: &mut Ui) {
        let recorder = &*self.status.recorder;
        ui.add_enabled_ui(!recorder.armed, |ui| {
            row(ui, |ui| self.record_options(ui));
            row(ui, |ui| self.record_tracks(ui));
        });
        let text = match (&recorder.take, &recorder.last_file) {
            (Some((path, _)), _) => format!("Writing {}", shown_path(path)),
            (None, _) if recorder.armed && recorder.fault.is_none() => "Waiting for code.".to_owned(),
            (None, Some(path)) => format!("Saved {}", shown_path(path)),
            (None, None) => "Takes are Broadcast Wave files, stamped with the time shown.".to_owned(),
        };
        ui.add(Label::new(RichText::new(text).color(CAPTION)).truncate());
    }

    fn record_options(&mut self, ui: &mut Ui) {
        let record = &mut self.setup.record;
        let folder = record.folder.clone().unwrap_or_else(usual_folder);
        let parse = |text: &str| Ok((!text.trim().is_empty()).then(|| typed_path(text)));
        if let Some(typed) = captioned(ui, "FOLDER", |ui| {
            self.memory.fields.show(ui, "Record folder", 280.0, shown_path(&folder), parse)
        }) {
            record.folder = typed;
        }
        captioned(ui, "FORMAT", |ui| keys(ui, &mut record.float, &[(false, "24-bit"), (true, "Float")]));
        captioned(ui, "TAKES BEGIN", |ui| {
            keys(ui, &mut record.follow_code, &[(false, "At once"), (true, "With code")])
        });
        let pre_roll = DragValue::new(&mut record.pre_roll).range(0.0..=MAX_PRE_ROLL);
        captioned(ui, "PRE-ROLL", |ui| {
            number(ui, "pre-roll", pre_roll.speed(0.1).fixed_decimals(1).suffix(" s"))
        });
    }

    fn record_tracks(&mut self, ui: &mut Ui) {
        let (side, count) = (ChannelNames::input(&self.setup.engine), self.channels().0);
        let (has_patch, tracks) = (self.setup.engine.patch.is_some(), &mut self.setup.record.tracks);
        captioned(ui, "TRACKS", |ui| {
            ui.horizontal_wrapped(|ui| {
                if key(ui, "All", *tracks == Tracks::All).clicked() {
                    *tracks = Tracks::All;
                }
                if (has_patch || *tracks == Tracks::Programme)
                    && key(ui, "AES programme", *tracks == Tracks::Programme).clicked()
                {
                    *tracks = Tracks::Programme;
                }
                ui.add_space(12.0);
                for channel in 0..count {
                    let mut chosen =
                        if let Tracks::Channels(chosen) = tracks { chosen.clone() } else { Vec::new() };
                    let place = chosen.iter().position(|&other| other == channel);
                    if key(ui, &side.short(channel), place.is_some()).clicked() {
                        match place {
                            Some(place) => _ = chosen.remove(place),
                            None => chosen.insert(chosen.partition_point(|&other| other < channel), channel),
                        }
                        *tracks = if chosen.is_empty() { Tracks::All } else { Tracks::Channels(chosen) };
                    }
                }
            });
        });
    }
}
