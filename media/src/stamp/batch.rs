//! Stamps many files at once, each on its own merits.

use std::path::Path;

use anyhow::{Context, Result, bail};
use biphase_files::AtomicFile;
use rayon::prelude::*;

use super::inputs::Input;
use super::options::Options;
use super::report::{Fate, FileReport};
use super::task::{Task, Time};
use super::{movie, wave};
use crate::folders::real;
use crate::header::{self, Container, Header};
use crate::progress::{self, Progress, Total, guarded};
use crate::survey::{Depth, skim};
use crate::timing::{self, TimeSource, TrackFile};

/// What became of all the inputs.
pub struct Batch {
    /// The time of [`Options::from`].
    pub master: Option<TimeSource>,
    /// One for each input, in their order.
    pub reports: Vec<FileReport>,
}

/// A file that has been read, and is not yet written.
struct Prepared {
    container: Container,
    header: Header,
    metadata: std::fs::Metadata,
    /// An error here is no obstacle, if another track of the take has better code.
    code: Result<Option<TimeSource>>,
}

/// Stamps `inputs` on every core. `None` if [`Options::from`] has no time.
///
/// `on_progress` gets the share that is done, from any thread. An error from it fails the file
/// in hand, which stays as it was.
pub fn stamp(
    inputs: &[Input],
    options: &Options,
    on_progress: impl Fn(f64) -> Result<()> + Sync,
) -> Result<Option<Batch>> {
    let size = |input: &Input| if input.passed_over.is_some() { 0 } else { progress::size(&input.path) };
    let master_size = options.from.as_deref().map_or(0, progress::size);
    let total = Total::new(master_size + inputs.iter().map(size).sum::<u64>(), &on_progress);
    let master = options.from.as_deref().map(|path| {
        read_master(path, options, &mut total.part(master_size))
            .with_context(|| format!("--from {}", path.display()))
    });
    let master = match master.transpose()? {
        Some(None) => return Ok(None),
        master => master.flatten(),
    };

    // All are read before any is written, as the code of a take may be in the last of its files.
    let mut parts: Vec<_> = inputs.iter().map(|input| total.part(size(input))).collect();
    let prepared: Vec<_> = (inputs.par_iter().zip(&mut parts).with_max_len(1))
        .map(|(input, progress)| guarded(|| prepare(input, options, progress)))
        .collect();
    let loans =
        timing::loans(inputs.iter().zip(&prepared).map(|(input, prepared)| track_file(input, prepared)));
    let files = inputs.par_iter().zip(parts).zip(prepared).zip(loans).with_max_len(1);
    let reports = files.map(|(((input, progress), prepared), loan)| {
        let (path, output, mut warnings) =
            (input.path.clone(), input.output.clone(), Vec::from_iter(loan.warning));
        let lent = loan.time.map(|(source, from)| Time { source, from: Some(from) });
        let result = prepared.and_then(|prepared: Option<Prepared>| {
            let Some(Prepared { container, header, metadata, code }) = prepared else {
                return Ok(Fate::Skipped(input.passed_over.unwrap_or_default()));
            };
            let from_master = master.clone().map(|source| {
                let from = options.from.clone().filter(|from| real(from) != real(&input.path));
                Time { source, from }
            });
            let time = match from_master.or(lent) {
                Some(time) => time,
                None => {
                    let Some(source) = code? else { return Ok(Fate::NoCode) };
                    warnings.extend(source.warnings.clone());
                    Time { source, from: None }
                }
            };
            let task = Task { options, input, header, metadata, time, progress, warnings: &mut warnings };
            guarded(|| if container == Container::Wave { wave::stamp(task) } else { movie::stamp(task) })
        });
        FileReport { path, output, result, warnings }
    });
    let reports = reports.collect();
    Ok(Some(Batch { master, reports }))
}

/// The LTC of the `--from` file, or else its own time.
fn read_master(path: &Path, options: &Options, progress: &mut Progress) -> Result<Option<TimeSource>> {
    let header = header::read(path)?;
    let survey = skim(path, options.channel, None, Depth::Whole, |share| progress.reading(share));
    if let Some(code) =
        survey.as_ref().ok().map(|it| TimeSource::from_ltc(it, &header, options.rate)).transpose()?.flatten()
    {
        return Ok(Some(code));
    }
    // A channel that was named should have had code, and audio that cannot be read may have some.
    let may_fall_back = options.channel.is_none() && (survey.is_ok() || header.sounds.is_empty());
    let own =
        may_fall_back.then(|| timing::own_time(path, &header, &mut || progress.reading(0.0))).transpose()?;
    let Some(own) = own.flatten().filter(|own| !own.is_unset()) else { return survey.map(|_| None) };
    let mut time = TimeSource::from_stamp(&own, &header, options.rate);
    if let Some((own, given)) = time.rate.zip(options.rate).filter(|(own, given)| own != given) {
        bail!("its {} counts as {own}, which cannot be {given}; leave out --rate", time.source.name());
    }
    time.warnings.push(format!(
        "it has no LTC, so the time is that of its {}, {}",
        own.source.name(),
        own.text
    ));
    Ok(Some(time))
}

/// `None` if the file is passed over.
fn prepare(input: &Input, options: &Options, progress: &mut Progress) -> Result<Option<Prepared>> {
    let Input { path, output, fault, passed_over } = input;
    if passed_over.is_some() {
        return Ok(None);
    }
    progress.reading(0.0)?;
    if let Some(fault) = fault {
        bail!("{fault}");
    }
    let (metadata, container) = (path.metadata()?, header::container(path)?);
    output.iter().try_for_each(|output| AtomicFile::check(output, options.force))?;
    let container = container.context(super::inputs::CANNOT_TAKE)?;
    let header = header::read(path)?;
    if container == Container::Movie {
        movie::check(path, &header)?;
    }
    if options.from.is_some() || header.sounds.is_empty() {
        return Ok(Some(Prepared { container, header, metadata, code: Ok(None) }));
    }
    // A movie that is stamped in place is not copied, so reading it all would be most of the work.
    let depth = if container == Container::Movie && options.in_place { Depth::Enough } else { Depth::Whole };
    let survey = skim(path, options.channel, header.seconds(), depth, |share| progress.reading(share))?;
    let code = TimeSource::from_ltc(&survey, &header, options.rate);
    Ok(Some(Prepared { container, header, metadata, code }))
}

fn track_file<'a>(input: &'a Input, prepared: &'a Result<Option<Prepared>>) -> Option<TrackFile<'a>> {
    let Prepared { header, code, .. } = prepared.as_ref().ok()?.as_ref()?;
    Some(TrackFile {
        path: &input.path,
        marks: header.take.as_ref()?,
        code: code.as_ref().ok().and_then(Option::as_ref),
    })
}
