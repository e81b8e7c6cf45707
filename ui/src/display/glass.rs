//! Draws lamps and text on the display, in units that scale with it.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, pos2, vec2};

use super::digits::Ink;
use crate::theme::GLASS;

pub(super) struct Glass<'a> {
    pub painter: &'a Painter,
    pub unit: f32,
}

impl Glass<'_> {
    pub fn lamp(&self, rect: Rect, word: &str, size: f32, lamp: Ink) {
        let (fill, edge, text) = match lamp {
            Ink::Solid(colour) => (colour, colour, GLASS),
            Ink::Outline(colour) => (GLASS, colour, colour),
        };
        let weight = size / 28.0 * self.unit;
        self.painter.rect(
            rect,
            4.0 * weight,
            fill,
            Stroke::new((2.0 * weight).max(1.0), edge),
            StrokeKind::Inside,
        );
        // The built-in font has no bold, so the word is struck more than once.
        for strike in [-0.7, 0.0, 0.7] {
            self.text(rect.center() + vec2(strike * weight, 0.0), Align2::CENTER_CENTER, word, size, text);
        }
    }

    /// Draws from the right, and returns where the free room ends.
    pub fn tallies(&self, row: Rect, tallies: &[(String, Ink)]) -> f32 {
        let letter = 0.61 * self.font(14.0).size;
        tallies.iter().fold(row.right(), |right, (word, ink)| {
            let size = vec2(letter * (word.len() + 2) as f32, 3.0 * letter);
            let lamp = Rect::from_min_size(pos2(right - size.x, row.center().y - size.y / 2.0), size);
            self.lamp(lamp, word, 14.0, *ink);
            lamp.left() - letter
        })
    }

    pub fn notice(&self, room: Rect, text: String, colour: Color32) {
        let font = FontId::monospace(self.font(14.0).size.max(12.0));
        let mut job = egui::text::LayoutJob::simple(text, font, colour, room.width());
        job.wrap.max_rows = if room.height() > 50.0 * self.unit { 3 } else { 2 };
        let text = self.painter.layout_job(job);
        self.painter.galley(pos2(room.left(), room.center().y - text.size().y / 2.0), text, colour);
    }

    pub fn font(&self, size: f32) -> FontId {
        FontId::monospace((size * self.unit).round().max(10.0))
    }

    pub fn text(&self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        self.painter.text(at, anchor, text, self.font(size), colour);
    }
}
