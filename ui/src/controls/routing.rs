//! Where code comes from and where it goes.

use biphase_control::rate_name;
use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::time::Rate;
use egui::{DragValue, Ui, vec2};

use super::widgets::{captioned, key, menu};
use crate::theme::CONTROL_HEIGHT;
use crate::{DeviceMenu, LEVELS_DB, Request, Wrapper};

/// What the controls to the right of a device menu take up.
const BESIDE_DEVICE: f32 = 218.0;

pub(super) fn input(ui: &mut Ui, settings: &mut Settings, wrapper: Wrapper) -> Option<Request> {
    let request = wrapper.devices().and_then(|all| device(ui, "INPUT", &all.input, Request::Input));
    captioned(ui, "CHANNEL", |ui| {
        let choices = std::iter::once(None).chain((0..wrapper.channels().0).map(Some));
        let name = |channel: &Option<usize>| channel.map_or("Auto".to_owned(), |n| (n + 1).to_string());
        menu(ui, "input channel", 76.0, &mut settings.input, choices, name);
    });
    if settings.mode == Mode::Read {
        frame_pairs(ui, settings);
    }
    mute(ui, settings, wrapper);
    request
}

fn frame_pairs(ui: &mut Ui, settings: &mut Settings) {
    // The signal cannot tell 50 from 25, so these are the only rates that reading can be told.
    captioned(ui, "FRAME PAIRS", |ui| {
        let is_pairs = |rate: &Rate| rate.carrier() != *rate;
        let choices = std::iter::once(None).chain(Rate::ALL.iter().copied().filter(is_pairs).map(Some));
        let name = |rate: &Option<Rate>| rate.filter(is_pairs).map_or("Off".to_owned(), rate_name);
        menu(ui, "frame pairs", 112.0, &mut settings.rate, choices, name);
    });
}

pub(super) fn output(ui: &mut Ui, settings: &mut Settings, wrapper: Wrapper) -> Option<Request> {
    let request = wrapper.devices().and_then(|all| device(ui, "OUTPUT", &all.output, Request::Output));
    captioned(ui, "CHANNEL OUT", |ui| {
        let choices = 0..wrapper.channels().1;
        menu(ui, "output channel", 76.0, &mut settings.output, choices, |n| (n + 1).to_string());
    });
    captioned(ui, "LEVEL", |ui| {
        // While "-18" is being typed, "-1" must not go out.
        let level = DragValue::new(&mut settings.level_db).update_while_editing(false);
        let level = level.range(LEVELS_DB).clamp_existing_to_range(false).speed(0.1).fixed_decimals(1);
        let level = ui.add_sized(vec2(112.0, CONTROL_HEIGHT), level.suffix(" dBFS"));
        ui.ctx().accesskit_node_builder(level.id, |node| node.set_label("level"));
    });
    if settings.mode == Mode::Generate {
        mute(ui, settings, wrapper);
    }
    request
}

fn mute(ui: &mut Ui, settings: &mut Settings, wrapper: Wrapper) {
    if wrapper.devices().is_none() {
        settings.mute_code ^=
            captioned(ui, "INCOMING CODE", |ui| key(ui, "Mute", settings.mute_code).clicked());
    }
}

fn device(
    ui: &mut Ui,
    caption: &str,
    devices: &DeviceMenu,
    choose: fn(String) -> Request,
) -> Option<Request> {
    let mut chosen = devices.current.clone();
    let width = (ui.available_width() - BESIDE_DEVICE).clamp(120.0, 520.0);
    let choices = devices.names.iter().cloned().map(Some);
    let name = |name: &Option<String>| name.clone().unwrap_or_else(|| "No device".to_owned());
    let button = captioned(ui, caption, |ui| menu(ui, caption, width, &mut chosen, choices, name));
    let changed = chosen.filter(|name| Some(name) != devices.current.as_ref());
    changed.map(choose).or(button.clicked().then_some(Request::Rescan))
}
