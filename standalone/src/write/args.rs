//! The options of `write`.

use std::path::PathBuf;

use biphase_dsp::ltc::{Flags, Generator, Rise, UserFormat};
use biphase_dsp::time::{Date, Rate, UserBits};
use jiff::Zoned;

use crate::pcm::Encoding;
use crate::typed;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase write reel1.wav --rate 25 --start 00:59:30:00 --duration 21m
  biphase write show.wav --rate 29.97df --start 1:00:00:00 --duration 1h30m --sample-rate 44.1k
  biphase write day.wav --rate 24 --start now --duration 12h --user-date today

The file holds nothing but code, which is loud: keep it away from speakers.")]
pub struct Args {
    /// The WAV file to make
    pub file: PathBuf,
    /// 23.976, 24, 25, 29.97, 29.97df, 30, 30df; as pairs 47.952, 48, 50, 59.94, 59.94df, 60
    #[arg(long, value_name = "R")]
    pub rate: Rate,
    /// The first frame, or now for the time of day
    #[arg(long, value_name = "TC|now")]
    pub start: String,
    /// The file's length: 90s, 10m, 1h30m, 250f or a time code
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub duration: String,
    /// From 16 to 384 kHz
    #[arg(long, value_name = "HZ", default_value = "48000", value_parser = typed::sample_rate)]
    pub sample_rate: u32,
    /// 16, 24 or float
    #[arg(long, value_name = "BITS", default_value = "24", value_parser = bit_depth)]
    pub bit_depth: Encoding,
    /// The peak level, from -90 to 0
    #[arg(long, value_name = "DBFS", default_value_t = Generator::DEFAULT_LEVEL_DB)]
    #[arg(allow_hyphen_values = true, value_parser = typed::level)]
    pub level: f32,
    #[command(flatten)]
    user: User,
    /// The rise time in microseconds: 45 meets the SMPTE and EBU rules, 25 the 1984 standard
    #[arg(long, value_name = "45|25", default_value = "45", value_parser = rise)]
    pub rise: Rise,
    /// A multiple of play speed, from 0.01 to 64; negative is reverse
    #[arg(long, value_name = "X", default_value = "1", allow_hyphen_values = true, value_parser = speed)]
    speed: f64,
    /// Count down from the start
    #[arg(long)]
    reverse: bool,
    /// Go on for one more bit, for readers that need to see past the last frame's end
    #[arg(long)]
    pub run_out: bool,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
}

// What to put in the user bits. A doc comment here would replace the command's help.
#[derive(clap::Args)]
pub struct User {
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

impl Args {
    /// Negative in reverse.
    pub fn speed(&self) -> f64 {
        if self.reverse { -self.speed.abs() } else { self.speed }
    }

    pub fn user_bits(&self) -> (UserBits, Flags) {
        self.user.bits()
    }
}

impl User {
    pub fn bits(&self) -> (UserBits, Flags) {
        let (bits, user_format) = match (self.user_text, self.user_date) {
            (Some(characters), _) => (characters, UserFormat::Characters),
            (_, Some(date)) => (date.user_bits(), UserFormat::Date),
            _ => (self.user_bits.unwrap_or_default(), UserFormat::Unspecified),
        };
        (bits, Flags { user_format, ..Flags::default() })
    }
}

fn bit_depth(text: &str) -> Result<Encoding, &'static str> {
    match text.to_lowercase().replace(['-', ' '], "").replace("bit", "").as_str() {
        "16" => Ok(Encoding::I16),
        "24" => Ok(Encoding::I24),
        "float" | "32" | "32f" | "f32" | "32float" => Ok(Encoding::F32),
        _ => Err("type 16, 24 or float"),
    }
}

fn rise(text: &str) -> Result<Rise, &'static str> {
    match text.trim_end_matches(['u', 'µ', 'μ', 's', ' ']).parse() {
        Ok(25) => Ok(Rise::Fast),
        Ok(40..=50) => Ok(Rise::Standard),
        _ => Err("type 45 for today's standard (40 to 50 µs), or 25 for that of 1984"),
    }
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let speed = text.trim_end_matches(['x', 'X', '×']).replace(',', ".").parse::<f64>().ok();
    speed
        .filter(|speed| (0.01..=64.0).contains(&speed.abs()))
        .ok_or("type a speed from 0.01 to 64, as in 0.5 or 2x")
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
