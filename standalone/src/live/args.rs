//! The flags of `live`.

use std::time::Duration;

use biphase_control::Start;
use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::time::{Label, Rate, UserBits};

use crate::devices::parse_host;
use crate::typed::{self, Channel};

#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  \
    biphase live --input scarlett --channel 2\n  \
    biphase live --host jack --mode generate --rate 25 --start now --terminal\n  \
    biphase live --json --seconds 5")]
pub struct Args {
    /// The audio host: jack, alsa, pulseaudio, ... [default: the first that has a device]
    #[arg(long, value_parser = parse_host)]
    pub(super) host: Option<cpal::HostId>,
    /// The device to read: its name, or a part of it. See `biphase devices`
    #[arg(long, value_name = "DEVICE")]
    pub(super) input: Option<String>,
    /// The device to send to
    #[arg(long, value_name = "DEVICE")]
    pub(super) output: Option<String>,
    /// The channel to read, from 1 [default: auto]
    #[arg(long, value_name = "N|auto", value_parser = typed::channel)]
    channel: Option<Channel>,
    /// The channel to send on, from 1 [default: 1]
    #[arg(long, value_name = "N", value_parser = output_channel)]
    out_channel: Option<usize>,
    /// Read code, or send it at once [default: read]
    #[arg(long, ignore_case = true)]
    mode: Option<ModeName>,
    /// The rate to send [default: 25]. Reading needs one only for frame pairs, such as 50
    #[arg(long)]
    rate: Option<Rate>,
    /// The first time code to send, or "now" for the time of day [default: now]
    #[arg(long, value_name = "TC|now")]
    start: Option<String>,
    /// The peak level to send [default: -18]
    #[arg(long, value_name = "DBFS", allow_hyphen_values = true, value_parser = typed::level)]
    level: Option<f32>,
    /// The user bits to send, as up to eight hex digits
    #[arg(long, value_name = "HEX")]
    user_bits: Option<UserBits>,
    /// Show the time code on the terminal, with no window
    #[arg(long, conflicts_with = "json")]
    pub(super) terminal: bool,
    /// Print a JSON object a line, with no window
    #[arg(long)]
    pub(super) json: bool,
    /// End after this long. If reading found no code, the exit status is 1
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub(super) seconds: Option<Duration>,
    /// Read Biphase's own generator, and open no device
    #[arg(long, conflicts_with_all = ["host", "input", "output"])]
    pub(super) demo: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ModeName {
    Read,
    Generate,
}

impl Args {
    pub(super) fn settings(&self) -> anyhow::Result<(Settings, Start)> {
        let mut settings = Settings::default();
        settings.mode = match self.mode {
            None | Some(ModeName::Read) => Mode::Read,
            Some(ModeName::Generate) => Mode::Generate,
        };
        settings.input = self.channel.and_then(Channel::index);
        settings.output = self.out_channel.unwrap_or(settings.output);
        settings.rate = self.rate.or((settings.mode == Mode::Generate).then_some(Rate::Fps25));
        settings.level_db = self.level.unwrap_or(settings.level_db);
        settings.user_bits = self.user_bits.unwrap_or_default();
        let Some(text) = self.start.as_ref().filter(|text| !text.trim().eq_ignore_ascii_case("now")) else {
            return Ok((settings, Start::TimeOfDay));
        };
        settings.start = Label::parse(text, self.rate.unwrap_or(Rate::Fps25))?;
        Ok((settings, Start::Preset(settings.start)))
    }
}

fn output_channel(text: &str) -> Result<usize, String> {
    let index = typed::channel(text).ok().and_then(Channel::index);
    index.ok_or_else(|| "channels count from 1; type the number of one".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    typed::seconds(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
