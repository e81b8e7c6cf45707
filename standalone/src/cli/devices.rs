//! The `devices` command.

use std::io::Write;

use biphase_devices::{Flow, HostId, host_ids, parse_host, probe, why_empty};

use crate::cli::outcome::Outcome;

#[derive(clap::Args, Default)]
#[command(after_help = "\
Examples:
  biphase devices              every input and output, by the names that `biphase live` takes
  biphase devices --host jack  only those of one host")]
pub struct Args {
    /// List only this host: pulseaudio, pipewire, jack, alsa, ...
    #[arg(long, value_parser = parse_host)]
    host: Option<HostId>,
}

pub fn run(args: Args) -> anyhow::Result<Outcome> {
    let mut out = std::io::stdout().lock();
    for host in host_ids(args.host) {
        writeln!(out, "{host}")?;
        let mut lines = Vec::new();
        for flow in [Flow::Input, Flow::Output] {
            for (endpoint, stream, format) in probe(host, flow) {
                let channels = format!("{} ch", stream.channels);
                let rate = stream.sample_rate;
                let default = if endpoint.is_default { "  (default)" } else { "" };
                let name = endpoint.name_and_id();
                lines.push(format!("{flow:<6}  {channels:>5}  {rate:>6} Hz  {format:<3}  {name}{default}"));
            }
        }
        if lines.is_empty() {
            lines.push(why_empty(host).to_owned());
        }
        for line in lines {
            writeln!(out, "  {line}")?;
        }
    }
    Ok(Outcome::Done)
}
