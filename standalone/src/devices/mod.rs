//! Audio hosts and devices: finding them, naming them, and the `devices` command.

#[cfg(target_os = "linux")]
mod cookie;
mod endpoint;
mod host;
mod lookup;

use std::io::Write;

pub use endpoint::{Endpoint, Flow, Opened};
pub use host::{hosts, parse_host};
pub use lookup::{find, list, preferred};

use crate::Outcome;

#[derive(clap::Args, Default)]
#[command(after_help = "\
Examples:
  biphase devices              every input and output, by the names that `biphase live` takes
  biphase devices --host jack  only those of one host")]
pub struct Args {
    /// List only this host: jack, alsa, pulseaudio, ...
    #[arg(long, value_parser = parse_host)]
    host: Option<cpal::HostId>,
}

pub fn run(args: Args) -> anyhow::Result<Outcome> {
    let mut out = std::io::stdout().lock();
    for host in hosts(args.host) {
        writeln!(out, "{host}")?;
        let mut lines = Vec::new();
        for flow in [Flow::Input, Flow::Output] {
            for Opened { endpoint, config, .. } in lookup::probe(host, flow) {
                let channels = format!("{} ch", config.channels());
                let (rate, format) = (config.sample_rate(), config.sample_format().to_string());
                let default = if endpoint.is_default { "  (default)" } else { "" };
                let name = endpoint.name_and_id();
                lines.push(format!("{flow:<6}  {channels:>5}  {rate:>6} Hz  {format:<3}  {name}{default}"));
            }
        }
        if lines.is_empty() {
            lines.push(host::why_empty(host).to_owned());
        }
        for line in lines {
            writeln!(out, "  {line}")?;
        }
    }
    Ok(Outcome::Done)
}
