//! Questions that stand between a click and something that cannot be taken back.

use egui::{Context, Frame, Id, Modal, RichText};

use crate::memory::Question;
use crate::pass::PanelPass;
use crate::theme::{EDGE, FACE, RED};
use crate::widgets::{action, key};

impl PanelPass<'_> {
    pub fn ask(&mut self, context: &Context) {
        let Some(question) = self.memory.question else { return };
        let (text, yes, no) = match question {
            Question::Close(reason) => (format!("{reason} Close all the same?"), "Close", "Keep running"),
            Question::Unlock => {
                ("The panel is locked against stray clicks.".to_owned(), "Unlock", "Stay locked")
            }
        };
        let frame = Frame::new().fill(FACE).stroke((1.0, EDGE)).corner_radius(6).inner_margin(16);
        let modal = Modal::new(Id::unique("question")).frame(frame).show(context, |ui| {
            ui.set_max_width(310.0);
            ui.label(RichText::new(text).size(15.0));
            ui.add_space(10.0);
            ui.horizontal(|ui| (key(ui, no, false).clicked(), action(ui, yes, RED).clicked())).inner
        });
        let (refused, agreed) = modal.inner;
        match question {
            Question::Close(_) if agreed => self.memory.may_close = true,
            Question::Unlock if agreed => self.memory.locked = false,
            _ => {}
        }
        if refused || agreed || modal.should_close() {
            self.memory.question = None;
        }
    }
}
