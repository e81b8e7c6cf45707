//! What the generator sends, and the key that starts it.

use biphase_control::{Start, Status, rate_name, today, user_text};
use biphase_dsp::engine::Settings;
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Date, Label, Rate, UserBits};
use egui::{Button, RichText, Ui, vec2};

use super::Controls;
use super::widgets::{captioned, key, keys, menu};
use crate::theme::{BLUE, CONTROL_HEIGHT, GLASS, RED};
use crate::{Request, Wrapper};

const FORMATS: [UserFormat; 3] = [UserFormat::Unspecified, UserFormat::Characters, UserFormat::Date];

pub(super) fn rate(ui: &mut Ui, settings: &mut Settings) {
    let choices = std::iter::once(None).chain(Rate::ALL.iter().copied().map(Some));
    let name = |rate: &Option<Rate>| rate.map_or("Auto".to_owned(), rate_name);
    captioned(ui, "RATE", |ui| menu(ui, "rate", 106.0, &mut settings.rate, choices, name));
}

impl Controls {
    pub(super) fn generator(
        &mut self,
        ui: &mut Ui,
        status: &Status,
        settings: &mut Settings,
        wrapper: Wrapper,
    ) -> Option<Request> {
        ui.add_enabled_ui(!status.started, |ui| {
            rate(ui, settings);
            self.start_field(ui, status.rate_to_send(settings), settings, wrapper);
        });
        captioned(ui, "USER BITS", |ui| self.user_bits_field(ui, settings));
        let Some(devices) = wrapper.devices() else {
            settings.free_run ^=
                captioned(ui, "WHEN STOPPED", |ui| key(ui, "Free run", settings.free_run).clicked());
            return None;
        };

        let start = if self.from_time_of_day { Start::TimeOfDay } else { Start::Preset(settings.start) };
        let (name, colour, request) = if status.started {
            ("Stop", RED, Request::Stop)
        } else {
            ("Start", BLUE, Request::Start(start))
        };
        let can_start = self.complaint().is_none() && (devices.output.channels > 0 || !settings.send_ltc);
        let size = vec2(ui.available_width().min(202.0), CONTROL_HEIGHT);
        ui.add_space(ui.available_width() - size.x);
        let button = Button::new(RichText::new(name).size(15.0).color(GLASS)).fill(colour);
        let pressed = captioned(ui, " ", |ui| {
            ui.add_enabled_ui(status.started || can_start, |ui| ui.add_sized(size, button).clicked()).inner
        });
        pressed.then_some(request)
    }

    fn start_field(&mut self, ui: &mut Ui, rate: Rate, settings: &mut Settings, wrapper: Wrapper) {
        let is_app = wrapper.devices().is_some();
        captioned(ui, if is_app { "START FROM" } else { "TIMELINE ZERO" }, |ui| {
            if is_app && keys(ui, &mut self.from_time_of_day, &[(true, "Clock"), (false, "Preset")]) {
                self.start = Default::default();
            }
            if !self.from_time_of_day {
                let parse = |text: &str| Label::parse(text, rate).map_err(|error| error.to_string());
                let typed =
                    self.start.show(ui, "Start time code", settings.start.nearest(rate).to_string(), parse);
                settings.start = typed.unwrap_or(settings.start);
            }
        });
    }

    pub(super) fn user_bits_field(&mut self, ui: &mut Ui, settings: &mut Settings) {
        let before = settings.flags.user_format;
        menu(ui, "user format", 72.0, &mut settings.flags.user_format, FORMATS, |format| {
            String::from(match format {
                UserFormat::Characters => "Text",
                UserFormat::Date => "Date",
                _ => "Hex",
            })
        });
        let format = settings.flags.user_format;
        if format != before {
            self.user_bits = Default::default();
            settings.user_bits = match format {
                UserFormat::Date => today().map(Date::user_bits).unwrap_or_default(),
                UserFormat::Characters if settings.user_bits.characters().is_none() => UserBits::default(),
                _ => settings.user_bits,
            };
        }
        let text = user_text(settings.user_bits, format).unwrap_or_else(|| settings.user_bits.to_string());
        let shown = text.split(" UTC").next().unwrap_or_default().trim_end().to_owned();
        let typed = self.user_bits.show(ui, "User bits", shown, |text| parse_user_bits(text, format));
        settings.user_bits = typed.unwrap_or(settings.user_bits);
    }
}

fn parse_user_bits(text: &str, format: UserFormat) -> Result<UserBits, String> {
    match format {
        UserFormat::Characters => UserBits::from_characters(text).map_err(|error| error.to_string()),
        UserFormat::Date => parse_date(text)
            .map(Date::user_bits)
            .ok_or_else(|| format!("\"{text}\" is not a date from 1970 to 2069; type it as 2026-12-31")),
        _ => text.parse::<UserBits>().map_err(|error| error.to_string()),
    }
}

fn parse_date(text: &str) -> Option<Date> {
    let fields: Vec<&str> = text.trim().split(['-', '/', '.', ' ']).collect();
    let [year, month, day] = fields[..] else { return None };
    let zone = today().and_then(Date::zone_minutes).unwrap_or(0);
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?, zone)
}
