//! The cues, in order of time.

use std::collections::HashSet;
use std::sync::Arc;

use biphase_control::show::{ActionKind, Cue, Row};
use biphase_dsp::time::Label;
use egui::{RichText, Ui};

use super::lists::{Column, GAP, fixed, sign_key};
use crate::pass::PanelPass;
use crate::theme::{AMBER, CONTROL_HEIGHT};
use crate::widgets::{group, key};

const MARKER_WIDTH: f32 = 12.0;

impl PanelPass<'_> {
    pub(super) fn cue_options(&mut self, ui: &mut Ui) {
        let show = &mut self.setup.show;
        for (is_on, name, help) in [
            (
                &mut show.sends_last,
                "Last cue on locate",
                "After a locate, send the last cue passed when play begins",
            ),
            (
                &mut show.waits,
                "Wait for code",
                "Fire a cue only once its own frame has been read: a frame late, and never on a freewheel",
            ),
        ] {
            *is_on ^= key(ui, name, *is_on).on_hover_text(help).clicked();
        }
    }

    pub(super) fn cues_part(&mut self, ui: &mut Ui) {
        group(ui, |ui| self.cue_list_keys(ui));
        let cues = self.setup.show.cues.clone();
        if self.memory.exported.is_some() || cues.is_empty() {
            self.export_outcome(ui, "A cue sends OSC, MIDI or Show Control when play crosses its time code.");
        }
        if cues.is_empty() {
            return;
        }
        // The list follows the show, but not from under someone who is working in it.
        let next = self.status.next_cue().map(|next| next.index);
        let is_in_use =
            ui.ctx().text_edit_focused() || ui.rect_contains_pointer(ui.available_rect_before_wrap());
        if std::mem::replace(&mut self.memory.followed_cue, next) != next && !is_in_use {
            self.memory.reveal = self.memory.reveal.or(next);
        }
        let share = (ui.available_width() - MARKER_WIDTH - 104.0 - 30.0 - 6.0 * GAP - 12.0) / 10.0;
        let [osc, midi, msc] = ActionKind::ALL.map(ActionKind::example);
        let columns: [Column; 5] = [
            ("TIME CODE", 104.0, ""),
            ("NAME", 2.5 * share, "Name"),
            ("OSC", 3.3 * share, osc),
            ("MIDI", 2.4 * share, midi),
            ("SHOW CONTROL", 1.8 * share, msc),
        ];
        // Examples in every empty cell would look like cues.
        let plain = columns.map(|(caption, width, _)| (caption, width, ""));
        self.rows(ui, (MARKER_WIDTH, &columns), cues.len(), |pass, ui, index| {
            fixed(
                ui,
                MARKER_WIDTH,
                CONTROL_HEIGHT,
                RichText::new(if next == Some(index) { "▶" } else { "" }).color(AMBER),
            );
            let is_new = ActionKind::ALL.iter().all(|&kind| !cues[index].sends(kind));
            if let Some(cue) = pass.cells(
                ui,
                &format!("Cue {}", index + 1),
                &cues[index],
                if is_new { &columns } else { &plain },
            ) {
                pass.replace_cue(ui, index, cue);
            }
            if sign_key(ui, "×", &format!("Remove cue {}", index + 1)).clicked() {
                pass.undoably(|show| {
                    show.cues = Arc::new([&show.cues[..index], &show.cues[index + 1..]].concat().into())
                });
            }
        });
    }

    fn cue_list_keys(&mut self, ui: &mut Ui) {
        let (cues, marks) = (self.setup.show.cues.clone(), &self.status.marks.0);
        if key(ui, "Add cue", false).on_hover_text("At the time now showing").clicked() {
            let label = self.status.view().label.or(cues.last().map(|cue| cue.label)).unwrap_or_default();
            self.add_cues(vec![Cue::new(label, "")]);
        }
        let from_marks = ui.add_enabled_ui(!marks.is_empty(), |ui| key(ui, "From marks", false)).inner;
        if from_marks.on_hover_text("A cue for each mark whose frame has none, named by its note").clicked() {
            let mut taken: HashSet<Label> = cues.iter().map(|cue| cue.label).collect();
            let new = marks.iter().map(|mark| Cue::new(mark.label, &mark.note));
            self.add_cues(new.filter(|cue| taken.insert(cue.label)).collect());
        }
        if let Some(loaded) = self.sheet_keys(ui, &cues) {
            self.undoably(|show| show.cues = Arc::new(loaded.into()));
        }
        if ui.add_enabled_ui(!cues.is_empty(), |ui| key(ui, "Clear", false)).inner.clicked() {
            self.undoably(|show| show.cues = Arc::default());
        }
        self.list_undo_key(ui);
    }

    fn add_cues(&mut self, new: Vec<Cue>) {
        let cues = &mut self.setup.show.cues;
        if cues.len() + new.len() > Cue::MOST {
            self.memory.exported = Some(Err(format!("There can be no more than {} cues.", Cue::MOST)));
        } else if let Some(first) = new.first() {
            self.memory.reveal = Some(cues.count_through(first.label));
            *cues = Arc::new([&cues[..], &new].concat().into());
        }
    }

    fn replace_cue(&mut self, ui: &Ui, index: usize, cue: Cue) {
        let mut cues = self.setup.show.cues.to_vec();
        let Some(old) = cues.get_mut(index) else { return };
        old.clone_from(&cue);
        let sorted = &mut self.setup.show.cues;
        *sorted = Arc::new(cues.into());
        // A new time has moved it, and the field that the cursor went on to is now another cue's.
        if sorted[index] != cue {
            ui.ctx().memory_mut(|memory| memory.stop_text_input());
            self.memory.reveal = sorted.iter().position(|other| *other == cue);
        }
    }
}
