//! What every part of the panel works with during one frame.

use biphase_control::{Caution, Mark, MarkEdit, Marks, Setup, State, View};
use biphase_dsp::engine::Mode;
use biphase_dsp::time::Label;
use egui::Context;

use crate::ask::Question;
use crate::pages::Page;
use crate::typed::Fields;
use crate::{Devices, Request, Shown, Wrapper};

/// How long a word of confirmation stays on the display, in seconds.
const FLASH_SECONDS: f64 = 1.5;

#[derive(Default)]
pub(crate) struct Memory {
    pub page: Option<Page>,
    pub locked: bool,
    pub full_screen: bool,
    /// The key that starts or stops waits until the fields are drawn, and so have given up what was typed.
    pub is_start_due: bool,
    pub question: Option<Question>,
    pub fields: Fields,
    /// A word of confirmation, and when it goes.
    pub flash: Option<(String, f64)>,
    /// What came of the last export.
    pub exported: Option<Result<String, String>>,
    pub export_folder: Option<std::path::PathBuf>,
    /// The marks as they were before the last removal, and how many were left by it.
    pub undo: Option<(Marks, usize)>,
    pub labels_from: Option<Label>,
    /// The pair that pasted channel status is for, and what the last paste said.
    pub status_pair: usize,
    pub status_said: String,
}

pub(crate) struct Desk<'a> {
    pub shown: &'a Shown,
    pub setup: &'a mut Setup,
    pub wrapper: Wrapper<'a>,
    pub memory: &'a mut Memory,
    pub requests: Vec<Request>,
}

impl<'a> Desk<'a> {
    pub fn devices(&self) -> Option<&'a Devices> {
        self.wrapper.devices()
    }

    pub fn is_app(&self) -> bool {
        self.devices().is_some()
    }

    pub fn is_demo(&self) -> bool {
        self.devices().is_some_and(|devices| devices.demo)
    }

    pub fn mode(&self) -> Mode {
        self.setup.settings.mode
    }

    /// Whether the app is running something that a change of mode would cut.
    pub fn is_live(&self) -> bool {
        self.shown.status.started || self.is_app() && self.shown.status.is_sending()
    }

    /// What the display shows. A generator that is standing by shows where it will start.
    pub fn view(&self) -> View {
        let (status, settings) = (&self.shown.status, &self.setup.settings);
        let mut view = status.view(settings);
        if self.mode() == Mode::Generate && self.is_app() && view.state == State::Stopped {
            let preset = settings.start.nearest(status.rate_to_send(settings));
            view.label = Some(preset).filter(|_| !self.setup.from_time_of_day && !status.started);
        }
        view
    }

    /// What was switched on in the demo, where it made no sound, must not reach a real output.
    pub fn hush_demo(&mut self) {
        if self.is_demo() {
            let settings = &mut self.setup.settings;
            (settings.send_ltc, settings.pass_programme) = (settings.mode == Mode::Generate, false);
        }
    }

    pub fn cautions(&self) -> Vec<Caution> {
        let passing = !self.is_app() || self.setup.settings.pass_programme;
        self.shown.status.cautions(&self.setup.settings, self.wrapper.channels().1, passing)
    }

    /// The time as it is shown, without padding.
    pub fn time_text(&self) -> Option<String> {
        let view = self.view();
        Some(self.setup.display.format.text(view.label?, view.rate?).trim().to_owned())
    }

    pub fn flash(&mut self, context: &Context, text: String) {
        self.memory.flash = Some((text, context.input(|input| input.time) + FLASH_SECONDS));
        context.request_repaint();
    }

    pub fn copy_time(&mut self, context: &Context) {
        if let Some(text) = self.time_text() {
            self.flash(context, format!("Copied {text}"));
            context.copy_text(text);
        }
    }

    pub fn mark(&mut self, context: &Context) {
        let Some(mut mark) = Mark::now(&self.view()) else {
            return self.flash(context, "There is no time to mark.".to_owned());
        };
        mark.locked &= !self.is_demo();
        self.flash(context, format!("Mark {} at {}", self.shown.marks.0.len() + 1, mark.label));
        self.requests.push(Request::Marks(MarkEdit::Add(mark)));
    }
}
