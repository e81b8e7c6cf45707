//! The `aes` command: prints the assignment of AES/EBU subframes to programme channels.

pub mod flags;

use std::io::Write;

use anyhow::Context;
use biphase_control::status_text;
use biphase_dsp::aes::{ChannelStatus, Crc, Patch};
use serde_json::json;

use crate::Outcome;
use flags::PatchFlags;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    biphase aes --modes stereo,stereo\n  \
    biphase aes --modes mono,mono,stereo,stereo --allocation two-commentaries --json\n  \
    biphase aes --status \"1:$(iecset -x)\"")]
pub struct Args {
    /// The mode of each of two or four inputs: not-indicated, two-channel, mono, primary-secondary, stereo or undefined
    #[arg(long, value_name = "M,M[,M,M]", value_parser = flags::modes)]
    modes: Option<Patch>,
    #[command(flatten)]
    flags: PatchFlags,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<Outcome> {
    let patch = args.flags.applied_to(args.modes)?;
    let patch = patch.context("give the inputs' modes, as in --modes stereo,mono, or their --status")?;
    let statuses = args.flags.statuses()?;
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
