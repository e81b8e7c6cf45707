//! What is sent, and where.

use biphase_control::{MAX_TRIM_MS, MidiPort, MidiPorts, Side, offset_text, parse_offset, rate_name};
use biphase_dsp::engine::Mode;
use biphase_dsp::time::{Position, Rate};
use egui::{DragValue, Ui};

use crate::desk::Desk;
use crate::widgets::{captioned, key, keys, menu, number, row};
use crate::{LEVELS_DB, Request};

impl<'a> Desk<'a> {
    pub(super) fn output_page(&mut self, ui: &mut Ui) {
        let makes_code = self.mode() != Mode::Read;
        row(ui, |ui| {
            if let Some(devices) = self.devices() {
                self.device_menu(ui, "OUTPUT DEVICE", &devices.output, Request::Output);
            }
            if makes_code {
                self.code_channel(ui);
            }
            if self.is_app() {
                self.programme_key(ui);
            }
        });
        if makes_code {
            row(ui, |ui| self.content(ui));
        }
        row(ui, |ui| self.links(ui));
        self.caution_lines(ui);
    }

    pub(super) fn programme_key(&mut self, ui: &mut Ui) {
        let passes = &mut self.setup.settings.pass_programme;
        *passes ^= captioned(ui, "PROGRAMME", |ui| key(ui, "Pass through", *passes).clicked());
    }

    fn code_channel(&mut self, ui: &mut Ui) {
        let (side, settings) = (Side::output(&self.setup.settings), &mut self.setup.settings);
        let choices = 0..self.wrapper.channels().1;
        captioned(ui, "CODE ON", |ui| {
            menu(ui, "output channel", 108.0, &mut settings.output, choices, |&at| side.long(at))
        });
        let level = DragValue::new(&mut settings.level_db).range(LEVELS_DB).speed(0.1).fixed_decimals(1);
        captioned(ui, "LEVEL", |ui| number(ui, "level", level.suffix(" dBFS")));
    }

    fn content(&mut self, ui: &mut Ui) {
        let choices = std::iter::once(None).chain(Rate::ALL.iter().copied().map(Some));
        let name = |rate: &Option<Rate>| rate.map_or("Auto".to_owned(), rate_name);
        ui.add_enabled_ui(!self.shown.status.started, |ui| {
            captioned(ui, "RATE", |ui| menu(ui, "rate", 108.0, &mut self.setup.settings.rate, choices, name));
        });
        let generates = self.mode() == Mode::Generate;
        if !generates {
            self.offset(ui);
        }
        captioned(ui, "USER BITS", |ui| {
            if !generates {
                keys(ui, &mut self.setup.settings.pass_user_bits, &[(true, "Pass"), (false, "Replace")]);
            }
            if generates || !self.setup.settings.pass_user_bits {
                self.user_bits(ui);
            }
        });
        if generates && !self.is_app() {
            let free_run = &mut self.setup.settings.free_run;
            *free_run ^= captioned(ui, "WHEN STOPPED", |ui| key(ui, "Free run", *free_run).clicked());
        }
    }

    fn offset(&mut self, ui: &mut Ui) {
        let (status, settings) = (&self.shown.status, &mut self.setup.settings);
        let (rate, is_known) =
            (status.rate_to_send(settings), settings.rate.or(status.view(settings).rate).is_some());
        // An hour of time code is 3.6 s longer at 29.97 than at 25.
        let parse = |text: &str| match parse_offset(text, rate).map_err(|error| error.to_string())? {
            offset if is_known || offset == Position::ZERO => Ok(offset),
            _ => Err("an offset needs a rate: choose one, or wait for code".to_owned()),
        };
        let shown = offset_text(settings.offset, rate);
        let typed = captioned(ui, "OFFSET", |ui| self.memory.fields.show(ui, "Offset", 112.0, shown, parse));
        settings.offset = typed.unwrap_or(settings.offset);
    }

    fn links(&mut self, ui: &mut Ui) {
        let (ports, links) = (self.midi_ports(), &mut self.setup.links);
        self.requests.extend(port_menu(ui, "MTC OUT", "Off", &mut links.mtc_out, &ports.outputs));

        // An empty field sends nothing.
        let shown = links.art_net.map(String::from).unwrap_or_default();
        let parse = |text: &str| (!text.trim().is_empty()).then(|| text.parse()).transpose();
        let typed = captioned(ui, "ART-NET TO", |ui| {
            self.memory.fields.show(ui, "Art-Net address", 176.0, shown, parse)
        });
        links.art_net = typed.unwrap_or(links.art_net);

        let mut trim = self.setup.settings.trim.seconds() * 1e3;
        let field = DragValue::new(&mut trim).range(-MAX_TRIM_MS..=MAX_TRIM_MS).speed(0.02).fixed_decimals(2);
        if captioned(ui, "SEND EARLY BY", |ui| number(ui, "trim", field.suffix(" ms"))).changed() {
            self.setup.settings.trim = Position::from_seconds(trim / 1e3);
        }
    }

    pub(super) fn midi_ports(&self) -> &'a MidiPorts {
        self.devices().and_then(|all| all.midi_ports.as_ref()).unwrap_or(&self.shown.notes.midi_ports)
    }
}

pub(super) fn port_menu(
    ui: &mut Ui,
    caption: &str,
    off: &str,
    port: &mut Option<MidiPort>,
    names: &[String],
) -> Option<Request> {
    let named = names.iter().cloned().map(MidiPort::Named);
    let choices =
        [None].into_iter().chain(cfg!(unix).then_some(MidiPort::Virtual).into_iter().chain(named).map(Some));
    let name = |port: &Option<MidiPort>| port.as_ref().map_or(off.to_owned(), MidiPort::to_string);
    let button = captioned(ui, caption, |ui| menu(ui, caption, 190.0, port, choices, name));
    button.clicked().then_some(Request::FindMidiPorts)
}
