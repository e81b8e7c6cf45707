//! The controls under the display. Those that do not apply are not shown.

mod chase;
mod generator;
mod links;
mod routing;
mod typed;
mod widgets;

use biphase_control::{Links, Notes, Status};
use biphase_dsp::engine::{Mode, Settings, Source};
use egui::Ui;

use crate::{Request, Wrapper};
use typed::TypedField;

const ROW_HEIGHT: f32 = 54.0;
const MODES: [(Mode, &str); 4] = [
    (Mode::Read, "Read"),
    (Mode::Generate, "Generate"),
    (Mode::Regenerate, "Regenerate"),
    (Mode::Jam, "Jam"),
];

#[derive(Default)]
pub(crate) struct Controls {
    pub from_time_of_day: bool,
    pub shows_log: bool,
    start: TypedField,
    user_bits: TypedField,
    offset: TypedField,
    art_net: TypedField,
}

pub(crate) fn height(mode: Mode) -> f32 {
    let rows = match mode {
        Mode::Read => 3.0,
        Mode::Generate => 4.0,
        _ => 5.0,
    };
    10.0 + ROW_HEIGHT * rows
}

impl Controls {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        (status, notes): (&Status, &Notes),
        (settings, links): (&mut Settings, &mut Links),
        wrapper: Wrapper,
    ) -> Option<Request> {
        let (mode, is_app) = (settings.mode, wrapper.devices().is_some());
        let mut requests = vec![row(ui, |ui| {
            self.mode_keys(ui, status, settings, is_app);
            self.log_key(ui, status, notes);
            (mode == Mode::Jam).then(|| chase::jam(ui, status))?
        })];
        if mode != Mode::Generate {
            requests.push(row(ui, |ui| {
                chase::freewheel(ui, settings);
                (settings.source == Source::Ltc).then(|| routing::input(ui, settings, wrapper))?
            }));
        }
        if mode != Mode::Read {
            requests.push(row(ui, |ui| {
                if is_app && mode != Mode::Generate {
                    chase::send_key(ui, settings);
                }
                routing::output(ui, settings, wrapper)
            }));
            requests.push(row(ui, |ui| {
                if mode == Mode::Generate {
                    return self.generator(ui, status, settings, wrapper);
                }
                generator::rate(ui, settings);
                self.offset_field(ui, status, settings);
                self.passed_user_bits(ui, settings);
                None
            }));
        }
        requests.push(row(ui, |ui| {
            let ports =
                wrapper.devices().and_then(|all| all.midi_ports.as_ref()).unwrap_or(&notes.midi_ports);
            let reads_midi = is_app && mode != Mode::Generate;
            let request = reads_midi.then(|| links::source(ui, settings, links, &ports.inputs)).flatten();
            let request = links::mtc_out(ui, links, &ports.outputs).or(request);
            self.art_net_field(ui, links);
            chase::trim(ui, settings);
            if !is_app {
                chase::timeline(ui, status, settings);
            }
            request
        }));
        requests.into_iter().flatten().next()
    }

    /// Why something typed cannot be used.
    pub fn complaint(&self) -> Option<&str> {
        [&self.start, &self.user_bits, &self.offset, &self.art_net]
            .into_iter()
            .find_map(TypedField::complaint)
    }

    fn mode_keys(&mut self, ui: &mut Ui, status: &Status, settings: &mut Settings, is_app: bool) {
        // A stray click must not cut the code that a show is running on.
        let is_live = status.started || is_app && status.is_sending();
        let changed = widgets::captioned(ui, "MODE", |ui| {
            ui.add_enabled_ui(!is_live, |ui| widgets::keys(ui, &mut settings.mode, &MODES)).inner
        });
        if changed {
            // Code is loud. The generator waits for its Start key, and the other modes for Send.
            settings.send_ltc = !is_app || settings.mode == Mode::Generate;
            (self.start, self.user_bits, self.offset) = Default::default();
            ui.ctx().request_repaint();
        }
    }

    fn log_key(&mut self, ui: &mut Ui, status: &Status, notes: &Notes) {
        let name = format!("Log ({})", notes.log.total());
        let caption = format!("{} LATE, {} LOST", status.late, status.lost);
        self.shows_log ^=
            widgets::captioned(ui, &caption, |ui| widgets::key(ui, &name, self.shows_log).clicked());
    }
}

fn row(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> Option<Request>) -> Option<Request> {
    let request = ui.horizontal_top(add).inner;
    ui.add_space(4.0);
    request
}
