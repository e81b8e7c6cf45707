//! The `aes` command: prints the assignment of AES/EBU subframes to programme channels.

use std::io::Write;

use anyhow::{Context, anyhow};
use biphase_control::settings::keys;
use biphase_control::{Setup, status_text, typed};
use biphase_dsp::aes::{ChannelStatus, Crc, Patch};
use serde_json::json;

use crate::cli::flags::{SettingFlags, arguments};
use crate::cli::outcome::Outcome;

const PATCH_KEYS: [&str; 4] = ["status", "allocation", "sources", "destinations"];

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    biphase aes --modes stereo,stereo\n  \
    biphase aes --modes mono,mono,stereo,stereo --allocation two-commentaries --json\n  \
    biphase aes --status \"1:$(amixer cget iface=PCM,name='IEC958 Capture Default')\"")]
pub struct Args {
    /// The mode of each of two or four inputs: not-indicated, two-channel, mono, primary-secondary, stereo or undefined
    #[arg(long, value_name = "M,M[,M,M]", value_parser = typed::modes)]
    modes: Option<Patch>,
    #[command(flatten)]
    flags: PatchFlags,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

/// The flags that change the guideline's patch, as `live` has them.
struct PatchFlags(SettingFlags);

impl clap::FromArgMatches for PatchFlags {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<PatchFlags, clap::Error> {
        let SettingFlags(mut flags) = SettingFlags::of(matches);
        flags.retain(|flag| PATCH_KEYS.contains(&flag.key));
        Ok(PatchFlags(SettingFlags(flags)))
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        PatchFlags::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl clap::Args for PatchFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(
            keys().filter(|(_, key)| PATCH_KEYS.contains(&key.name)).flat_map(|(_, key)| arguments(key)),
        )
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        PatchFlags::augment_args(command)
    }
}

pub fn run(args: Args) -> anyhow::Result<Outcome> {
    let (mut setup, PatchFlags(SettingFlags(flags))) = (Setup::default(), args.flags);
    setup.engine.patch = args.modes;
    setup.apply_flags(&flags).map_err(|error| anyhow!(error))?;
    let patch =
        setup.engine.patch.context("give the inputs' modes, as in --modes stereo,mono, or their --status")?;
    let given = flags.iter().find(|flag| flag.key == "status").map_or(&[][..], |flag| &flag.texts);
    let statuses = typed::channel_statuses(given).map_err(|error| anyhow!(error))?;
    let text = if args.json { as_json(&patch, &statuses) } else { as_table(&patch, &statuses) };
    writeln!(std::io::stdout(), "{text}")?;
    Ok(Outcome::Done)
}

fn as_table(patch: &Patch, statuses: &[Option<ChannelStatus>]) -> String {
    let mut lines = vec!["Input  Mode".to_owned()];
    for (input, status) in statuses.iter().enumerate().take(patch.subframes().count() / 2) {
        lines.push(format!(
            "{:<7}{}",
            input + 1,
            status.as_ref().map_or(patch.modes[input].to_string(), status_text)
        ));
    }
    lines.push("\nChannel  From  To    Holds".to_owned());
    for (number, channel) in (1..).zip(patch.programme()) {
        let (from, to) = (channel.source.to_string(), channel.destination.to_string());
        let holds = if patch.allocation.is_some() { channel.name.unwrap_or("blank") } else { "programme" };
        lines.push(format!("{number:<9}{from:<6}{to:<6}{holds}"));
    }
    let silent: Vec<_> = patch
        .subframes()
        .filter(|&output| patch.sent_on(output).is_none())
        .map(|at| at.to_string())
        .collect();
    if !silent.is_empty() {
        lines.push(format!("\nSilent, and free for code: {}", silent.join(" ")));
    }
    lines.join("\n")
}

fn as_json(patch: &Patch, statuses: &[Option<ChannelStatus>]) -> String {
    let (programme, inputs) = (patch.programme(), patch.subframes().count() / 2);
    let output = |output| {
        (format!("{output}"), json!(patch.sent_on(output).map(|at| programme[at].source.to_string())))
    };
    let status = |status: &ChannelStatus| {
        json!({
            "professional": status.professional,
            "non_audio": status.non_audio,
            "sample_rate": status.sample_rate,
            "time_of_day_samples": status.time_of_day,
            "crc_checked": status.crc == Crc::Good,
        })
    };
    let outputs = patch.subframes().chain(programme.map(|channel| channel.destination));
    let object = json!({
        "modes": patch.modes[..inputs].iter().map(ToString::to_string).collect::<Vec<_>>(),
        "recorded": programme.map(|channel| channel.source.to_string()),
        "names": programme.map(|channel| channel.name),
        "outputs": outputs.map(output).collect::<serde_json::Map<_, _>>(),
        "status": statuses[..inputs].iter().map(|given| given.as_ref().map(status)).collect::<Vec<_>>(),
    });
    object.to_string()
}
