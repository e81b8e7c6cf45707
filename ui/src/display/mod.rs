//! The lit window: state, digits and readouts. All of it scales with the room it has.

mod digits;
mod notice;
mod readouts;

use biphase_control::{State, TimeFormat, View};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use self::digits::Ink;
use crate::desk::Desk;
use crate::theme::{AMBER, BLUE, CAPTION, EDGE, GLASS, GREEN, HELD, RED, TEXT, VIOLET};
use crate::widgets::described;

/// The size at which one unit is one point.
const DESIGN_SIZE: [f32; 2] = [896.0, 300.0];
/// In a window less than this wide or high, in points, the digits leave no room for readouts.
const READOUTS_SIZE: [f32; 2] = [620.0, 160.0];

impl Desk<'_> {
    pub fn display(&mut self, ui: &mut Ui, is_framed: bool) {
        let (glass, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
        if response.double_clicked() && !self.memory.locked {
            self.memory.full_screen ^= true;
        } else if response.clicked() {
            self.copy_time(ui.ctx());
        }
        let (view, demo) = (self.view(), self.is_demo());
        let (lamp, ink) = look(view.state, demo);
        let word = if demo { "DEMO" } else { view.state.word() };
        let notice = self.notice(ui.ctx(), &view);
        let said =
            [word, &self.time_text().unwrap_or_default(), notice.as_ref().map_or("", |(text, _)| text)];
        described(ui, &response, egui::accesskit::Role::Timer, said.join(" ").trim());

        let painter = ui.painter_at(glass.expand(1.0));
        if is_framed {
            painter.rect(glass, 6.0, GLASS, Stroke::new(1.0, EDGE), StrokeKind::Inside);
        }
        let unit = (glass.width() / DESIGN_SIZE[0]).min(glass.height() / DESIGN_SIZE[1]).max(0.6);
        let (display, inner) = (Display { painter: &painter, unit }, glass.shrink2(vec2(24.0, 18.0) * unit));
        // Digits are bound by the width, so spare height goes to the word, for the far side of the room.
        let boost = (glass.height() / DESIGN_SIZE[1] / unit - 0.15).clamp(1.0, 1.4);
        let badge = Rect::from_min_size(inner.min, vec2(212.0, 42.0) * unit * boost);
        display.lamp(badge, word, 28.0 * boost, lamp);
        let right = display.tallies(badge.with_max_x(inner.right()), &self.tallies());
        if let Some((text, colour)) = notice {
            display.notice(
                Rect::from_x_y_ranges(badge.right() + 18.0 * unit..=right, badge.y_range()),
                text,
                colour,
            );
        }

        let mut room = inner.with_min_y(badge.bottom() + 16.0 * unit);
        if glass.width() >= READOUTS_SIZE[0] && glass.height() >= READOUTS_SIZE[1] {
            let row = inner.with_min_y(inner.bottom() - (40.0 * unit).max(28.0));
            display.readouts(row, &view, self.setup);
            room.max.y = row.top() - 16.0 * unit;
        }
        digits::paint(&painter, room, &numerals(&view, self.setup.display.format), ink);
    }

    /// A small lamp for each thing that the panel is doing to the world.
    fn tallies(&self) -> Vec<(String, Ink)> {
        let (status, links) = (&self.shown.status, &self.setup.links);
        let recording = self.devices().map(|devices| &devices.recorder).and_then(|recorder| {
            Some((
                recorder.tally()?,
                if recorder.take.is_some() { Ink::Solid(RED) } else { Ink::Outline(AMBER) },
            ))
        });
        let is_linked = (self.view().speed != 0.0 || status.started)
            && self.shown.notes.link_fault.is_none()
            && !self.is_demo();
        let outputs = [
            ("LTC OUT", status.is_sending() && !self.is_demo()),
            ("THRU", self.setup.settings.pass_programme && self.wrapper.channels().1 > 0 && !self.is_demo()),
            ("MTC", is_linked && links.mtc_out.is_some()),
            ("ART-NET", is_linked && links.art_net.is_some()),
        ];
        let outputs = outputs
            .into_iter()
            .filter(|&(_, is_on)| is_on)
            .map(|(name, _)| (name.to_owned(), Ink::Outline(BLUE)));
        recording.into_iter().chain(outputs).collect()
    }
}

/// The time, or dashes in its shape.
fn numerals(view: &View, format: TimeFormat) -> String {
    match view.label.zip(view.rate) {
        Some((label, rate)) => format.text(label, rate),
        None => format.text(Default::default(), biphase_dsp::time::Rate::Fps25).replace(['0', ' '], "-"),
    }
}

/// The lamp and the digits. Only real code, in or out, gets a filled lamp.
fn look(state: State, demo: bool) -> (Ink, Ink) {
    match state {
        State::Locked | State::Generating | State::Jammed if demo => {
            (Ink::Outline(VIOLET), Ink::Outline(VIOLET))
        }
        _ if demo => (Ink::Outline(VIOLET), Ink::Solid(HELD)),
        State::Locked => (Ink::Solid(GREEN), Ink::Solid(GREEN)),
        State::Generating | State::Jammed => (Ink::Solid(BLUE), Ink::Solid(BLUE)),
        State::Freewheel => (Ink::Outline(AMBER), Ink::Outline(AMBER)),
        State::Locking => (Ink::Outline(TEXT), Ink::Outline(HELD)),
        State::NoSignal => (Ink::Outline(RED), Ink::Solid(HELD)),
        State::Stopped => (Ink::Outline(CAPTION), Ink::Solid(HELD)),
    }
}

struct Display<'a> {
    painter: &'a Painter,
    unit: f32,
}

impl Display<'_> {
    fn lamp(&self, rect: Rect, word: &str, size: f32, lamp: Ink) {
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
    fn tallies(&self, row: Rect, tallies: &[(String, Ink)]) -> f32 {
        let letter = 0.61 * self.font(14.0).size;
        tallies.iter().fold(row.right(), |right, (word, ink)| {
            let size = vec2(letter * (word.len() + 2) as f32, 3.0 * letter);
            let lamp = Rect::from_min_size(pos2(right - size.x, row.center().y - size.y / 2.0), size);
            self.lamp(lamp, word, 14.0, *ink);
            lamp.left() - letter
        })
    }

    fn notice(&self, room: Rect, text: String, colour: Color32) {
        let font = FontId::monospace(self.font(14.0).size.max(12.0));
        let mut job = egui::text::LayoutJob::simple(text, font, colour, room.width());
        job.wrap.max_rows = if room.height() > 50.0 * self.unit { 3 } else { 2 };
        let text = self.painter.layout_job(job);
        self.painter.galley(pos2(room.left(), room.center().y - text.size().y / 2.0), text, colour);
    }

    fn font(&self, size: f32) -> FontId {
        FontId::monospace((size * self.unit).round().max(10.0))
    }

    fn text(&self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        self.painter.text(at, anchor, text, self.font(size), colour);
    }
}
