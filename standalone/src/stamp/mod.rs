//! `biphase stamp`: gives files the time code that is on one of their audio tracks.

mod code;
mod inputs;
mod movie;
mod report;
mod track;
mod wave;

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use biphase_dsp::time::Rate;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use self::code::Code;
use self::inputs::Input;
use self::report::{Report, Stamped};
use crate::write::draft::{self, Draft};
use crate::{Outcome, media, typed, wav};

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("where").required(true).multiple(true),
    override_usage = "biphase stamp <FILE>... (--output <FOLDER> | --in-place) [OPTIONS]",
    after_help = "\
Examples:
  biphase stamp card/ --dry-run                    what each file would get
  biphase stamp card/ --output stamped             stamped copies, in the same folders
  biphase stamp T1_*.wav --from TC.wav --in-place  every track of a take, from one
  biphase stamp --in-place -- -take.wav            a name that begins with a dash

Exit status: 0 done, 1 a file has no time code, 2 a file could not be stamped."
)]
pub struct Args {
    /// WAV, BWF, RF64, MOV or MP4 files, or folders to search for them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write stamped copies in this folder, which is made if need be
    #[arg(long, short, value_name = "FOLDER", group = "where", conflicts_with = "in_place")]
    output: Option<PathBuf>,
    /// Replace each WAV file; an interruption leaves the old file or the new one
    #[arg(long, group = "where")]
    in_place: bool,
    /// Take the time from this file, which began together with the others
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// The channel with the code, counted from 1 through all audio tracks
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = typed::channel)]
    channel: typed::Channel,
    /// The rate, where the code cannot show it: 50 for 25, or 23.976 for 24 on an unsteady clock
    #[arg(long)]
    rate: Option<Rate>,
    /// Replace files that are already in the output folder
    #[arg(long, conflicts_with = "in_place")]
    force: bool,
    /// Write nothing, and show what would be done
    #[arg(long, group = "where")]
    dry_run: bool,
    /// Print one JSON object a line instead of the table
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let inputs = inputs::gather(&args.files, args.output.as_deref())?;
    draft::catch_interrupts()?;
    let paths = inputs.iter().map(|input| &input.path).chain(&args.from);
    let style = ProgressStyle::with_template("Stamping {wide_bar} {percent:>3}%, {eta} left")?;
    let bar = ProgressBar::new(paths.map(|path| Progress::total(path)).sum()).with_style(style);

    let master = args.from.as_deref().map(|path| {
        let code = Code::read(path, &args, &mut Progress::new(&bar, path));
        code.inspect_err(|_| bar.finish_and_clear()).with_context(|| format!("--from {}", path.display()))
    });
    let master = master.transpose()?;
    if let (Some(path), Some(None)) = (&args.from, &master) {
        bar.finish_and_clear();
        crate::note(&format!("--from {}: no time code found; name the track that has it", path.display()));
        return Ok(Outcome::NoCode);
    }
    let master = master.flatten();
    let stamp = |input: &Input| {
        let mut task = Task {
            args: &args,
            input,
            master: master.as_ref(),
            progress: Progress::new(&bar, &input.path),
            warnings: Vec::new(),
        };
        // A decoder that panics on one damaged file must not lose the others.
        let result = catch_unwind(AssertUnwindSafe(|| task.run()))
            .unwrap_or_else(|_| Err(anyhow!("the decoder failed on it")));
        Report { path: input.path.clone(), output: input.output.clone(), result, warnings: task.warnings }
    };
    let reports: Vec<Report> = inputs.par_iter().with_max_len(1).map(stamp).collect();
    bar.finish_and_clear();

    let outcome = reports.iter().map(Report::outcome).max().unwrap_or(Outcome::Done);
    match report::print(&reports, &args, master.as_ref()) {
        // The files are stamped or not, whoever is listening.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(outcome),
    }
}

/// One file's part of the bar: half for reading it, and half for writing it.
struct Progress<'a> {
    bar: &'a ProgressBar,
    total: u64,
    shown: u64,
}

impl<'a> Progress<'a> {
    fn total(path: &Path) -> u64 {
        path.metadata().map_or(0, |metadata| metadata.len())
    }

    fn new(bar: &'a ProgressBar, path: &Path) -> Progress<'a> {
        Progress { bar, total: Progress::total(path), shown: 0 }
    }

    fn reading(&mut self, share: f64) -> Result<()> {
        let done = ((share / 2.0 * self.total as f64) as u64).clamp(self.shown, self.total);
        self.bar.inc(done - std::mem::replace(&mut self.shown, done));
        draft::carry_on()
    }

    fn writing(&mut self, share: f64) -> Result<()> {
        self.reading(1.0 + share)
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.inc(self.total - self.shown);
    }
}

/// The work on one file.
struct Task<'a> {
    args: &'a Args,
    input: &'a Input,
    /// The code of `--from`.
    master: Option<&'a Code>,
    progress: Progress<'a>,
    warnings: Vec<String>,
}

impl Task<'_> {
    /// `None` if the file has no code.
    fn run(&mut self) -> Result<Option<Stamped>> {
        draft::carry_on()?;
        let Input { path, output, fault } = self.input;
        if let Some(fault) = fault {
            bail!("{fault}");
        }
        ensure!(path.metadata()?.is_file(), "it is not a regular file");
        output.iter().try_for_each(|output| Draft::check(output, self.args.force))?;
        let (file, mut head) = (File::open(path)?, Vec::new());
        (&file).take(12).read_to_end(&mut head)?;
        ensure!(!head.is_empty(), "it is empty");
        if wav::is_wav(&head) {
            wave::stamp(self, file)
        } else if media::is_movie(&head) {
            movie::stamp(self)
        } else {
            bail!("only WAV, MOV and MP4 files can take a stamp; convert it to WAV")
        }
    }

    /// The code that holds for this file, which is `seconds` long.
    fn code(&mut self, seconds: f64, tolerance: f64) -> Result<Option<Code>> {
        let Some(master) = self.master else {
            let code = Code::read(&self.input.path, self.args, &mut self.progress)?;
            self.warnings.extend(code.iter().flat_map(|code| code.warnings.clone()));
            return Ok(code);
        };
        let longer = seconds - master.seconds;
        if longer.abs() > tolerance + 1.5 / f64::from(master.sample_rate) {
            let side = if longer > 0.0 { "longer" } else { "shorter" };
            self.warnings.push(format!(
                "it is {:.5} s {side} than the file with the code; the stamp is right only if they began together",
                longer.abs()
            ));
        }
        Ok(Some(master.clone()))
    }

    /// Where the copy goes, once its folder is there. `None` for `--in-place`.
    fn make_way(&self) -> Result<Option<&Path>> {
        let output = self.input.output.as_deref();
        if let Some(folder) = output.and_then(Path::parent) {
            std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        }
        Ok(output)
    }
}
