//! The options of `sync`.

use std::path::PathBuf;

use biphase_control::typed;
use biphase_dsp::time::Rate;
use biphase_media::sync::{Dates, Options};

use crate::cli::channel::FileChannel;

#[derive(clap::Args)]
#[command(
    override_usage = "biphase sync <PATH>... --output <FILE> [OPTIONS]",
    after_help = "\
Examples:
  biphase sync day1/ --dry-run                     where each clip would go
  biphase sync day1/ --output day1.xml             for Premiere or Resolve
  biphase sync camA/ camB/ sound/ -o day1.fcpxml   for Final Cut Pro
  biphase sync shoot/ -o all.otio --close-gaps     the takes one after another

No media file is changed.
Exit status: 0 done, 1 a clip has no time, 2 a file could not be read."
)]
pub struct Args {
    /// Audio or video files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The timeline: .xml (Final Cut Pro 7 XML), .fcpxml or .otio
    #[arg(long, short, value_name = "FILE", required_unless_present = "dry_run")]
    pub output: Option<PathBuf>,
    /// Shorten the gaps between takes to that of --gap
    #[arg(long)]
    close_gaps: bool,
    /// The longest gap to leave between takes, which implies --close-gaps [default: 2s]
    #[arg(long, value_name = "LENGTH", value_parser = gap)]
    gap: Option<f64>,
    /// What tells the days apart: auto, none, or the layout of a date in the user bits, such as DDMMYYXX
    #[arg(long, value_name = "SOURCE", default_value = "auto")]
    dates: Dates,
    /// The channel with the code in every file that has so many, counted from 1
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = FileChannel::parse)]
    channel: FileChannel,
    /// The rate of any code or stamp that cannot show its own
    #[arg(long)]
    rate: Option<Rate>,
    /// The rate of the timeline [default: that of most of the picture]
    #[arg(long, value_name = "RATE")]
    timeline_rate: Option<Rate>,
    /// Replace the output if it exists
    #[arg(long)]
    pub force: bool,
    /// Write nothing, and show where each clip would go
    #[arg(long)]
    pub dry_run: bool,
    /// Print one JSON object a line instead of the table
    #[arg(long)]
    pub json: bool,
}

const USUAL_GAP: f64 = 2.0;

fn gap(text: &str) -> Result<f64, String> {
    let is_zero = text.trim().trim_end_matches('s').trim().parse() == Ok(0.0)
        || text.trim().eq_ignore_ascii_case("none");
    if is_zero { Ok(0.0) } else { typed::seconds(text) }
}

impl Args {
    pub fn options(&self) -> Options {
        let Args { rate, timeline_rate, dates, .. } = *self;
        let longest_gap = self.gap.or(self.close_gaps.then_some(USUAL_GAP));
        Options { channel: self.channel.index(), rate, timeline_rate, dates, longest_gap }
    }
}
