//! Where cues go, where OSC is listened for, and the web page with its QR code.

use std::net::{Ipv4Addr, SocketAddr};

use biphase_control::typed;
use egui::{Color32, Label, Rect, RichText, Sense, Ui, Vec2, vec2};
use qrcodegen::{QrCode, QrCodeEcc};

use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION};
use crate::widgets::{captioned, described, keys, menu, row};

const WEB_PORT: u16 = 8080;
const QR_SIZE: f32 = 184.0;
/// The white modules that a reader needs round a code.
const QUIET_ZONE: i32 = 4;

impl PanelPass<'_> {
    pub(super) fn connections_part(&mut self, ui: &mut Ui) {
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(ui.available_width() - QR_SIZE - 48.0);
                row(ui, |ui| self.web_choices(ui));
                row(ui, |ui| self.osc_in(ui));
                row(ui, |ui| {
                    self.new_destinations(ui, false);
                    let name = |rate: &u32| match rate {
                        0 => "Never".to_owned(),
                        60 => "Each frame".to_owned(),
                        rate => format!("{rate} a second"),
                    };
                    let rate = &mut self.setup.remote.osc_rate;
                    captioned(ui, "TIME OVER OSC", |ui| {
                        menu(ui, "OSC rate", 140.0, rate, [0, 1, 2, 5, 10, 60], name)
                    });
                });
                self.destination_lines(ui, false);
            });
            ui.vertical(|ui| self.web_address(ui));
        });
    }

    /// A field for an address to listen on, which is off while it is empty.
    pub(super) fn listening_field(
        &mut self,
        ui: &mut Ui,
        name: &str,
        hint: &str,
        now: Option<SocketAddr>,
        usual_port: Option<u16>,
    ) -> Option<SocketAddr> {
        let parse = |text: &str| {
            let is_off = ["", "off"].contains(&&*text.trim().to_lowercase());
            (!is_off).then(|| typed::listening_address(text, usual_port)).transpose()
        };
        let shown = now.map(|address| address.to_string()).unwrap_or_default();
        self.memory.fields.field(ui, name, 176.0, [&shown, hint], parse).unwrap_or(now)
    }

    fn web_choices(&mut self, ui: &mut Ui) {
        let web = self.setup.remote.web;
        let mut is_shared = web.map(|address| !address.ip().is_loopback());
        let choices = [(None, "Off"), (Some(false), "This computer"), (Some(true), "Network")];
        if captioned(ui, "WEB PAGE FOR", |ui| keys(ui, &mut is_shared, &choices)) {
            let (ips, port) =
                ([Ipv4Addr::LOCALHOST, Ipv4Addr::UNSPECIFIED], web.map_or(WEB_PORT, |it| it.port()));
            self.setup.remote.web = is_shared.map(|is_shared| (ips[usize::from(is_shared)], port).into());
        }
        let web = self.setup.remote.web;
        self.setup.remote.web =
            captioned(ui, "SERVED AT", |ui| self.listening_field(ui, "Web address", "Off", web, None));
    }

    fn osc_in(&mut self, ui: &mut Ui) {
        let now = self.setup.remote.osc_in;
        self.setup.remote.osc_in =
            captioned(ui, "OSC IN", |ui| self.listening_field(ui, "OSC in", "Off, or a port", now, None));
        let remote = &mut self.setup.remote;
        let allowed: Vec<_> = remote.osc_allowed.iter().map(ToString::to_string).collect();
        captioned(ui, "ONLY FROM", |ui| {
            let typed = self.memory.fields.field(
                ui,
                "OSC senders",
                190.0,
                [&allowed.join(", "), "Any sender"],
                typed::networks,
            );
            typed.into_iter().for_each(|typed| remote.osc_allowed = typed);
            let is_open =
                remote.osc_in.is_some_and(|it| !it.ip().is_loopback()) && remote.osc_allowed.is_empty();
            ui.add(
                Label::new(RichText::new(" OSC has no password.").color(if is_open {
                    AMBER
                } else {
                    CAPTION
                }))
                .truncate(),
            );
        });
    }

    fn web_address(&mut self, ui: &mut Ui) {
        let (addresses, chosen) = (&self.status.listening.web, &mut self.memory.web_address);
        *chosen = (*chosen).min(addresses.len().saturating_sub(1));
        let Some(address) = addresses.get(*chosen) else { return };
        let url = format!("http://{address}/");
        if address.ip().is_loopback() {
            ui.label(RichText::new("A phone cannot reach this.").size(12.0).color(CAPTION));
        }
        qr_code(ui, &url);
        if addresses.len() > 1 {
            menu(ui, "address in the code", QR_SIZE, chosen, 0..addresses.len(), |&at| {
                addresses[at].to_string()
            });
        } else {
            ui.add(Label::new(RichText::new(url).size(12.0)).selectable(true));
        }
    }
}

/// Each module is a whole number of pixels, or seams would show between them.
fn qr_code(ui: &mut Ui, url: &str) {
    let Ok(code) = QrCode::encode_text(url, QrCodeEcc::Medium) else { return };
    let (modules, scale) = (code.size() + 2 * QUIET_ZONE, ui.pixels_per_point());
    let module = (QR_SIZE * scale / modules as f32).floor().max(1.0) / scale;
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(module * modules as f32), Sense::hover());
    described(ui, &response, egui::accesskit::Role::Image, &format!("QR code of {url}"));
    let (corner, mut mesh) = ((rect.min * scale).round() / scale, egui::Mesh::default());
    mesh.add_colored_rect(Rect::from_min_size(corner, rect.size()), Color32::WHITE);
    for (x, y) in (0..code.size())
        .flat_map(|y| (0..code.size()).map(move |x| (x, y)))
        .filter(|&(x, y)| code.get_module(x, y))
    {
        let place = vec2((x + QUIET_ZONE) as f32, (y + QUIET_ZONE) as f32) * module;
        mesh.add_colored_rect(Rect::from_min_size(corner + place, Vec2::splat(module)), Color32::BLACK);
    }
    ui.painter().add(mesh);
}
