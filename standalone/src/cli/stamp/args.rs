//! The options of `stamp`.

use std::path::PathBuf;

use biphase_dsp::time::Rate;
use biphase_media::stamp::{Muting, Options};

use crate::cli::channel::FileChannel;

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("where").required(true).multiple(true),
    override_usage = "biphase stamp <FILE>... (--output <FOLDER> | --in-place) [OPTIONS]",
    after_help = "\
Examples:
  biphase stamp card/ --dry-run                    what each file would get
  biphase stamp card/ --output stamped             stamped copies, in the same folders
  biphase stamp card/ -o edit --code-channel drop  the same, without the code in WAV files
  biphase stamp T1_*.wav --from TC.wav --in-place  files that began together, from one
  biphase stamp --in-place -- -take.wav            a name that begins with a dash

Exit status: 0 done, 1 a file has no time code, 2 a file could not be stamped."
)]
pub struct Args {
    /// WAV, BWF, RF64, MOV or MP4 files, or folders to search for them
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write stamped copies in this folder, which is made if need be
    #[arg(long, short, value_name = "FOLDER", group = "where", conflicts_with = "in_place")]
    pub output: Option<PathBuf>,
    /// Stamp the files themselves; an interruption leaves each with its old stamp or its new one
    #[arg(long, group = "where")]
    in_place: bool,
    /// Take the time from this file, which began together with the others: its LTC, own stamp or VITC
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
    /// The channel with the code, counted from 1 through all audio tracks
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = FileChannel::parse)]
    channel: FileChannel,
    /// The rate, where the code cannot show it: 50 for 25, or 23.976 for 24 on an unsteady clock
    #[arg(long)]
    rate: Option<Rate>,
    /// What to do with the code's channel in the copies of WAV files
    #[arg(
        long,
        value_name = "ACTION",
        default_value = "keep",
        ignore_case = true,
        conflicts_with = "in_place"
    )]
    code_channel: CodeChannel,
    /// Replace files that are already in the output folder
    #[arg(long, conflicts_with = "in_place")]
    force: bool,
    /// Write nothing, and show what would be done
    #[arg(long, group = "where")]
    pub dry_run: bool,
    /// Print one JSON object a line instead of the table
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CodeChannel {
    Keep,
    #[value(alias = "mute")]
    Silence,
    #[value(alias = "remove")]
    Drop,
}

impl Args {
    pub fn options(&self) -> Options {
        let Args { in_place, rate, force, dry_run, .. } = *self;
        let muting = match self.code_channel {
            CodeChannel::Keep => None,
            CodeChannel::Silence => Some(Muting::Silence),
            CodeChannel::Drop => Some(Muting::Drop),
        };
        Options {
            in_place,
            from: self.from.clone(),
            channel: self.channel.index(),
            rate,
            muting,
            force,
            dry_run,
        }
    }
}
