//! The lit window: state, digits and readouts. All of it scales with the room it has.

mod digits;
mod glass;
mod notice;
mod readouts;
mod show;

use biphase_control::outputs::PROTOCOLS;
use biphase_control::{FaultSource, State, TimeFormat, View};
use egui::{Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use self::digits::Ink;
use self::glass::Glass;
use crate::pass::PanelPass;
use crate::theme::{AMBER, BLUE, CAPTION, EDGE, GLASS, GREEN, HELD, RED, TEXT, VIOLET};
use crate::widgets::described;

/// The size at which one unit is one point.
const DESIGN_SIZE: [f32; 2] = [896.0, 300.0];
/// In a window less than this wide or high, in points, the digits leave no room for readouts.
const READOUTS_SIZE: [f32; 2] = [620.0, 160.0];
/// The song and the next cue come before the readouts, and take this much height.
const SHOW_HEIGHT: f32 = 48.0;

impl PanelPass<'_> {
    pub fn display(&mut self, ui: &mut Ui, is_framed: bool) {
        let (glass, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
        if response.double_clicked() && !self.memory.locked {
            self.memory.full_screen ^= true;
        } else if response.clicked() {
            self.copy_time(ui.ctx());
        }
        let (view, demo) = (self.status.view(), self.is_demo());
        let (lamp, ink) = look(view.state, demo);
        let word = if demo { "DEMO" } else { view.state.word() };
        let notice = self.notice(ui.ctx(), &view);
        let show = show::ShowLine::of(self.status);
        let said = [
            word,
            &self.time_text().unwrap_or_default(),
            &show.as_ref().map(ToString::to_string).unwrap_or_default(),
            notice.as_ref().map_or("", |(text, _)| text),
        ];
        let said: Vec<_> = said.into_iter().filter(|words| !words.is_empty()).collect();
        described(ui, &response, egui::accesskit::Role::Timer, &said.join(" "));

        let painter = ui.painter_at(glass.expand(1.0));
        if is_framed {
            painter.rect(glass, 6.0, GLASS, Stroke::new(1.0, EDGE), StrokeKind::Inside);
        }
        let unit = (glass.width() / DESIGN_SIZE[0]).min(glass.height() / DESIGN_SIZE[1]).max(0.6);
        let (display, inner) = (Glass { painter: &painter, unit }, glass.shrink2(vec2(24.0, 18.0) * unit));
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
        let show = show.filter(|_| glass.width() >= READOUTS_SIZE[0] && glass.height() >= READOUTS_SIZE[1]);
        let spare_height = glass.height() - if show.is_some() { 2.0 * SHOW_HEIGHT } else { 0.0 };
        if glass.width() >= READOUTS_SIZE[0] && spare_height >= READOUTS_SIZE[1] {
            let row = inner.with_min_y(inner.bottom() - (40.0 * unit).max(28.0));
            display.readouts(row, &view, &self.setup);
            room.max.y = row.top() - 16.0 * unit;
        }
        if let Some(show) = show {
            let row = room.with_min_y(room.bottom() - SHOW_HEIGHT * unit * boost);
            Glass { unit: unit * boost, ..display }.show_line(row, &show);
            room.max.y = row.top() - 12.0 * unit;
        }
        digits::paint(&painter, room, &numerals(&view, self.setup.display.format), ink);
    }

    /// A small lamp for each thing that the panel is doing to the world.
    fn tallies(&self) -> Vec<(String, Ink)> {
        let (status, recorder, is_real) = (self.status, &self.status.recorder, !self.is_demo());
        let recording = recorder.tally().map(|tally| {
            (tally, if recorder.take.is_some() { Ink::Solid(RED) } else { Ink::Outline(AMBER) })
        });
        let has_fault = [FaultSource::Outputs, FaultSource::HostMidi]
            .iter()
            .any(|source| status.faults.contains_key(source));
        let is_sent_to = |protocol| self.setup.destinations.iter().any(|to| to.protocol == protocol);
        let outputs = [
            ("LTC OUT", status.is_sending() && is_real),
            ("THRU", self.setup.engine.pass_programme && self.channels().1 > 0 && is_real),
        ];
        let destinations = PROTOCOLS.iter().map(|&protocol| {
            (protocol.lamp, is_sent_to(protocol) && status.is_sending_to_destinations() && !has_fault)
        });
        let outputs = outputs
            .into_iter()
            .chain(destinations)
            .filter(|&(_, is_on)| is_on)
            .map(|(name, _)| (name.to_owned(), Ink::Outline(BLUE)));
        let backup =
            status.backup().filter(|it| it.is_in_use).map(|_| ("BACKUP".to_owned(), Ink::Solid(AMBER)));
        let cues = (status.permit.cues && !self.setup.show.cues.is_empty())
            .then(|| ("CUES".to_owned(), Ink::Solid(GREEN)));
        recording.into_iter().chain(backup).chain(cues).chain(outputs).collect()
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
        State::Pooled => (Ink::Outline(GREEN), Ink::Outline(GREEN)),
        State::Generating | State::Jammed => (Ink::Solid(BLUE), Ink::Solid(BLUE)),
        State::Freewheel => (Ink::Outline(AMBER), Ink::Outline(AMBER)),
        State::Locking => (Ink::Outline(TEXT), Ink::Outline(HELD)),
        State::NoSignal | State::NoOutput => (Ink::Outline(RED), Ink::Solid(HELD)),
        State::Paused => (Ink::Outline(BLUE), Ink::Solid(HELD)),
        State::Stopped => (Ink::Outline(CAPTION), Ink::Solid(HELD)),
    }
}
