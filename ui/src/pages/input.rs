//! Where code comes from, and how it is followed.

use std::time::Duration;

use biphase_control::{ChannelNames, rate_name};
use biphase_dsp::engine::{METERED_CHANNELS, Mode, Source};
use biphase_dsp::time::Rate;
use egui::{Ui, vec2};

use crate::pass::PanelPass;
use crate::widgets::{captioned, channel_meter, key, menu, row};

const FREEWHEEL_MS: [u64; 9] = [0, 200, 500, 1_000, 2_000, 5_000, 10_000, 60_000, 600_000];

impl PanelPass<'_> {
    pub(super) fn input_page(&mut self, ui: &mut Ui) {
        let follows = self.mode() != Mode::Generate;
        row(ui, |ui| {
            if self.is_app() {
                self.device_menu(ui, true);
            }
            if follows && self.setup.source() == Source::Ltc {
                self.input_channel(ui);
            }
            if follows && self.is_app() {
                self.midi_source(ui);
            }
            if !self.is_app() {
                self.timeline(ui);
            }
        });
        row(ui, |ui| {
            if follows {
                self.freewheel(ui);
            }
            if self.mode() == Mode::Read {
                self.frame_pairs(ui);
            }
            if self.is_app() {
                self.stream_format(ui);
            }
            if self.status.permit.programme {
                let mute = &mut self.setup.engine.mute_code;
                *mute ^= captioned(ui, "INCOMING CODE", |ui| key(ui, "Mute", *mute).clicked());
            }
        });
        if follows {
            row(ui, |ui| self.other_sources(ui));
        }
        self.all_meters(ui);
    }

    fn input_channel(&mut self, ui: &mut Ui) {
        let choices = std::iter::once(None).chain((0..self.channels().0).map(Some));
        let (side, settings) = (ChannelNames::input(&self.setup.engine), &mut self.setup.engine);
        let name = |channel: &Option<usize>| channel.map_or("Auto".to_owned(), |channel| side.long(channel));
        captioned(ui, "CHANNEL", |ui| menu(ui, "input channel", 108.0, &mut settings.input, choices, name));
    }

    /// Choosing a port makes it the source, unless MIDI Time Code is the backup.
    fn midi_source(&mut self, ui: &mut Ui) {
        let mut port = self.setup.mtc_in.clone();
        self.port_menu(ui, "MTC IN", "Off: read LTC", &mut port, self.status.midi_ports()[0]);
        self.setup.mtc_in = port;
    }

    fn freewheel(&mut self, ui: &mut Ui) {
        let choices = FREEWHEEL_MS.map(Duration::from_millis).into_iter().chain([Duration::MAX]);
        let name = |time: &Duration| match *time {
            Duration::ZERO => "None".to_owned(),
            Duration::MAX => "For ever".to_owned(),
            time => format!("{} s", time.as_millis() as f64 / 1e3),
        };
        let freewheel = &mut self.setup.engine.freewheel;
        captioned(ui, "FREEWHEEL", |ui| menu(ui, "freewheel", 108.0, freewheel, choices, name));
    }

    /// The signal cannot tell 50 from 25, nor MTC 29.97 from 30. Reading can be told no other rate.
    fn frame_pairs(&mut self, ui: &mut Ui) {
        let (is_midi, settings) = (self.setup.source() != Source::Ltc, &mut self.setup.engine);
        let is_hidden = |rate: &Rate| rate.carrier() != *rate || is_midi && rate.is_pulled_down();
        let choices = std::iter::once(None).chain(Rate::ALL.iter().copied().filter(is_hidden).map(Some));
        let name = |rate: &Option<Rate>| rate.filter(is_hidden).map_or("As sent".to_owned(), rate_name);
        captioned(ui, "SHOW AS", |ui| menu(ui, "frame pairs", 116.0, &mut settings.rate, choices, name));
    }

    /// How far the incoming code is from the host's timeline, and the key that makes them agree.
    fn timeline(&mut self, ui: &mut Ui) {
        let found = self.status.timeline_start();
        captioned(ui, "CODE AT TIMELINE ZERO", |ui| {
            let take =
                ui.add_enabled_ui(found.is_some(), |ui| key(ui, "Take as start", false).clicked()).inner;
            let Some((start, trim)) = found else {
                ui.weak(" Play the host over code.");
                return;
            };
            ui.label(format!(" {start} {:+.2} ms", trim.seconds() * 1e3));
            if take {
                (self.setup.engine.start, self.setup.engine.trim) = (start, trim);
            }
        });
    }

    /// Every input, eight to a row.
    fn all_meters(&mut self, ui: &mut Ui) {
        let (side, count) =
            (ChannelNames::input(&self.setup.engine), self.channels().0.min(METERED_CHANNELS));
        let width = (ui.available_width() - 7.0 * 8.0) / 8.0;
        ui.add_space(4.0);
        for first in (0..count).step_by(8) {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 8.0;
                for channel in first..count.min(first + 8) {
                    channel_meter(
                        ui,
                        vec2(width, 28.0),
                        &side.short(channel),
                        &self.status.engine.meters,
                        channel,
                    );
                }
            });
        }
    }
}
