//! The options that fill the user bits.

use biphase_dsp::ltc::{Flags, UserFormat};
use biphase_dsp::time::{Date, UserBits};
use jiff::Zoned;

// What to put in the user bits. A doc comment here would replace the command's help.
#[derive(clap::Args)]
pub struct UserBitsArgs {
    /// User bits as up to eight hex digits, group 8 first
    #[arg(long, value_name = "HEX", group = "user")]
    user_bits: Option<UserBits>,
    /// User bits as up to four ASCII characters
    #[arg(long, value_name = "TEXT", group = "user", value_parser = UserBits::from_characters)]
    user_text: Option<UserBits>,
    /// User bits as a date and zone: today, 2026-12-31 (in the local zone) or 2026-12-31+01:00
    #[arg(long, value_name = "DATE", group = "user", value_parser = date)]
    user_date: Option<Date>,
}

impl UserBitsArgs {
    pub fn bits(&self) -> (UserBits, Flags) {
        let (bits, user_format) = match (self.user_text, self.user_date) {
            (Some(characters), _) => (characters, UserFormat::Characters),
            (_, Some(date)) => (date.user_bits(), UserFormat::Date),
            _ => (self.user_bits.unwrap_or_default(), UserFormat::Unspecified),
        };
        (bits, Flags { user_format, ..Flags::default() })
    }
}

fn date(text: &str) -> Result<Date, &'static str> {
    let text = text.trim().to_uppercase().replace(['/', '.'], "-");
    let (day, zone) = match text.strip_prefix("TODAY") {
        Some(zone) => (Some(Zoned::now().date()), zone),
        None => text.split_at_checked(10).map_or((None, ""), |(day, zone)| (day.parse().ok(), zone)),
    };
    let day = day.ok_or("type today, or a day as in 2026-12-31, with a zone such as +01:00 if you wish")?;
    let minutes = match zone.trim() {
        "" => day
            .at(12, 0, 0, 0)
            .to_zoned(jiff::tz::TimeZone::system())
            .ok()
            .map(|noon| noon.offset().seconds() / 60),
        "Z" | "UTC" => Some(0),
        zone => zone_minutes(zone.trim_start_matches("UTC")),
    };
    let minutes = minutes.ok_or("type the zone as in +01:00, -0530 or UTC")?;
    Date::new(day.year() as u16, day.month() as u8, day.day() as u8, minutes as i16)
        .ok_or("time code can carry the years 1970 to 2069, and zones of whole or half hours from -12 to +13")
}

fn zone_minutes(text: &str) -> Option<i32> {
    let (sign, digits) =
        text.strip_prefix('+').map(|rest| (1, rest)).or(text.strip_prefix('-').map(|rest| (-1, rest)))?;
    let digits = digits.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) = if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    (hours < 24 && minutes < 60).then_some(sign * (hours * 60 + minutes))
}
