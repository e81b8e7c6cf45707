//! Fields that are checked as they are typed.

use std::collections::BTreeMap;

use egui::{Align2, Key, TextEdit, Ui, vec2};

use crate::theme::{CONTROL_HEIGHT, RED, TEXT};

/// What has been typed into a field, and not yet taken.
struct Draft {
    text: String,
    complaint: Option<String>,
    was_shown: bool,
}

/// The drafts, by the name that a screen reader gives each field.
#[derive(Default)]
pub(crate) struct Fields(BTreeMap<String, Draft>);

impl Fields {
    /// Shows `current` until the user types. Returns the new value when they leave the field, so
    /// that nothing half typed is ever sent. Bad text stays, to be mended; Escape drops it.
    pub fn show<T>(
        &mut self,
        ui: &mut Ui,
        name: &str,
        width: f32,
        current: impl ToString,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.field(ui, name, width, [&current.to_string(), ""], parse)
    }

    /// The same for a field that adds to a list, and so is empty but for a `hint`.
    pub fn show_empty<T>(
        &mut self,
        ui: &mut Ui,
        name: &str,
        width: f32,
        hint: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.field(ui, name, width, ["", hint], parse)
    }

    /// The same for one that shows `current`, and a `hint` while that is empty.
    pub fn field<T>(
        &mut self,
        ui: &mut Ui,
        name: &str,
        width: f32,
        [current, hint]: [&str; 2],
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let draft = self.0.remove(name);
        let colour = if draft.as_ref().is_some_and(|draft| draft.complaint.is_some()) { RED } else { TEXT };
        let (was_typed, mut text) =
            (draft.is_some(), draft.map_or_else(|| current.to_string(), |draft| draft.text));
        let field =
            TextEdit::singleline(&mut text).id(egui::Id::unique(name)).text_color(colour).char_limit(4096);
        let response =
            ui.add_sized(vec2(width, CONTROL_HEIGHT), field.hint_text(hint).align(Align2::LEFT_CENTER));
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
        if response.changed() {
            ui.ctx().request_repaint();
        }
        let is_dropped = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        if is_dropped || !was_typed && !response.changed() {
            return None;
        }
        match parse(&text) {
            Ok(value) if !response.has_focus() => return Some(value),
            parsed => {
                self.0.insert(name.to_owned(), Draft { text, complaint: parsed.err(), was_shown: true })
            }
        };
        None
    }

    /// Why something typed cannot be used.
    pub fn complaint(&self) -> Option<&str> {
        self.0.values().find_map(|draft| draft.complaint.as_deref())
    }

    pub fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// A complaint about a field that is out of sight could never be answered.
    pub fn forget_hidden(&mut self) {
        self.0.retain(|_, draft| std::mem::take(&mut draft.was_shown));
    }
}
