//! Seven-segment digits, drawn as shapes so that they are sharp at any size and never shift.

use biphase_dsp::time::Label;
use egui::epaint::{PathShape, PathStroke};
use egui::{Color32, Painter, Pos2, Rect, Vec2, pos2, vec2};

use crate::theme::UNLIT;

// All lengths are in digit heights.
const WIDTH: f32 = 0.54;
const STROKE: f32 = 0.125;
/// What is left dark where two segments meet.
const JOINT: f32 = 0.017;
const DIGIT_PITCH: f32 = WIDTH + 0.11;
const SEPARATOR: f32 = 0.36;
const PAIR_PITCH: f32 = DIGIT_PITCH + WIDTH + SEPARATOR;
const SLANT: f32 = 0.07;
const ASPECT: f32 = 4.0 * PAIR_PITCH - SEPARATOR + SLANT;

/// The segments of 0 to 9: bit 0 is the top, then clockwise, and bit 6 the middle.
const NUMERALS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
const DASH: u8 = 0x40;

/// How lit segments are drawn. Outlines set a time that is not being read apart without colour.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ink {
    Solid(Color32),
    Outline(Color32),
}

/// Draws `label`, or dashes, as large as fits in `room`.
pub(crate) fn paint(painter: &Painter, room: Rect, label: Option<Label>, ink: Ink) {
    let height = room.height().min(room.width() / ASPECT).max(1.0);
    let pen = Pen { painter, corner: room.center() - vec2(ASPECT, 1.0) * height / 2.0, height };
    let fields = label.map(|label| [label.hours(), label.minutes(), label.seconds(), label.frames()]);
    for pair in 0..4 {
        let left = pair as f32 * PAIR_PITCH;
        let numerals = fields.map(|fields| [fields[pair] / 10 % 10, fields[pair] % 10]);
        let lit = numerals.map_or([DASH; 2], |numerals| numerals.map(|n| NUMERALS[usize::from(n)]));
        pen.digit(left, lit[0], ink);
        pen.digit(left + DIGIT_PITCH, lit[1], ink);
        if pair > 0 {
            pen.separator(left - SEPARATOR / 2.0, pair == 3 && label.is_some_and(Label::is_drop_frame), ink);
        }
    }
}

struct Pen<'a> {
    painter: &'a Painter,
    corner: Pos2,
    height: f32,
}

impl Pen<'_> {
    fn digit(&self, left: f32, lit: u8, ink: Ink) {
        let half = STROKE / 2.0;
        let [l, r] = [left + half, left + WIDTH - half];
        let [top, middle, bottom] = [half, 0.5, 1.0 - half];
        let segments = [
            (pos2(l, top), pos2(r, top)),
            (pos2(r, top), pos2(r, middle)),
            (pos2(r, middle), pos2(r, bottom)),
            (pos2(l, bottom), pos2(r, bottom)),
            (pos2(l, middle), pos2(l, bottom)),
            (pos2(l, top), pos2(l, middle)),
            (pos2(l, middle), pos2(r, middle)),
        ];
        for (bit, (from, to)) in segments.into_iter().enumerate() {
            let along = (to - from).normalized();
            let (from, to) = (from + along * JOINT, to - along * JOINT);
            let (tip, side): (Vec2, Vec2) = (along * half, along.rot90() * half);
            let outline = [from, from + tip + side, to - tip + side, to, to - tip - side, from + tip - side];
            self.polygon(&outline, if lit >> bit & 1 == 1 { ink } else { Ink::Solid(UNLIT) });
        }
    }

    /// A colon, or the semicolon of drop frame.
    fn separator(&self, centre: f32, has_tail: bool, ink: Ink) {
        let half = STROKE * 0.46;
        let [l, r] = [centre - half, centre + half];
        let dot = |y: f32| [pos2(l, y - half), pos2(r, y - half), pos2(r, y + half), pos2(l, y + half)];
        self.polygon(&dot(0.3), ink);
        if has_tail {
            let [a, b, c, _] = dot(0.7);
            self.polygon(&[a, b, c, pos2(centre - half / 2.0, 0.98), pos2(l - half / 2.0, 0.98)], ink);
        } else {
            self.polygon(&dot(0.7), ink);
        }
    }

    fn polygon(&self, points: &[Pos2], ink: Ink) {
        let place =
            |point: &Pos2| self.corner + vec2(point.x + SLANT * (1.0 - point.y), point.y) * self.height;
        let (fill, stroke) = match ink {
            Ink::Solid(colour) => (colour, PathStroke::NONE),
            Ink::Outline(colour) => {
                (colour.gamma_multiply(0.22), PathStroke::new(self.height * 0.02, colour).inside())
            }
        };
        self.painter.add(PathShape::convex_polygon(points.iter().map(place).collect(), fill, stroke));
    }
}
