//! The log, newest line first, and its export.

use egui::{Label, RichText, ScrollArea, TextStyle, Ui};

use crate::pass::PanelPass;
use crate::theme::CAPTION;
use crate::widgets::key;

impl PanelPass<'_> {
    pub(super) fn log_page(&mut self, ui: &mut Ui) {
        let (log, status) = (&self.status.log, &self.status.engine);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            self.export_folder(ui, 236.0);
            if key(ui, "Export CSV", false).clicked() {
                self.export("log.csv", |file| log.write_csv(file, true, 0));
            }
            let (late, lost, dropped, refused) =
                (status.late, status.lost, status.dropped, self.status.refused);
            let counts =
                format!(" Callbacks: {late} late, {lost} lost. Dropped {dropped}, refused {refused}");
            self.export_outcome(ui, if self.is_app() { &counts } else { "" });
        });
        ui.add_space(4.0);
        let (height, count) = (ui.text_style_height(&TextStyle::Body), log.since(0).len());
        if count == 0 {
            ui.weak("Nothing has gone wrong.");
        }
        ui.spacing_mut().interact_size.y = height;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, count, |ui, rows| {
            for line in log.since(0).rev().skip(rows.start).take(rows.len()) {
                ui.horizontal(|ui| {
                    ui.label(RichText::new(line.wall.strftime("%F %T").to_string()).color(CAPTION));
                    ui.label(line.label.map_or("--:--:--:--".to_owned(), |label| label.to_string()));
                    ui.add(Label::new(&line.text).truncate());
                });
            }
        });
    }
}
