//! Where the time is sent other than as LTC: a way to add a destination of each protocol, and the list.

use biphase_control::outputs::{Destination, PROTOCOLS, Protocol};
use biphase_control::typed;
use biphase_dsp::time::{Position, Rate};
use egui::{Label, RichText, Ui, vec2};

use super::devices::port_name;
use crate::pass::PanelPass;
use crate::theme::{CAPTION, CONTROL_HEIGHT};
use crate::widgets::{captioned, described, key};

impl PanelPass<'_> {
    /// Those that `are_time_code` are on the Output page, and those for cues on the Show page.
    pub(super) fn new_destinations(&mut self, ui: &mut Ui, are_time_code: bool) {
        for &protocol in PROTOCOLS.iter().filter(|protocol| protocol.has_offset == are_time_code) {
            let new =
                if protocol.is_midi { self.new_port(ui, protocol) } else { self.new_address(ui, protocol) };
            let is_known =
                |new: &Destination| self.setup.destinations.iter().any(|old| old.collides_with(new));
            self.setup.destinations.extend(new.filter(|new| !is_known(new)));
        }
    }

    fn new_port(&mut self, ui: &mut Ui, protocol: &'static Protocol) -> Option<Destination> {
        let mut port = None;
        self.port_menu(ui, protocol.caption, "Add a port", &mut port, self.status.midi_ports()[1]);
        Some(Destination { protocol, address: port?.to_string(), offset: Position::ZERO })
    }

    fn new_address(&mut self, ui: &mut Ui, protocol: &'static Protocol) -> Option<Destination> {
        let rate = self.known_rate();
        let parse = |text: &str| {
            (!text.trim().is_empty()).then(|| Destination::parse(protocol, text, rate)).transpose()
        };
        captioned(ui, protocol.caption, |ui| {
            self.memory.fields.show_empty(ui, protocol.caption, 176.0, "Add an address", parse)
        })?
    }

    pub(super) fn destination_lines(&mut self, ui: &mut Ui, are_time_code: bool) {
        let mut removed = None;
        for index in 0..self.setup.destinations.len() {
            let Destination { protocol, address, offset } = self.setup.destinations[index].clone();
            if protocol.has_offset != are_time_code {
                continue;
            }
            let name =
                address.parse().ok().filter(|_| protocol.is_midi).map_or(address, |port| port_name(&port));
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 8.0;
                let mut cell = |width: f32, text: RichText| {
                    let layout = egui::Layout::left_to_right(egui::Align::Center);
                    ui.allocate_ui_with_layout(vec2(width, CONTROL_HEIGHT), layout, |ui| {
                        ui.set_min_width(width);
                        ui.add(Label::new(text).truncate());
                    });
                };
                cell(70.0, RichText::new(protocol.lamp).color(CAPTION));
                cell(250.0, RichText::new(&name));
                if are_time_code {
                    cell(52.0, RichText::new("offset").color(CAPTION));
                    let typed =
                        self.offset_field(ui, &format!("Offset of destination {}", index + 1), offset);
                    self.setup.destinations[index].offset = typed.unwrap_or(offset);
                }
                let remove = key(ui, "×", false);
                described(ui, &remove, egui::accesskit::Role::Button, &format!("Remove {name}"));
                removed = removed.or(remove.clicked().then_some(index));
            });
        }
        if let Some(index) = removed {
            self.setup.destinations.remove(index);
        }
    }

    /// A field that takes time code once the rate is known, and seconds always.
    pub(super) fn offset_field(&mut self, ui: &mut Ui, name: &str, offset: Position) -> Option<Position> {
        let (rate, shown) = (self.known_rate(), typed::offset_text(offset, self.status.rate_to_send()));
        self.memory.fields.show(ui, name, 112.0, shown, |text| typed::offset(text, rate))
    }

    pub(super) fn known_rate(&self) -> Option<Rate> {
        self.setup.engine.rate.or(self.status.view().rate)
    }
}
