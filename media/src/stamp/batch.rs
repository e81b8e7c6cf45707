//! Stamps many files at once, each on its own merits.

use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail, ensure};
use biphase_files::AtomicFile;
use rayon::prelude::*;

use super::code::TimeSource;
use super::inputs::Input;
use super::options::Options;
use super::progress::{self, Total};
use super::report::{FileReport, Stamped};
use super::task::Task;
use super::{movie, wave};
use crate::{mp4, wav};

/// What became of all the inputs.
pub struct Batch {
    /// The code of [`Options::from`].
    pub master: Option<TimeSource>,
    /// One for each input, in their order.
    pub reports: Vec<FileReport>,
}

/// Stamps `inputs` on every core. `None` if [`Options::from`] has no code.
///
/// `on_progress` gets the share that is done, from any thread. An error from it fails the file
/// in hand, which stays as it was.
pub fn stamp(
    inputs: &[Input],
    options: &Options,
    on_progress: impl Fn(f64) -> Result<()> + Sync,
) -> Result<Option<Batch>> {
    let paths = inputs.iter().map(|input| &input.path).chain(&options.from);
    let total = Total::new(paths.map(|path| progress::size(path)).sum(), &on_progress);
    let master = options.from.as_deref().map(|path| {
        TimeSource::read(path, options, &mut total.part(path))
            .with_context(|| format!("--from {}", path.display()))
    });
    let master = match master.transpose()? {
        Some(None) => return Ok(None),
        master => master.flatten(),
    };
    let report = |input: &Input| {
        let progress = total.part(&input.path);
        let mut task = Task { options, input, master: master.as_ref(), progress, warnings: Vec::new() };
        // A decoder that panics on one damaged file must not lose the others.
        let result = catch_unwind(AssertUnwindSafe(|| stamp_file(&mut task)))
            .unwrap_or_else(|_| Err(anyhow!("the decoder failed on it")));
        FileReport { path: input.path.clone(), output: input.output.clone(), result, warnings: task.warnings }
    };
    let reports = inputs.par_iter().with_max_len(1).map(report).collect();
    Ok(Some(Batch { master, reports }))
}

/// `None` if the file has no code.
fn stamp_file(task: &mut Task) -> Result<Option<Stamped>> {
    task.progress.reading(0.0)?;
    let Input { path, output, fault } = task.input;
    if let Some(fault) = fault {
        bail!("{fault}");
    }
    ensure!(path.metadata()?.is_file(), "it is not a regular file");
    output.iter().try_for_each(|output| AtomicFile::check(output, task.options.force))?;
    let (file, mut head) = (File::open(path)?, Vec::new());
    (&file).take(12).read_to_end(&mut head)?;
    ensure!(!head.is_empty(), "it is empty");
    if wav::is_wav(&head) {
        wave::stamp(task, file)
    } else if mp4::is_movie(&head) {
        movie::stamp(task)
    } else {
        bail!("only WAV, MOV and MP4 files can take a stamp; convert it to WAV")
    }
}
