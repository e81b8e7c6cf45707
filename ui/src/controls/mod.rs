//! The controls under the display. Those that do not apply are not shown.

mod generator;
mod routing;
mod typed;
mod widgets;

use biphase_control::Status;
use biphase_dsp::engine::{Mode, Settings};
use egui::Ui;

use crate::{Request, Wrapper};
use typed::TypedField;

const ROW_HEIGHT: f32 = 54.0;

#[derive(Default)]
pub(crate) struct Controls {
    pub from_time_of_day: bool,
    start: TypedField,
    user_bits: TypedField,
}

pub(crate) fn height(mode: Mode) -> f32 {
    10.0 + ROW_HEIGHT * if mode == Mode::Generate { 2.0 } else { 1.0 }
}

impl Controls {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        status: &Status,
        settings: &mut Settings,
        wrapper: Wrapper,
    ) -> Option<Request> {
        let mode = settings.mode;
        let routing = ui.horizontal_top(|ui| {
            widgets::captioned(ui, "MODE", |ui| {
                // A stray click must not cut the code that a show is running on.
                ui.add_enabled_ui(!status.started, |ui| {
                    widgets::keys(
                        ui,
                        &mut settings.mode,
                        &[(Mode::Read, "Read"), (Mode::Generate, "Generate")],
                    );
                });
            });
            match mode {
                Mode::Generate => routing::output(ui, settings, wrapper),
                _ => routing::input(ui, settings, wrapper),
            }
        });
        if mode != settings.mode {
            ui.ctx().request_repaint();
        }
        if mode != Mode::Generate {
            (self.start, self.user_bits) = Default::default();
            return routing.inner;
        }
        ui.add_space(4.0);
        ui.horizontal_top(|ui| self.generator(ui, status, settings, wrapper)).inner.or(routing.inner)
    }

    /// Why something typed cannot be used.
    pub fn complaint(&self) -> Option<&str> {
        self.start.complaint().or(self.user_bits.complaint())
    }
}
