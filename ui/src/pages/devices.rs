//! The menus of the app's audio devices and MIDI ports.

use biphase_control::{Command, MidiPort};
use egui::Ui;

use crate::pass::PanelPass;
use crate::widgets::{captioned, menu};

const SAMPLE_RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BUFFERS: [u32; 7] = [64, 128, 256, 512, 1024, 2048, 4096];

impl PanelPass<'_> {
    pub(super) fn device_menu(&mut self, ui: &mut Ui, is_input: bool) {
        let (audio, setup) = (&self.status.audio, &mut self.setup.audio);
        let (caption, device, asked) = if is_input {
            ("INPUT DEVICE", &audio.input, &mut setup.input)
        } else {
            ("OUTPUT DEVICE", &audio.output, &mut setup.output)
        };
        let (mut chosen, choices) = (device.current.clone(), device.names.iter().cloned().map(Some));
        let name = |name: &Option<String>| name.clone().unwrap_or_else(|| "No device".to_owned());
        if captioned(ui, caption, |ui| menu(ui, caption, 380.0, &mut chosen, choices, name)).clicked() {
            self.commands.push(Command::Rescan);
        }
        if chosen != device.current {
            // The menu has the devices of every host.
            (*asked, setup.host, self.setup.demo) = (chosen, None, false);
        }
    }

    /// They hold for both devices. A change opens those again, so it waits while code or a take runs.
    pub(super) fn stream_format(&mut self, ui: &mut Ui) {
        let (is_busy, audio) =
            (self.status.permit.is_started || self.setup.record.armed, &mut self.setup.audio);
        let mut choose = |caption, value: &mut Option<u32>, choices: &[u32], name: fn(u32) -> String| {
            let choices = std::iter::once(None).chain(choices.iter().copied().map(Some));
            let name = |value: &Option<u32>| value.map_or("Auto".to_owned(), name);
            ui.add_enabled_ui(!is_busy, |ui| {
                captioned(ui, caption, |ui| menu(ui, caption, 116.0, value, choices, name))
            });
        };
        choose("SAMPLE RATE", &mut audio.sample_rate, &SAMPLE_RATES, |hertz| {
            format!("{} kHz", f64::from(hertz) / 1e3)
        });
        choose("BUFFER", &mut audio.buffer, &BUFFERS, |samples| samples.to_string());
    }

    /// A menu of our own port and those with `names`. It says `none` while `port` is that.
    pub(super) fn port_menu(
        &mut self,
        ui: &mut Ui,
        caption: &str,
        none: &str,
        port: &mut Option<MidiPort>,
        names: &[String],
    ) {
        let named = names.iter().cloned().map(MidiPort::Named);
        let choices = [None]
            .into_iter()
            .chain(cfg!(unix).then_some(MidiPort::Virtual).into_iter().chain(named).map(Some));
        let name = |port: &Option<MidiPort>| port.as_ref().map_or(none.to_owned(), port_name);
        if captioned(ui, caption, |ui| menu(ui, caption, 190.0, port, choices, name)).clicked() {
            self.commands.push(Command::Rescan);
        }
    }
}

pub(super) fn port_name(port: &MidiPort) -> String {
    if *port == MidiPort::Virtual { "Virtual port".to_owned() } else { port.to_string() }
}
