//! The video that the `vitc` commands read, and what they show of it on the way.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use biphase_dsp::time::Rate;
use biphase_media::video::{Observer, Purpose, Stream, is_standard};
use biphase_media::vitc::Fields;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::carrier::{Choice, carriers};
use crate::cli::{interrupt, outcome};

// The video to read. A doc comment here would replace the command's help.
#[derive(clap::Args)]
pub struct VideoArgs {
    /// Y4M or a raw 125M or 260M word stream, or - for standard input; other video needs ffmpeg
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// Read only these lines and their twins in the other field, instead of finding them
    #[arg(long, value_name = "N,N", value_delimiter = ',', value_parser = line_number)]
    lines: Vec<usize>,
    /// The rate of the pictures, if the file has it wrong
    #[arg(long, value_name = "R")]
    rate: Option<Rate>,
    /// Read only the code that travels in this way
    #[arg(long, value_name = "C,C", value_delimiter = ',', ignore_case = true)]
    carrier: Vec<Choice>,
}

impl VideoArgs {
    pub fn open<'a>(&self, purpose: Purpose, counter: &'a Counter) -> Result<Fields<'a>> {
        Fields::new(
            Stream::open(&self.input, purpose, counter)?,
            &self.lines,
            &carriers(&self.carrier),
            self.rate,
        )
    }
}

/// A line number, for clap's `value_parser`.
pub fn line_number(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().ok().filter(|line| *line > 0).ok_or("lines count from 1; type them as in 14,16")
}

/// Counts pictures on standard error, and prints warnings there.
pub struct Counter(ProgressBar);

impl Counter {
    pub fn new(input: &Path, prints_rows: bool) -> Result<Counter> {
        // Not among rows on a terminal, nor over the progress of whatever feeds a pipe.
        let is_quiet = is_standard(input) || (prints_rows && io::stdout().is_terminal());
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let style = ProgressStyle::with_template("{pos} pictures")?;
        Ok(Counter(bar.with_style(style).with_finish(ProgressFinish::AndClear)))
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for Counter {
    fn progress(&self, pictures: u64) -> Result<()> {
        self.0.set_position(pictures);
        interrupt::check()
    }

    fn warn(&self, name: &str, warning: &str) {
        self.0.suspend(|| outcome::note(&format!("{name}: warning: {warning}")));
    }
}
