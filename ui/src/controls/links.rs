//! MIDI Time Code and Art-Net.

use biphase_control::{Links, MidiPort};
use biphase_dsp::engine::{Settings, Source};
use egui::Ui;

use super::Controls;
use super::widgets::{captioned, menu};
use crate::Request;

pub(super) fn mtc_out(ui: &mut Ui, links: &mut Links, names: &[String]) -> Option<Request> {
    port(ui, "MTC OUT", "Off", &mut links.mtc_out, names)
}

/// Choosing a port makes it the source.
pub(super) fn source(
    ui: &mut Ui,
    settings: &mut Settings,
    links: &mut Links,
    names: &[String],
) -> Option<Request> {
    let request = port(ui, "MTC IN", "Off: read LTC", &mut links.mtc_in, names);
    settings.source = if links.mtc_in.is_some() { Source::Mtc } else { Source::Ltc };
    request
}

fn port(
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
    let button = captioned(ui, caption, |ui| menu(ui, caption, 144.0, port, choices, name));
    button.clicked().then_some(Request::FindMidiPorts)
}

impl Controls {
    /// An empty field sends nothing.
    pub(super) fn art_net_field(&mut self, ui: &mut Ui, links: &mut Links) {
        let shown = links.art_net.map(String::from).unwrap_or_default();
        let parse = |text: &str| (!text.trim().is_empty()).then(|| text.parse()).transpose();
        let typed = captioned(ui, "ART-NET TO", |ui| self.art_net.show(ui, "Art-Net address", shown, parse));
        links.art_net = typed.unwrap_or(links.art_net);
    }
}
