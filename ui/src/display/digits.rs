//! Seven-segment digits, drawn as shapes so that they are sharp at any size and never shift.

use egui::epaint::{PathShape, PathStroke};
use egui::{Color32, Painter, Pos2, Rect, Vec2, pos2, vec2};

use crate::theme::UNLIT;

// All lengths are in digit heights.
const WIDTH: f32 = 0.54;
const STROKE: f32 = 0.125;
/// What is left dark where two segments meet.
const JOINT: f32 = 0.017;
const GAP: f32 = 0.11;
/// What a separator adds to the gap between two digits.
const SEPARATOR: f32 = 0.25;
const SLANT: f32 = 0.07;

/// The segments of 0 to 9: bit 0 is the top, then clockwise, and bit 6 the middle.
const NUMERALS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
const DASH: u8 = 0x40;

/// How lit segments are drawn. Outlines set a time that is not being read apart without colour.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    Solid(Color32),
    Outline(Color32),
}

/// Draws `text` as large as fits in `room`. It holds digits, dashes, spaces and `:;.+`.
pub(super) fn paint(painter: &Painter, room: Rect, text: &str, ink: Ink) {
    let pitch = |letter: char| match letter {
        ':' | ';' | '.' => SEPARATOR,
        '+' => WIDTH,
        _ => WIDTH + GAP,
    };
    let aspect = text.chars().map(pitch).sum::<f32>() - GAP + SLANT;
    let height = room.height().min(room.width() / aspect).max(1.0);
    let pen = Pen { painter, corner: room.center() - vec2(aspect, 1.0) * height / 2.0, height };
    let mut left = 0.0;
    for letter in text.chars() {
        match letter {
            '0'..='9' => pen.digit(left, NUMERALS[letter as usize - '0' as usize], ink),
            '-' => pen.digit(left, DASH, ink),
            ' ' => pen.digit(left, 0, ink),
            _ => pen.separator(left + (pitch(letter) - GAP) / 2.0, letter, ink),
        }
        left += pitch(letter);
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

    fn separator(&self, centre: f32, letter: char, ink: Ink) {
        let half = STROKE * 0.46;
        let block = |y: f32, wide: f32, high: f32| {
            [(-wide, -high), (wide, -high), (wide, high), (-wide, high)]
                .map(|(x, up)| pos2(centre + x, y + up))
        };
        let dot = |y: f32| block(y, half, half);
        let [a, b, c, _] = dot(0.7);
        // The tail is the mark of drop frame.
        let tail = [a, b, c, pos2(centre - half / 2.0, 0.98), pos2(centre - 1.5 * half, 0.98)];
        let parts: &[&[Pos2]] = match letter {
            '.' => &[&dot(1.0 - half)],
            '+' => &[&block(0.5, 0.19, half * 0.7), &block(0.5, half * 0.7, 0.19)],
            ';' => &[&dot(0.3), &tail],
            _ => &[&dot(0.3), &dot(0.7)],
        };
        parts.iter().for_each(|part| self.polygon(part, ink));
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
