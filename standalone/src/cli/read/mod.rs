//! `biphase read`: the time code in audio and video files.

mod frames;
mod json;
mod summary;

use std::collections::VecDeque;
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow, ensure};
use biphase_media::survey::survey;
use biphase_media::timing::{self, Reading};
use indicatif::{ProgressBar, ProgressStyle};
use tempfile::SpooledTempFile;

pub use self::json::pooled as pooled_json;
use crate::cli::channel::FileChannel;
use crate::cli::outcome::{self, Outcome};

/// Output that waits for its turn moves to a temporary file past this many bytes.
const HELD_IN_MEMORY: usize = 256 * 1024;
const FILES_AHEAD_PER_CORE: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase read take1.wav                   the rate, the start and each run of code
  biphase read A001.mov --channel 2        one channel, instead of finding it
  biphase read take1.wav --frames > a.csv  every frame, with its place in samples
  biphase read day1/*.wav --json           one JSON object a line for each file

Exit status: 0 done, 1 a file has no LTC (its own stamp or VITC is still shown), 2 a file could not be read.")]
pub struct Args {
    /// WAV, BWF, RF64, AIFF, CAF, FLAC, MP3, Ogg, MP4, MOV or MKV; other kinds need ffmpeg
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The channel with the code, counted from 1 through all audio tracks
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = FileChannel::parse)]
    channel: FileChannel,
    /// Print every frame as CSV
    #[arg(long, conflicts_with = "json")]
    frames: bool,
    /// Print the summary as JSON, one object a line
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let job = Job { bar: progress_bar(&args)?, args, is_cancelled: AtomicBool::new(false) };
    let mut out = BufWriter::with_capacity(64 * 1024, io::stdout().lock());
    if job.args.frames {
        out.write_all(frames::HEADER.as_bytes())?;
    }
    let outcome = match job.args.files.as_slice() {
        [path] => job.report(0, job.read(path, &mut out), &mut out),
        _ => job.read_all(&mut out),
    };
    job.bar.finish_and_clear();
    outcome
}

/// It draws only if standard error is a terminal, and not among rows that stream to one.
fn progress_bar(args: &Args) -> Result<ProgressBar> {
    if args.frames && io::stdout().is_terminal() {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("Reading {wide_bar} {percent:>3}%, {eta} left")?;
    Ok(ProgressBar::new(args.files.iter().map(|path| size(path)).sum()).with_style(style))
}

fn size(path: &Path) -> u64 {
    path.metadata().map_or(0, |metadata| metadata.len())
}

struct Job {
    args: Args,
    bar: ProgressBar,
    is_cancelled: AtomicBool,
}

impl Job {
    /// Reads on every core, a bounded number of files ahead of the one whose turn it is to print.
    fn read_all(&self, out: &mut impl Write) -> Result<Outcome> {
        rayon::in_place_scope_fifo(|scope| {
            let mut started = self.args.files.iter().map(|path| {
                let (done, result) = crossbeam_channel::bounded(1);
                scope.spawn_fifo(move |_| {
                    let mut rows = BufWriter::new(SpooledTempFile::new(HELD_IN_MEMORY));
                    // A decoder that panics on one damaged file must not lose the others.
                    let reading = catch_unwind(AssertUnwindSafe(|| self.read(path, &mut rows)))
                        .unwrap_or_else(|_| Err(anyhow!("the decoder failed on it; convert it to WAV")));
                    // Nobody is waiting once the output has closed.
                    done.send((reading, rows)).ok();
                });
                result
            });
            let ahead = FILES_AHEAD_PER_CORE * rayon::current_num_threads();
            let mut waiting: VecDeque<_> = started.by_ref().take(ahead).collect();
            let mut print_in_turn = || {
                let (mut outcome, mut index) = (Outcome::Done, 0);
                while let Some(result) = waiting.pop_front() {
                    let (reading, rows) = result.recv()?;
                    waiting.extend(started.next());
                    let mut rows = rows.into_inner().map_err(|error| error.into_error())?;
                    rows.rewind()?;
                    io::copy(&mut rows, out)?;
                    outcome = outcome.max(self.report(index, reading, out)?);
                    index += 1;
                }
                Ok(outcome)
            };
            print_in_turn().inspect_err(|_| self.is_cancelled.store(true, Ordering::Relaxed))
        })
    }

    fn read(&self, path: &Path, out: &mut impl Write) -> Result<Reading> {
        let rows = self.args.frames.then(|| frames::Rows::new(path)).transpose()?;
        let (channel, size, mut shown) = (self.args.channel.index(), size(path), 0);
        let on_progress = |share: f64| {
            ensure!(!self.is_cancelled.load(Ordering::Relaxed), "the output has closed");
            let done = ((share * size as f64) as u64).clamp(shown, size);
            self.bar.inc(done - shown);
            shown = done;
            Ok(())
        };
        let reading = match rows {
            Some(rows) => {
                survey(path, channel, |frame, channel| Ok(rows.write(frame, channel, out)?), on_progress)
                    .map(|survey| Reading { survey, own: None })
            }
            None => timing::read(path, channel, on_progress),
        };
        self.bar.inc(size - shown);
        reading
    }

    /// Prints what there is to say of a file that has been read. Only a failure to print is an error.
    fn report(&self, index: usize, reading: Result<Reading>, out: &mut impl Write) -> Result<Outcome> {
        let path = &self.args.files[index];
        let tell = |message: &str| outcome::note(&format!("{}: {message}", path.display()));
        self.bar.suspend(|| {
            if self.args.json {
                writeln!(out, "{}", json::report(path, &reading))?;
            } else if let Some(reading) = reading
                .as_ref()
                .ok()
                .filter(|it| !self.args.frames && (it.survey.has_code() || it.own.is_some()))
            {
                summary::write(path, reading, out)?;
                if index + 1 < self.args.files.len() {
                    writeln!(out)?;
                }
            }
            out.flush()?;
            let Reading { survey, own } = match reading {
                Ok(reading) => reading,
                Err(error) if outcome::is_closed_pipe(&error) => return Err(error),
                Err(error) => {
                    tell(&format!("{error:#}"));
                    return Ok(Outcome::Failed);
                }
            };
            survey.warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
            // Pooled code gives a time, but no rows.
            if survey.runs.frames > 0 || survey.has_code() && !self.args.frames {
                return Ok(Outcome::Done);
            }
            tell(&summary::no_code(&survey, own.as_ref()));
            Ok(Outcome::NoCode)
        })
    }
}
