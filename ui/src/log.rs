//! The log, newest line first, and its export.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use biphase_control::{Log, Status};
use egui::{Label, ScrollArea, TextEdit, TextStyle, Ui};

const FILE_NAME: &str = "biphase-log.csv";

#[derive(Default)]
pub(crate) struct LogPage {
    path: Option<String>,
    /// What came of the last export.
    outcome: String,
}

impl LogPage {
    pub fn show(&mut self, ui: &mut Ui, log: &Log, status: &Status) {
        self.export(ui, log);
        ui.label(format!("Callbacks: {} late, {} lost. {}", status.late, status.lost, self.outcome));
        lines(ui, log);
    }

    fn export(&mut self, ui: &mut Ui, log: &Log) {
        let home = || std::env::home_dir().unwrap_or_default();
        let path = self.path.get_or_insert_with(|| home().join(FILE_NAME).display().to_string());
        ui.horizontal(|ui| {
            let export = ui.button("Export CSV").clicked();
            let field = ui.add(TextEdit::singleline(path).desired_width(f32::INFINITY));
            ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Log file"));
            if export {
                // A plugin's working folder is the host's, which the user cannot guess.
                let path = home().join(path.trim().strip_prefix("~/").unwrap_or(path.trim()));
                self.outcome = match save(log, &path) {
                    Ok(path) => format!("Saved as {}", path.display()),
                    Err(error) => format!("Cannot write {}: {error}", path.display()),
                };
            }
        });
    }
}

fn lines(ui: &mut Ui, log: &Log) {
    let (height, count) = (ui.text_style_height(&TextStyle::Body), log.since(0).len());
    if count == 0 {
        ui.label("Nothing has gone wrong.");
    }
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, count, |ui, rows| {
        for line in log.since(0).rev().skip(rows.start).take(rows.len()) {
            let label = line.label.map_or("--:--:--:--".to_owned(), |label| label.to_string());
            ui.add(Label::new(format!("{}  {label}  {}", line.wall.strftime("%F %T"), line.text)).truncate());
        }
    });
}

/// Writes a new file, with a number in its name if `path` is taken.
fn save(log: &Log, path: &Path) -> io::Result<PathBuf> {
    let path = &if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let numbered = (2..10_000).map(|number| path.with_file_name(format!("{stem}-{number}.csv")));
    for path in [path.to_owned()].into_iter().chain(numbered) {
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => return log.write_csv(file?, true, 0).map(|()| path),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}
