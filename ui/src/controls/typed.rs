//! A field that is checked as it is typed.

use egui::{Align2, Key, TextEdit, Ui, vec2};

use crate::theme::{CONTROL_HEIGHT, RED, TEXT};

#[derive(Default)]
pub(super) struct TypedField {
    /// What has been typed and not yet taken.
    draft: Option<String>,
    complaint: Option<String>,
}

impl TypedField {
    /// Shows `current` until the user types. Returns the new value when they leave the field, so
    /// that nothing half typed is ever sent. Bad text stays, to be mended; Escape drops it.
    pub fn show<T>(
        &mut self,
        ui: &mut Ui,
        name: &str,
        current: String,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let mut text = self.draft.clone().unwrap_or(current);
        let colour = if self.complaint.is_some() { RED } else { TEXT };
        let field = TextEdit::singleline(&mut text).id_salt(name).text_color(colour).char_limit(32);
        let response = ui.add_sized(vec2(112.0, CONTROL_HEIGHT), field.align(Align2::LEFT_CENTER));
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
        if response.changed() {
            self.draft = Some(text);
            ui.ctx().request_repaint();
        }
        if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.draft = None;
        }
        let parsed = self.draft.as_deref().map(parse);
        self.complaint = parsed.as_ref().and_then(|parsed| parsed.as_ref().err().cloned());
        let value = parsed?.ok().filter(|_| !response.has_focus())?;
        self.draft = None;
        Some(value)
    }

    pub fn complaint(&self) -> Option<&str> {
        self.complaint.as_deref()
    }
}
