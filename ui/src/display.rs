//! The lit window: state, digits and readouts. All of it scales with the room it has.

use biphase_control::{State, View, rate_name};
use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::ltc::Direction;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::Wrapper;
use crate::digits::{self, Ink};
use crate::theme::{AMBER, BLUE, CAPTION, EDGE, GLASS, GREEN, HELD, KEY, RED, TEXT, VIOLET};

/// The size at which one unit is one point.
const DESIGN_SIZE: [f32; 2] = [836.0, 300.0];
const METER_FLOOR_DB: f32 = -60.0;
const METER_STEPS: usize = 20;
const NOTHING: &str = "–";

pub(crate) fn show(ui: &mut Ui, view: &View, settings: &Settings, wrapper: Wrapper, complaint: Option<&str>) {
    let (glass, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let demo = wrapper.devices().is_some_and(|devices| devices.demo);
    let (lamp, ink) = look(view.state, demo);
    let word = if demo { "DEMO" } else { view.state.word() };
    let notice = notice(view, settings, wrapper, complaint);
    ui.ctx().accesskit_node_builder(response.id, |node| {
        let label = view.label.map(|label| label.to_string()).unwrap_or_default();
        node.set_role(egui::accesskit::Role::Timer);
        node.set_label(format!("{word} {label} {}", notice.as_ref().map_or("", |(text, _)| text)).trim());
    });

    let painter = ui.painter_at(glass.expand(1.0));
    painter.rect(glass, 6.0, GLASS, Stroke::new(1.0, EDGE), StrokeKind::Inside);
    let unit = (glass.width() / DESIGN_SIZE[0]).min(glass.height() / DESIGN_SIZE[1]).max(0.75);
    let inner = glass.shrink2(vec2(24.0, 18.0) * unit);
    let display = Display { painter: &painter, unit };

    let badge = Rect::from_min_size(inner.min, vec2(208.0, 40.0) * unit);
    display.badge(badge, word, lamp);
    if let Some((text, colour)) = notice {
        let left = badge.right() + 18.0 * unit;
        let text = painter.layout(text, FontId::monospace(14.0 * unit), colour, inner.right() - left);
        painter.galley(pos2(left, badge.center().y - text.size().y / 2.0), text, colour);
    }
    let readouts = inner.with_min_y(inner.bottom() - 40.0 * unit);
    let room = inner.with_min_y(badge.bottom()).with_max_y(readouts.top()).shrink2(vec2(0.0, 18.0 * unit));
    digits::paint(&painter, room, view.label, ink);
    display.readouts(readouts, view);
}

/// Only real code, in or out, gets a filled lamp.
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

/// The most pressing thing that there is to say.
fn notice(
    view: &View,
    settings: &Settings,
    wrapper: Wrapper,
    complaint: Option<&str>,
) -> Option<(String, Color32)> {
    let devices = wrapper.devices();
    if let Some(fault) = complaint.or(devices.and_then(|devices| devices.fault.as_deref())) {
        return Some((fault.to_owned(), RED));
    }
    let (text, colour) = match (view.state, devices) {
        (_, Some(devices)) if devices.demo => {
            ("This is Biphase's own generator. No real code is read or sent.", VIOLET)
        }
        (State::Freewheel, _) => ("The code has stopped. This time is an estimate.", AMBER),
        (State::Locked | State::Jammed, _) if settings.mode != Mode::Read && !settings.send_ltc => {
            ("No LTC goes out until you press Send. Code is loud.", CAPTION)
        }
        (State::Stopped, Some(_)) => ("Nothing is sent until you press Start. Code is loud.", CAPTION),
        (State::Stopped, None) if view.channel.is_some_and(|channel| channel >= wrapper.channels().1) => {
            ("This track has no such channel. Choose another.", RED)
        }
        (State::Stopped, None) => ("Code is sent while the host plays.", CAPTION),
        _ => (view.advice(settings.source)?, CAPTION),
    };
    Some((text.to_owned(), colour))
}

struct Display<'a> {
    painter: &'a Painter,
    unit: f32,
}

impl Display<'_> {
    fn badge(&self, rect: Rect, word: &str, lamp: Ink) {
        let (fill, edge, text) = match lamp {
            Ink::Solid(colour) => (colour, colour, GLASS),
            Ink::Outline(colour) => (GLASS, colour, colour),
        };
        self.painter.rect(
            rect,
            4.0 * self.unit,
            fill,
            Stroke::new(2.0 * self.unit, edge),
            StrokeKind::Inside,
        );
        // The built-in font has no bold, so the word is struck more than once.
        for strike in [-0.7, 0.0, 0.7] {
            self.text(rect.center() + vec2(strike * self.unit, 0.0), Align2::CENTER_CENTER, word, 28.0, text);
        }
    }

    fn readouts(&self, row: Rect, view: &View) {
        let speed = view.direction().map(|direction| match direction {
            Direction::Forward => format!("▶ {:.3}", view.speed),
            Direction::Reverse => format!("◀ {:.3}", -view.speed),
        });
        let level = view.level_db.or(view.peak_db);
        let colour = if view.speed == 0.0 { CAPTION } else { TEXT };
        let left = |share: f32| row.left() + share * row.width();
        for (share, caption, value) in [
            (0.0, "RATE", view.rate.map(rate_name)),
            (0.13, "SPEED", speed),
            (0.26, "DRIFT PPM", view.drift_ppm.map(|drift| format!("{drift:+.1}"))),
            (0.38, "CHANNEL", view.channel.map(|channel| (channel + 1).to_string())),
            (0.46, "USER BITS", view.user_bits_shown()),
            (0.78, "LEVEL", None),
        ] {
            self.text(pos2(left(share), row.top()), Align2::LEFT_TOP, caption, 11.0, CAPTION);
            if caption != "LEVEL" {
                let value = value.as_deref().unwrap_or(NOTHING);
                self.text(pos2(left(share), row.bottom()), Align2::LEFT_BOTTOM, value, 19.0, colour);
            }
        }
        if let Some(level) = level {
            self.text(row.right_top(), Align2::RIGHT_TOP, &format!("{level:.0} dBFS"), 11.0, colour);
        }
        let meter = row.with_min_x(left(0.78)).with_min_y(row.bottom() - 18.0 * self.unit);
        self.meter(meter.translate(vec2(0.0, -2.0 * self.unit)), level, colour);
    }

    fn meter(&self, rect: Rect, level_db: Option<f32>, colour: Color32) {
        let pitch = rect.width() / METER_STEPS as f32;
        for step in 0..METER_STEPS {
            let threshold = METER_FLOOR_DB * (1.0 - step as f32 / METER_STEPS as f32);
            let fill = match level_db {
                Some(level) if level > threshold && step + 1 == METER_STEPS => RED,
                Some(level) if level > threshold => colour,
                _ => KEY,
            };
            let corner = rect.min + vec2((step as f32 + 0.3) * pitch, 0.0);
            self.painter.rect_filled(
                Rect::from_min_size(corner, vec2(0.7 * pitch, rect.height())),
                1.0,
                fill,
            );
        }
    }

    fn text(&self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        self.painter.text(at, anchor, text, FontId::monospace((size * self.unit).round().max(10.0)), colour);
    }
}
