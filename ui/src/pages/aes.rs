//! The patch: each AES/EBU pair with its meters, and the four programme channels.

use biphase_control::{ChannelNames, status_text, typed};
use biphase_dsp::aes::{Allocation, PairMode, Patch, Subframe};
use egui::{Label, RichText, Ui, vec2};

use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION, CONTROL_HEIGHT, TEXT};
use crate::widgets::{captioned, channel_meter, key, keys, menu, row};

impl PanelPass<'_> {
    pub(super) fn aes_page(&mut self, ui: &mut Ui) {
        row(ui, |ui| self.patch_choices(ui));
        let Some(mut patch) = self.setup.engine.patch else {
            ui.weak("With no patch, each output repeats the input of the same number.");
            return;
        };
        ui.spacing_mut().item_spacing = vec2(6.0, 3.0);
        for line in 0..4 {
            ui.horizontal(|ui| {
                self.pair(ui, &mut patch, line);
                self.programme_channel(ui, &mut patch, line);
            });
        }
        ui.add_space(2.0);
        ui.horizontal(|ui| self.pasted_status(ui, &mut patch));
        self.setup.engine.patch = Some(patch);
        self.caution_lines(ui);
    }

    fn patch_choices(&mut self, ui: &mut Ui) {
        let ((inputs, outputs), is_app, settings) = (self.channels(), self.is_app(), &mut self.setup.engine);
        let mut size = settings.patch.map(|patch| patch.four_inputs);
        if captioned(ui, "AES INPUTS", |ui| {
            keys(ui, &mut size, &[(None, "Off"), (Some(false), "Two"), (Some(true), "Four")])
        }) {
            settings.patch = size.map(|four_inputs| {
                let mut patch = settings.patch.unwrap_or_default();
                patch.four_inputs = four_inputs;
                patch
            });
        }
        let number = |channel: &usize| format!("Channel {}", channel + 1);
        captioned(ui, "INPUT 1A IS", |ui| {
            menu(ui, "input 1A", 120.0, &mut settings.input_1a, 0..inputs, number)
        });
        captioned(ui, "OUTPUT 1A IS", |ui| {
            menu(ui, "output 1A", 120.0, &mut settings.output_1a, 0..outputs.max(inputs), number)
        });
        if let Some(patch) = &mut settings.patch {
            let choices = std::iter::once(None).chain(Allocation::all().map(Some));
            let name = |allocation: &Option<Allocation>| {
                allocation.map_or("None".to_owned(), |named| spaced(&named))
            };
            captioned(ui, "ALLOCATION", |ui| {
                menu(ui, "allocation", 184.0, &mut patch.allocation, choices, name)
            });
        }
        if is_app {
            self.programme_key(ui);
        }
    }

    fn pair(&mut self, ui: &mut Ui, patch: &mut Patch, pair: usize) {
        const WIDTH: f32 = 184.0 + 2.0 * (6.0 + 110.0);
        let subframes: Vec<_> = patch.subframes().skip(2 * pair).take(2).collect();
        if subframes.is_empty() {
            ui.allocate_space(vec2(WIDTH, CONTROL_HEIGHT));
            return;
        }
        menu(
            ui,
            &format!("mode of input {}", pair + 1),
            184.0,
            &mut patch.modes[pair],
            PairMode::ALL,
            spaced,
        );
        for subframe in subframes {
            let channel = ChannelNames::input(&self.setup.engine).channel(subframe);
            channel_meter(
                ui,
                vec2(110.0, CONTROL_HEIGHT),
                &subframe.to_string(),
                &self.status.engine.meters,
                channel,
            );
        }
    }

    fn programme_channel(&mut self, ui: &mut Ui, patch: &mut Patch, index: usize) {
        let (channel, settings, (inputs, outputs)) =
            (patch.programme()[index], &self.setup.engine, self.channels());
        let choose = |ui: &mut Ui, what: &str, chosen: &mut Option<Subframe>, now: Subframe, count: usize| {
            let choices = std::iter::once(None).chain((0..count).map_while(Subframe::from_index).map(Some));
            let is_usual = chosen.is_none();
            let name = |choice: &Option<Subframe>| match choice {
                Some(subframe) => format!("{subframe}*"),
                None if is_usual => now.to_string(),
                None => "Default".to_owned(),
            };
            menu(ui, &format!("{what} of channel {}", index + 1), 70.0, chosen, choices, name);
        };
        ui.add_space(18.0);
        choose(
            ui,
            "source",
            &mut patch.sources[index],
            channel.source,
            inputs.saturating_sub(settings.input_1a),
        );
        let name = RichText::new(format!("▶ {} ▶", channel.name.unwrap_or("blank")));
        ui.add_sized(
            vec2(176.0, CONTROL_HEIGHT),
            Label::new(name.color(if channel.name.is_some() { TEXT } else { CAPTION })),
        );
        let outputs =
            if outputs == 0 { patch.subframes().count() } else { outputs.saturating_sub(settings.output_1a) };
        choose(ui, "destination", &mut patch.destinations[index], channel.destination, outputs);
    }

    /// Neither devices nor hosts deliver channel status, so it is pasted.
    fn pasted_status(&mut self, ui: &mut Ui, patch: &mut Patch) {
        let (memory, pairs) = (&mut *self.memory, patch.subframes().count() / 2);
        memory.status_pair = memory.status_pair.min(pairs - 1);
        menu(ui, "input for status", 184.0, &mut memory.status_pair, 0..pairs, |pair| {
            format!("Status of input {}", pair + 1)
        });
        let parse = |text: &str| (!text.trim().is_empty()).then(|| typed::channel_status(text)).transpose();
        if let Some(Some(status)) = memory.fields.show(ui, "Channel status", 226.0, "", parse) {
            (patch.modes[memory.status_pair], memory.status_said) = (status.mode, status_text(&status));
        }
        let said = if memory.status_said.is_empty() {
            "Paste what amixer or iecset prints."
        } else {
            &memory.status_said
        };
        ui.add_space(18.0);
        ui.add(Label::new(RichText::new(said).size(12.0).color(CAPTION)).truncate());
    }

    /// Each warning about the routing, with a key that takes the free channel that it offers.
    pub(super) fn caution_lines(&mut self, ui: &mut Ui) {
        for caution in self.status.cautions() {
            ui.horizontal(|ui| {
                if let Some(free) = caution.free_output {
                    let name =
                        format!("Send code on {}", ChannelNames::output(&self.setup.engine).short(free));
                    if key(ui, &name, false).clicked() {
                        self.setup.engine.output = free;
                    }
                }
                ui.add(Label::new(RichText::new(caution.text).color(AMBER)).truncate());
            });
        }
    }
}

/// `two-channel` as `Two channel`.
fn spaced(name: &impl ToString) -> String {
    let name = name.to_string().replace('-', " ").replace(" sap", " and SAP");
    name[..1].to_uppercase() + &name[1..]
}
