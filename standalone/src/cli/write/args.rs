//! The options of `write`.

use std::path::PathBuf;

use biphase_control::typed;
use biphase_dsp::ltc::{Generator, Rise};
use biphase_dsp::time::Rate;
use biphase_media::pcm::Encoding;

use crate::cli::user_bits::UserBitsArgs;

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
    pub user: UserBitsArgs,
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

impl Args {
    /// Negative in reverse.
    pub fn speed(&self) -> f64 {
        if self.reverse { -self.speed.abs() } else { self.speed }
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
