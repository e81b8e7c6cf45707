//! The flags of `live`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use biphase_control::{ArtNetAddress, MidiPort, TypedChannel, parse_offset};
use biphase_dsp::aes::Patch;
use biphase_dsp::engine::{Mode, Source};
use biphase_dsp::time::{Position, Rate, UserBits};

use super::config::Plan;
use super::values::{self, InputChannel, freewheel, midi_port, seconds, trim};
use crate::aes::flags::{self, PatchFlags};
use crate::devices::parse_host;
use crate::typed;

#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  \
    biphase live --input scarlett --channel 2\n  \
    biphase live --host jack --mode generate --rate 25 --start now --terminal\n  \
    biphase live --mode regenerate --input tape --output desk --freewheel 5s\n  \
    biphase live --mtc-out virtual --art-net 2.0.0.10 --log show.csv\n  \
    biphase live --record takes --tracks 1,2 --follow-code --terminal\n  \
    biphase live --aes stereo,stereo,mono,mono --mode regenerate --out-channel 4B --pass-programme\n  \
    biphase live --config show\n  \
    biphase live --json --seconds 5")]
pub struct Args {
    /// Load a named set-up, or a settings file by its path. Other flags go over it
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) config: Option<String>,
    /// Save the window's settings, with these flags over them, as a new named set-up, and end
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) save_config: Option<String>,
    /// The audio host: jack, alsa, pulseaudio, ... [default: the first that has a device]
    #[arg(long, value_parser = parse_host)]
    host: Option<cpal::HostId>,
    /// The device to read: its name, or a part of it. See `biphase devices`
    #[arg(long, value_name = "DEVICE")]
    input: Option<String>,
    /// The device to send to
    #[arg(long, value_name = "DEVICE")]
    output: Option<String>,
    /// The channel to read, from 1, or its AES subframe [default: auto]
    #[arg(long, value_name = "N|2B|auto", value_parser = values::input_channel)]
    channel: Option<InputChannel>,
    /// The channel to send on, from 1, or its AES subframe [default: 1]
    #[arg(long, value_name = "N|2B")]
    out_channel: Option<TypedChannel>,
    /// What to do. All but read send code at once [default: read]
    #[arg(long, value_name = "read|generate|regenerate|jam", value_parser = values::mode)]
    mode: Option<Mode>,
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
    #[arg(long, value_name = "PORT|virtual", num_args = 0..=1, default_missing_value = "virtual", value_parser = midi_port, conflicts_with = "channel")]
    mtc_in: Option<MidiPort>,
    /// Send Art-Net time code to this node or network
    #[arg(long, value_name = "ADDRESS[:PORT]")]
    art_net: Option<ArtNetAddress>,
    /// Open no audio output, and send only MIDI Time Code and Art-Net
    #[arg(long, conflicts_with_all = ["output", "out_channel"])]
    pub(super) no_ltc: bool,
    /// Route by the AES/EBU guideline, given the mode of each of two or four inputs. See `biphase aes`
    #[arg(long, visible_alias = "modes", value_name = "M,M[,M,M]", value_parser = flags::modes)]
    aes: Option<Patch>,
    /// The device channel that is subframe 1A [default: 1]
    #[arg(long, value_name = "N", value_parser = values::first_channel)]
    aes_first: Option<usize>,
    /// The same on the output, where that differs
    #[arg(long, value_name = "N", value_parser = values::first_channel)]
    aes_first_out: Option<usize>,
    #[command(flatten)]
    patch: PatchFlags,
    /// Repeat the inputs on the outputs, as the AES patch routes them
    #[arg(long, alias = "pass-program", conflicts_with = "no_ltc")]
    pass_programme: bool,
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

impl Args {
    pub(super) fn has_window(&self) -> bool {
        !self.json && !self.terminal
    }

    /// Puts the flags that were given over `plan`.
    pub(super) fn apply(&self, plan: &mut Plan) -> anyhow::Result<()> {
        if self.host.is_some_and(|host| plan.host != Some(host)) {
            (plan.host, plan.devices) = (self.host, [None, None]);
        }
        for (index, named) in
            [&self.input, &self.output].into_iter().enumerate().filter(|(_, named)| named.is_some())
        {
            plan.devices[index].clone_from(named);
        }
        // Asking for a mode on the command line is the user's choice to send.
        plan.sends |= self.mode.is_some();

        let links = &mut plan.setup.links;
        links.mtc_out = self.mtc_out.clone().or(links.mtc_out.take());
        links.mtc_in = self.mtc_in.clone().or(links.mtc_in.take().filter(|_| self.input.is_none()));
        links.art_net = self.art_net.or(links.art_net);
        if self.demo {
            *links = Default::default();
        }
        let settings = &mut plan.setup.settings;
        settings.source = if links.mtc_in.is_some() { Source::Mtc } else { Source::Ltc };
        settings.mode = self.mode.unwrap_or(settings.mode);
        settings.send_ltc =
            !self.no_ltc && (plan.sends || matches!(settings.mode, Mode::Read | Mode::Generate));
        self.apply_routing(plan)?;
        self.recording.apply(&mut plan.setup.record, &plan.setup.settings);
        self.apply_code(plan)
    }

    fn apply_routing(&self, plan: &mut Plan) -> anyhow::Result<()> {
        let settings = &mut plan.setup.settings;
        settings.input_1a = self.aes_first.unwrap_or(settings.input_1a);
        settings.output_1a = self.aes_first_out.or(self.aes_first).unwrap_or(settings.output_1a);
        if let Some(InputChannel(channel)) = self.channel {
            settings.input = channel.map(|channel| channel.index(settings.input_1a));
        }
        settings.output =
            self.out_channel.map_or(settings.output, |channel| channel.index(settings.output_1a));
        settings.patch = self.patch.applied_to(self.aes.or(settings.patch))?;
        settings.pass_programme |= self.pass_programme;
        Ok(())
    }

    fn apply_code(&self, plan: &mut Plan) -> anyhow::Result<()> {
        let settings = &mut plan.setup.settings;
        settings.rate = self.rate.or(settings.rate);
        settings.level_db = self.level.unwrap_or(settings.level_db);
        if let Some(user_bits) = self.user_bits {
            (settings.user_bits, settings.flags, settings.pass_user_bits) =
                (user_bits, Default::default(), false);
        }
        settings.freewheel = self.freewheel.unwrap_or(settings.freewheel);
        settings.trim = self.trim.unwrap_or(settings.trim);
        if let Some(text) = &self.offset {
            let rate =
                settings.rate.context("--offset needs --rate, since the length of a frame depends on it")?;
            settings.offset = parse_offset(text, rate)?;
        }
        if let Some(text) = &self.start {
            plan.setup.from_time_of_day = text.trim().eq_ignore_ascii_case("now");
            if !plan.setup.from_time_of_day {
                settings.start = typed::start(text, settings.rate.unwrap_or(Rate::Fps25))?;
            }
        }
        Ok(())
    }

    /// Whether a device or a host is named, which must then work.
    pub(super) fn names_devices(&self) -> bool {
        self.host.is_some() || self.input.is_some() || self.output.is_some() || self.config.is_some()
    }
}
