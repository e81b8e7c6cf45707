//! The marks, newest first, and their export.

use biphase_control::{Command, Mark, MarkEdit, MarkFormat, Marks, rate_name};
use biphase_dsp::time::Label;
use egui::{Align2, RichText, ScrollArea, TextEdit, Ui, vec2};

use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION, CONTROL_HEIGHT, GREEN};
use crate::widgets::{captioned, described, key, row};

impl PanelPass<'_> {
    pub(super) fn marks_page(&mut self, ui: &mut Ui) {
        let marks = &self.status.marks.0;
        // Undoing would lose a mark that was made since.
        self.memory.undo.take_if(|(before, left)| ![before.0.len(), *left].contains(&marks.len()));
        let Some(first) = marks.first() else {
            ui.weak("Press M or Mark to stamp the time that is showing.");
            return self.undo_key(ui);
        };
        row(ui, |ui| self.mark_exports(ui, first));
        if self.memory.exported.is_some() {
            self.export_outcome(ui, "");
        }
        ui.spacing_mut().item_spacing = vec2(10.0, 2.0);
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, CONTROL_HEIGHT, marks.len(), |ui, rows| {
            for index in rows.map(|row| marks.len() - 1 - row) {
                ui.horizontal(|ui| self.mark_line(ui, index, &marks[index]));
            }
        });
    }

    fn mark_exports(&mut self, ui: &mut Ui, first: &Mark) {
        let marks = &self.status.marks;
        // In a host the start is the timeline's zero. The app's preset has nothing to do with what was read.
        let usual_zero = if self.is_app() { Label::default() } else { self.setup.engine.start };
        let zero = self.memory.labels_from.unwrap_or(usual_zero);
        captioned(ui, "EXPORT TO", |ui| self.export_folder(ui, 236.0));
        let formats = [
            (MarkFormat::Csv, "CSV"),
            (MarkFormat::Edl, "EDL"),
            (MarkFormat::Resolve, "Resolve"),
            (MarkFormat::Audacity(zero), "Audacity"),
        ];
        captioned(ui, "AS", |ui| {
            for (format, name) in formats {
                if key(ui, name, false).clicked() {
                    self.export(&format!("marks.{}", format.extension()), |file| {
                        marks.export(format, std::io::BufWriter::new(file))
                    });
                }
            }
        });
        let parse = |text: &str| Label::parse(text, first.rate).map_err(|error| error.to_string());
        let typed = captioned(ui, "AUDACITY'S ZERO", |ui| {
            self.memory.fields.show(ui, "Zero of the labels", 112.0, zero, parse)
        });
        self.memory.labels_from = typed.or(self.memory.labels_from);
        captioned(ui, "LIST", |ui| {
            if key(ui, "Clear", false).clicked() {
                self.remove(MarkEdit::Replace(Marks::default()), 0);
            }
            self.undo_key(ui);
        });
    }

    fn mark_line(&mut self, ui: &mut Ui, index: usize, mark: &Mark) {
        let quiet = |text: String| RichText::new(text).color(CAPTION);
        ui.label(quiet(format!("{:3}", index + 1)));
        ui.label(RichText::new(mark.label.to_string()).size(15.0).color(if mark.locked {
            GREEN
        } else {
            AMBER
        }));
        let (state, wall) =
            (if mark.locked { "" } else { "unlocked" }, mark.wall.get(11..19).unwrap_or_default());
        ui.label(quiet(format!("{:8} {wall} {state:8}", rate_name(mark.rate))))
            .on_hover_text(format!("User bits {}", mark.user_bits));

        let mut note = mark.note.clone();
        let field = TextEdit::singleline(&mut note).id(egui::Id::unique(("note", index))).hint_text("Note");
        let size = vec2(ui.available_width() - 52.0, CONTROL_HEIGHT);
        let field = ui.add_sized(size, field.align(Align2::LEFT_CENTER));
        described(ui, &field, egui::accesskit::Role::TextInput, &format!("Note {}", index + 1));
        if field.changed() {
            self.memory.undo = None;
            self.commands.push(Command::Marks(MarkEdit::Note(index, note)));
        }
        let remove = key(ui, "×", false);
        described(ui, &remove, egui::accesskit::Role::Button, &format!("Remove mark {}", index + 1));
        if remove.clicked() {
            self.remove(MarkEdit::Remove(index), self.status.marks.0.len() - 1);
        }
    }

    fn remove(&mut self, edit: MarkEdit, left: usize) {
        self.memory.undo = Some((Marks::clone(&self.status.marks), left));
        self.commands.push(Command::Marks(edit));
    }

    fn undo_key(&mut self, ui: &mut Ui) {
        let can_undo = self.memory.undo.as_ref().is_some_and(|(_, left)| *left == self.status.marks.0.len());
        if can_undo && key(ui, "Undo", false).clicked() {
            self.commands
                .extend(self.memory.undo.take().map(|(before, _)| Command::Marks(MarkEdit::Replace(before))));
        }
    }
}
