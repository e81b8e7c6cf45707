//! The set list, and the generator's transport.

use std::sync::Arc;

use biphase_control::Command;
use biphase_control::show::{Row, SetList, Song};
use biphase_dsp::time::{Label, Rate};
use egui::{RichText, Ui};

use super::lists::{Column, GAP, fixed, sign_key};
use crate::pass::PanelPass;
use crate::theme::{CAPTION, CONTROL_HEIGHT, GREEN};
use crate::widgets::{described, group, key};

const NUMBER_WIDTH: f32 = 44.0;

impl PanelPass<'_> {
    pub(super) fn song_transport(&mut self, ui: &mut Ui) {
        let (permit, second) = (self.status.permit, i64::from(self.status.rate_to_send().count()));
        let mut press = |ui: &mut Ui, sign: &str, name: &str, command: Option<Command>| {
            if ui.add_enabled_ui(command.is_some(), |ui| sign_key(ui, sign, name)).inner.clicked() {
                self.commands.extend(command);
            }
        };
        press(ui, "◀◀", "Previous song", self.status.song_beside(-1).map(Command::Song));
        press(ui, "▶▶", "Next song", self.status.song_beside(1).map(Command::Song));
        ui.add_space(8.0);
        let can_jog = self.status.view().label.is_some();
        for (sign, name, frames) in [
            ("-1s", "Back a second", -second),
            ("-1f", "Back a frame", -1),
            ("+1f", "On a frame", 1),
            ("+1s", "On a second", second),
        ] {
            press(ui, sign, name, can_jog.then_some(Command::Jog(frames)));
        }
        ui.add_space(8.0);
        let pause =
            |ui: &mut Ui| key(ui, if permit.is_paused { "Resume" } else { "Pause " }, permit.is_paused);
        if ui.add_enabled_ui(permit.is_started, pause).inner.on_hover_text("Ctrl+P").clicked() {
            self.pause_or_resume();
        }
    }

    pub(super) fn songs_part(&mut self, ui: &mut Ui) {
        let songs = self.setup.show.songs.clone();
        group(ui, |ui| {
            if ui.add_enabled_ui(songs.len() < Song::MOST, |ui| key(ui, "Add song", false)).inner.clicked() {
                // The custom is an hour of code for each song.
                let hours = songs.last().map_or(1, |last| (last.start.hours() + 1) % 24);
                let start = Label::new(hours, 0, 0, 0, Rate::Fps60).unwrap_or_default();
                Arc::make_mut(&mut self.setup.show.songs).0.push(Song { start, ..Song::default() });
                self.memory.reveal = Some(songs.len());
            }
            if let Some(loaded) = self.sheet_keys(ui, &songs) {
                self.undoably(|show| show.songs = Arc::new(SetList(loaded)));
            }
            if self.status.has_transport() {
                let holds = &mut self.setup.show.holds_frame;
                let hold = key(ui, "Hold frame in a pause", *holds);
                *holds ^= hold.on_hover_text("LTC repeats the frame, and does not fall silent").clicked();
            }
            self.list_undo_key(ui);
        });
        if self.memory.exported.is_some() || songs.is_empty() {
            self.export_outcome(ui, "Each song has a start. The display names the one that the time is in.");
        }
        if songs.is_empty() {
            return;
        }
        let name_width =
            ui.available_width() - NUMBER_WIDTH - 104.0 - 2.0 * 100.0 - 3.0 * 30.0 - 8.0 * GAP - 12.0;
        let columns: [Column; 4] = [
            ("START", 104.0, ""),
            ("NAME", name_width, "Name"),
            ("LENGTH", 100.0, "None"),
            ("OFFSET", 100.0, "Pre-roll"),
        ];
        let current = self.status.song().map(|song| song.index);
        self.rows(ui, (NUMBER_WIDTH, &columns), songs.len(), |pass, ui, index| {
            pass.song_number(ui, index, current == Some(index));
            if let Some(song) = pass.cells(ui, &format!("Song {}", index + 1), &songs[index], &columns) {
                Arc::make_mut(&mut pass.setup.show.songs)
                    .0
                    .get_mut(index)
                    .into_iter()
                    .for_each(|old| *old = song.clone());
            }
            pass.song_keys(ui, index);
        });
    }

    /// In Generate it is the key that goes to the song.
    fn song_number(&mut self, ui: &mut Ui, index: usize, is_current: bool) {
        let number = format!("{:>3}", index + 1);
        if !self.status.has_transport() {
            return fixed(
                ui,
                NUMBER_WIDTH,
                CONTROL_HEIGHT,
                RichText::new(number).color(if is_current { GREEN } else { CAPTION }),
            );
        }
        let (go, name) = (key(ui, &number, is_current), format!("Go to song {}", index + 1));
        described(ui, &go, egui::accesskit::Role::Button, &name);
        if go.on_hover_text(name).clicked() {
            self.commands.push(Command::Song(index));
        }
    }

    fn song_keys(&mut self, ui: &mut Ui, index: usize) {
        let (number, count) = (index + 1, self.setup.show.songs.len());
        for (sign, way, other) in [("▲", "up", index.wrapping_sub(1)), ("▼", "down", index + 1)] {
            let name = format!("Move song {number} {way}");
            if ui.add_enabled_ui(index.max(other) < count, |ui| sign_key(ui, sign, &name)).inner.clicked() {
                Arc::make_mut(&mut self.setup.show.songs).0.swap(index, other);
            }
        }
        if sign_key(ui, "×", &format!("Remove song {number}")).clicked() && index < count {
            self.undoably(|show| _ = Arc::make_mut(&mut show.songs).0.remove(index));
        }
    }
}
