//! How incoming code is followed, and what is made from it.

use std::time::Duration;

use biphase_control::{MAX_TRIM_MS, Status, offset_text, parse_offset};
use biphase_dsp::engine::Settings;
use biphase_dsp::time::Position;
use egui::{DragValue, Ui, vec2};

use super::Controls;
use super::widgets::{captioned, key, keys, menu};
use crate::Request;
use crate::theme::CONTROL_HEIGHT;

const FREEWHEEL_MS: [u64; 9] = [0, 200, 500, 1_000, 2_000, 5_000, 10_000, 60_000, 600_000];

pub(super) fn freewheel(ui: &mut Ui, settings: &mut Settings) {
    let choices = FREEWHEEL_MS.map(Duration::from_millis).into_iter().chain([Duration::MAX]);
    let name = |time: &Duration| match *time {
        Duration::ZERO => "None".to_owned(),
        Duration::MAX => "For ever".to_owned(),
        time => format!("{} s", time.as_millis() as f64 / 1e3),
    };
    captioned(ui, "FREEWHEEL", |ui| menu(ui, "freewheel", 106.0, &mut settings.freewheel, choices, name));
}

pub(super) fn trim(ui: &mut Ui, settings: &mut Settings) {
    let before = settings.trim.seconds() * 1e3;
    let mut trim = before;
    captioned(ui, "SEND EARLY BY", |ui| {
        let field = DragValue::new(&mut trim).update_while_editing(false).range(-MAX_TRIM_MS..=MAX_TRIM_MS);
        let field =
            ui.add_sized(vec2(104.0, CONTROL_HEIGHT), field.speed(0.02).fixed_decimals(2).suffix(" ms"));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("trim"));
    });
    if trim != before {
        settings.trim = Position::from_seconds(trim / 1e3);
    }
}

/// The app's leave to send regenerated or jammed code.
pub(super) fn send_key(ui: &mut Ui, settings: &mut Settings) {
    settings.send_ltc ^= captioned(ui, "LTC OUT", |ui| key(ui, "Send", settings.send_ltc).clicked());
}

pub(super) fn jam(ui: &mut Ui, status: &Status) -> Option<Request> {
    captioned(ui, "JAM", |ui| {
        let again = ui.add_enabled_ui(status.jam.is_some(), |ui| key(ui, "Jam Again", false).clicked()).inner;
        ui.label(status.jam.map_or("waiting for code".to_owned(), |jam| jam.to_string()));
        again.then_some(Request::Jam)
    })
}

/// How far the incoming code is from the host's timeline, and the key that makes them agree.
pub(super) fn timeline(ui: &mut Ui, status: &Status, settings: &mut Settings) {
    let found = status.timeline_start(settings);
    captioned(ui, "CODE AT TIMELINE ZERO", |ui| {
        let take = ui.add_enabled_ui(found.is_some(), |ui| key(ui, "Take as Start", false).clicked()).inner;
        let Some((start, trim)) = found else {
            ui.label("play the host over code");
            return;
        };
        ui.label(format!("{start} {:+.2} ms", trim.seconds() * 1e3));
        if take {
            (settings.start, settings.trim) = (start, trim);
        }
    });
}

impl Controls {
    pub(super) fn offset_field(&mut self, ui: &mut Ui, status: &Status, settings: &mut Settings) {
        let (rate, is_known) =
            (status.rate_to_send(settings), settings.rate.or(status.view(settings).rate).is_some());
        // An hour of time code is 3.6 s longer at 29.97 than at 25.
        let parse = |text: &str| match parse_offset(text, rate).map_err(|error| error.to_string())? {
            offset if is_known || offset == Position::ZERO => Ok(offset),
            _ => Err("an offset needs a rate: choose one, or wait for code".to_owned()),
        };
        let shown = offset_text(settings.offset, rate);
        let typed = captioned(ui, "OFFSET", |ui| self.offset.show(ui, "Offset", shown, parse));
        settings.offset = typed.unwrap_or(settings.offset);
    }

    pub(super) fn passed_user_bits(&mut self, ui: &mut Ui, settings: &mut Settings) {
        captioned(ui, "USER BITS", |ui| {
            keys(ui, &mut settings.pass_user_bits, &[(true, "Pass"), (false, "Replace")]);
            if settings.pass_user_bits {
                self.user_bits = Default::default();
            } else {
                self.user_bits_field(ui, settings);
            }
        });
    }
}
