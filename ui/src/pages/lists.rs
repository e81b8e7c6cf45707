//! What the set list and the cues have in common: cells, rows, files and undoing.

use std::io::BufWriter;
use std::ops::Range;

use biphase_control::settings::ShowSetup;
use biphase_control::show::{Row, read_sheet_file, write_sheet};
use biphase_files::{shown_path, typed_path};
use egui::{Align, Label, Layout, Response, RichText, ScrollArea, Ui, vec2};

use crate::pass::PanelPass;
use crate::theme::{CAPTION, CONTROL_HEIGHT};
use crate::widgets::{described, key};

/// Between cells, and between rows.
pub(super) const GAP: f32 = 4.0;

/// A column of a list: its caption, its width, and what an empty cell shows.
pub(super) type Column<'a> = (&'a str, f32, &'a str);

/// A key that has only a sign on it, and is called `name`.
pub(super) fn sign_key(ui: &mut Ui, sign: &str, name: &str) -> Response {
    let response = key(ui, sign, false);
    described(ui, &response, egui::accesskit::Role::Button, name);
    response.on_hover_text(name)
}

/// Text in a cell of a fixed size.
pub(super) fn fixed(ui: &mut Ui, width: f32, height: f32, text: RichText) {
    ui.allocate_ui_with_layout(vec2(width, height), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_width(width);
        ui.add(Label::new(text).truncate());
    });
}

impl PanelPass<'_> {
    /// Captions, and under them the rows that are in view. `indent` is the width of what comes before the cells.
    pub(super) fn rows(
        &mut self,
        ui: &mut Ui,
        (indent, columns): (f32, &[Column]),
        count: usize,
        mut line: impl FnMut(&mut Self, &mut Ui, usize),
    ) {
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        ui.scope(|ui| {
            ui.spacing_mut().interact_size.y = 12.0;
            ui.horizontal(|ui| {
                for (caption, width, _) in [("", indent, "")].iter().chain(columns) {
                    fixed(ui, *width, 12.0, RichText::new(*caption).size(11.0).color(CAPTION));
                }
            });
        });
        let mut area = ScrollArea::vertical().id_salt(columns[0].0).auto_shrink(false);
        if let Some(row) = self.memory.reveal.take() {
            area = area.vertical_scroll_offset(row.saturating_sub(1) as f32 * (CONTROL_HEIGHT + GAP));
        }
        area.show_rows(ui, CONTROL_HEIGHT, count, |ui, rows: Range<usize>| {
            rows.for_each(|index| _ = ui.horizontal(|ui| line(self, ui, index)));
        });
    }

    /// A field for each cell of `row`, which is called `name`. Returns it as it has been changed.
    pub(super) fn cells<T: Row + Clone>(
        &mut self,
        ui: &mut Ui,
        name: &str,
        row: &T,
        columns: &[Column],
    ) -> Option<T> {
        let (rate, mut changed) = (self.known_rate(), None);
        for (at, (text, (caption, width, hint))) in row.cells().iter().zip(columns).enumerate() {
            let parse = |text: &str| {
                let mut row = changed.as_ref().unwrap_or(row).clone();
                row.set(at, text, rate).map(|()| row)
            };
            let field = format!("{name} {}", caption.to_lowercase());
            changed = self.memory.fields.field(ui, &field, *width, [text, hint], parse).or(changed);
        }
        changed
    }

    /// Loads a sheet from a path that is typed, and exports `rows`. Returns those that were loaded.
    pub(super) fn sheet_keys<T: Row>(&mut self, ui: &mut Ui, rows: &[T]) -> Option<Vec<T>> {
        let (what, rate) = (T::WHAT, self.known_rate());
        // Windows copies a path with quotes round it.
        let path =
            |text: &str| Ok(Some(text.trim().trim_matches('"')).filter(|it| !it.is_empty()).map(typed_path));
        let path =
            self.memory.fields.show_empty(ui, &format!("Load {what}"), 200.0, "Load a CSV file: path", path);
        if ui.add_enabled_ui(!rows.is_empty(), |ui| key(ui, "Export CSV", false)).inner.clicked() {
            self.export(&format!("{what}.csv"), |file| write_sheet(rows, BufWriter::new(file)));
        }
        let path = path??;
        let loaded = read_sheet_file::<T>(&path, rate);
        self.memory.exported = Some(match &loaded {
            Ok((rows, warnings)) => {
                Ok([&[format!("Loaded {} {what} from {}", rows.len(), shown_path(&path))], &warnings[..]]
                    .concat()
                    .join("; "))
            }
            Err(error) => Err(format!("Nothing was loaded: {error}")),
        });
        loaded.ok().map(|(rows, _)| rows)
    }

    /// Makes a change that loses rows, so that it can be undone.
    pub(super) fn undoably(&mut self, change: impl FnOnce(&mut ShowSetup)) {
        let before = self.setup.show.clone();
        change(&mut self.setup.show);
        self.memory.show_undo = Some([before, self.setup.show.clone()]);
    }

    /// It is there until the next change.
    pub(super) fn list_undo_key(&mut self, ui: &mut Ui) {
        let show = &mut self.setup.show;
        self.memory.show_undo.take_if(|[_, after]| (&after.songs, &after.cues) != (&show.songs, &show.cues));
        if let Some([before, _]) = self.memory.show_undo.take_if(|_| key(ui, "Undo", false).clicked()) {
            (show.songs, show.cues, self.memory.exported) = (before.songs, before.cues, None);
        }
    }
}
