//! Saving the log or the marks as a new file.

use std::fs::File;
use std::io;

use biphase_files::{create_numbered, shown_path, typed_path, usual_folder};
use egui::{Label, RichText, Ui};

use crate::pass::PanelPass;
use crate::theme::{CAPTION, RED};

impl PanelPass<'_> {
    pub fn export_folder(&mut self, ui: &mut Ui, width: f32) {
        let folder = self.memory.export_folder.get_or_insert_with(usual_folder);
        let typed = self
            .memory
            .fields
            .show(ui, "Export folder", width, shown_path(folder), |text| Ok(typed_path(text)));
        self.memory.export_folder = typed.or(self.memory.export_folder.take());
    }

    /// Writes a file that is named `name`, or that and a number.
    pub fn export(&mut self, name: &str, write: impl FnOnce(File) -> io::Result<()>) {
        let wanted = self.memory.export_folder.get_or_insert_with(usual_folder).join(name);
        let saved = create_numbered(&wanted).and_then(|(file, path)| write(file).map(|()| path));
        self.memory.exported = Some(match saved {
            Ok(path) => Ok(format!("Saved as {}", shown_path(&path))),
            Err(error) => Err(format!("Cannot write {}: {error}. Choose another folder.", wanted.display())),
        });
    }

    /// Says what came of the last export, or else `usual`.
    pub fn export_outcome(&self, ui: &mut Ui, usual: &str) {
        let (text, colour) = match &self.memory.exported {
            Some(Ok(text)) => (text.as_str(), CAPTION),
            Some(Err(text)) => (text.as_str(), RED),
            None => (usual, CAPTION),
        };
        ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).truncate());
    }
}
