//! The flags of `live`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use biphase_control::{ArtNetAddress, Links, MAX_TRIM_MS, MidiPort, Start, parse_offset};
use biphase_dsp::engine::{Mode, Settings, Source};
use biphase_dsp::time::{Label, Position, Rate, UserBits};

use crate::devices::parse_host;
use crate::typed::{self, Channel};

#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  \
    biphase live --input scarlett --channel 2\n  \
    biphase live --host jack --mode generate --rate 25 --start now --terminal\n  \
    biphase live --mode regenerate --input tape --output desk --freewheel 5s\n  \
    biphase live --mtc-out virtual --art-net 2.0.0.10 --log show.csv\n  \
    biphase live --record takes --tracks 1,2 --follow-code --terminal\n  \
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
    /// What to do. All but read send code at once [default: read]
    #[arg(long, ignore_case = true)]
    mode: Option<ModeName>,
    /// The rate to send [default: that of the input, or 25]. Reading needs one only for frame pairs, such as 50
    #[arg(long)]
    rate: Option<Rate>,
    /// The first time code to send, or "now" for the time of day [default: now]
    #[arg(long, value_name = "TC|now")]
    start: Option<String>,
    /// The peak level to send [default: -18]
    #[arg(long, value_name = "DBFS", allow_hyphen_values = true, value_parser = typed::level)]
    level: Option<f32>,
    /// The user bits to send, as up to eight hex digits [default: those of the input, or 0]
    #[arg(long, value_name = "HEX")]
    user_bits: Option<UserBits>,
    /// How long to run on when the code stops [default: 1s]
    #[arg(long, value_name = "TIME|none|forever", value_parser = freewheel)]
    freewheel: Option<Duration>,
    /// What to add to the incoming time, such as -00:00:01:00. It needs --rate
    #[arg(long, value_name = "TC", allow_hyphen_values = true)]
    offset: Option<String>,
    /// Send this many milliseconds earlier, for latency that the devices do not report
    #[arg(long, value_name = "MS", allow_hyphen_values = true, value_parser = trim)]
    trim: Option<Position>,
    /// Send MIDI Time Code to a port, by a part of its name, or from a port of our own
    #[arg(long, value_name = "PORT|virtual", num_args = 0..=1, default_missing_value = "virtual", value_parser = midi_port)]
    mtc_out: Option<MidiPort>,
    /// Follow MIDI Time Code from this port, in place of LTC
    #[arg(long, value_name = "PORT|virtual", num_args = 0..=1, default_missing_value = "virtual", value_parser = midi_port, conflicts_with_all = ["input", "channel"])]
    mtc_in: Option<MidiPort>,
    /// Send Art-Net time code to this node or network
    #[arg(long, value_name = "ADDRESS[:PORT]")]
    art_net: Option<ArtNetAddress>,
    /// Open no audio output, and send only MIDI Time Code and Art-Net
    #[arg(long, conflicts_with_all = ["output", "out_channel"])]
    no_ltc: bool,
    /// Add each fault to this CSV file as it happens
    #[arg(long, value_name = "FILE")]
    pub(super) log: Option<PathBuf>,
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
    #[arg(long, conflicts_with_all = ["host", "input", "output", "mtc_out", "mtc_in", "art_net", "record"])]
    pub(super) demo: bool,
    #[command(flatten)]
    pub(super) recording: crate::record::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ModeName {
    Read,
    Generate,
    Regenerate,
    Jam,
}

impl Args {
    pub(super) fn links(&self) -> Links {
        Links { mtc_out: self.mtc_out.clone(), mtc_in: self.mtc_in.clone(), art_net: self.art_net }
    }

    pub(super) fn settings(&self) -> anyhow::Result<(Settings, Start)> {
        let mut settings = Settings::default();
        settings.mode = match self.mode {
            None | Some(ModeName::Read) => Mode::Read,
            Some(ModeName::Generate) => Mode::Generate,
            Some(ModeName::Regenerate) => Mode::Regenerate,
            Some(ModeName::Jam) => Mode::Jam,
        };
        settings.input = self.channel.and_then(Channel::index);
        settings.output = self.out_channel.unwrap_or(settings.output);
        settings.rate = self.rate.or((settings.mode == Mode::Generate).then_some(Rate::Fps25));
        settings.level_db = self.level.unwrap_or(settings.level_db);
        settings.user_bits = self.user_bits.unwrap_or_default();
        settings.pass_user_bits = self.user_bits.is_none();
        settings.source = if self.mtc_in.is_some() { Source::Mtc } else { Source::Ltc };
        settings.send_ltc = !self.no_ltc;
        settings.freewheel = self.freewheel.unwrap_or(settings.freewheel);
        settings.trim = self.trim.unwrap_or_default();
        if let Some(text) = &self.offset {
            let rate =
                self.rate.context("--offset needs --rate, since the length of a frame depends on it")?;
            settings.offset = parse_offset(text, rate)?;
        }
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

fn freewheel(text: &str) -> Result<Duration, String> {
    match text.to_lowercase().replace([' ', '-'], "").as_str() {
        "forever" | "inf" | "infinite" => Ok(Duration::MAX),
        "none" | "off" => Ok(Duration::ZERO),
        number if number.trim_end_matches(['m', 's']).parse() == Ok(0.0) => Ok(Duration::ZERO),
        _ => seconds(text).map_err(|error| format!("{error}, or none or forever")),
    }
}

fn trim(text: &str) -> Result<Position, String> {
    let number = text.to_lowercase().replace('−', "-").replace(',', ".");
    let trim =
        number.trim().trim_end_matches("ms").trim().parse().ok().filter(|ms: &f64| ms.abs() <= MAX_TRIM_MS);
    let trim = trim
        .ok_or(format!("type milliseconds from -{MAX_TRIM_MS} to {MAX_TRIM_MS}; for more, use --offset"))?;
    Ok(Position::from_seconds(trim / 1e3))
}

fn midi_port(text: &str) -> Result<MidiPort, String> {
    match text.trim() {
        "" => Err("type a part of the port's name, or virtual".to_owned()),
        name if name.eq_ignore_ascii_case("virtual") => Ok(MidiPort::Virtual),
        name => Ok(MidiPort::Named(name.to_owned())),
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    typed::seconds(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
