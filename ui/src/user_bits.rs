//! The user bits to send, as hex, characters or a date.

use biphase_control::{today, user_text};
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Date, UserBits};
use egui::Ui;

use crate::pass::PanelPass;
use crate::widgets::menu;

const FIELD: &str = "User bits";
const FORMATS: [UserFormat; 3] = [UserFormat::Unspecified, UserFormat::Characters, UserFormat::Date];

impl PanelPass<'_> {
    pub fn user_bits(&mut self, ui: &mut Ui) {
        let (settings, fields) = (&mut self.setup.engine, &mut self.memory.fields);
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
            fields.forget(FIELD);
            settings.user_bits = match format {
                UserFormat::Date => today().map(Date::user_bits).unwrap_or_default(),
                UserFormat::Characters if settings.user_bits.characters().is_none() => UserBits::default(),
                _ => settings.user_bits,
            };
        }
        let text = user_text(settings.user_bits, format).unwrap_or_else(|| settings.user_bits.to_string());
        let shown = text.split(" UTC").next().unwrap_or_default().trim_end().to_owned();
        let typed = fields.show(ui, FIELD, 104.0, shown, |text| parse_user_bits(text, format));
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
