//! From files and folders to a timeline.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use rayon::prelude::*;

use super::clip::Clip;
use super::layout::lay_out;
use super::options::Options;
use super::scan::Scan;
use super::timeline::Timeline;
use crate::folders::{self, Found, real};
use crate::progress::{Total, guarded};
use crate::survey::Depth;
use crate::timing::{self, Loan, TrackFile};

/// A stamp of midnight is believed if a clip that has real time code comes within this many seconds of it.
const NEAR_MIDNIGHT: f64 = 60.0;
/// The progress of one file is counted in these.
const STEPS: u64 = 1000;

/// What became of every file.
pub struct Shoot {
    /// `None` if no clip has a time.
    pub timeline: Option<Timeline>,
    /// The files that are not on it, in the order given.
    pub left_out: Vec<LeftOut>,
}

/// A file that is not on the timeline.
pub struct LeftOut {
    /// As it was given or found.
    pub path: PathBuf,
    /// Of what kind the reason is.
    pub omission: Omission,
    /// A sentence.
    pub reason: String,
}

/// Why a file is not on the timeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    /// It does not belong there, and nothing is wrong.
    Skipped,
    /// It has no time to place it by.
    NoTime,
    /// It could not be read.
    Failed,
}

/// Reads `paths`, which are files or folders, on every core, and lays them out.
///
/// `on_progress` gets the share that is done, from any thread. An error from it ends the work.
pub fn sync(
    paths: &[PathBuf],
    options: &Options,
    on_progress: impl Fn(f64) -> Result<()> + Sync,
) -> Result<Shoot> {
    let files = gather(paths);
    ensure!(
        !files.is_empty(),
        "there are no audio or video files in {}",
        paths.first().map_or("it".into(), |it| it.to_string_lossy())
    );
    // A clip takes much the same time whatever its size, so each has the same share.
    let total = Total::new(STEPS * files.len() as u64, &on_progress);
    let mut parts: Vec<_> = files.iter().map(|_| Some(total.part(STEPS))).collect();
    let glance = |(file, part): (&Found, &mut Option<_>)| {
        let mut progress = part.take().filter(|_| file.passed_over.is_none())?;
        let scan = match &file.fault {
            Some(fault) => Err(anyhow!("{fault}")),
            None => guarded(|| Scan::new(&file.path, options, Depth::Glance, &mut progress)),
        };
        *part = scan.as_ref().is_ok_and(Scan::may_have_more).then_some(progress);
        Some(scan)
    };
    let mut scans: Vec<_> = files.par_iter().zip(&mut parts).with_max_len(1).map(glance).collect();

    // Only a file that has no other way to a time is searched to its end.
    let so_far = loans(&files, &scans);
    files.par_iter().zip(&mut scans).zip(parts).zip(so_far).with_max_len(1).for_each(
        |(((file, scan), part), loan)| {
            if let Some(mut progress) = part.filter(|_| loan.time.is_none()) {
                *scan = Some(guarded(|| Scan::new(&file.path, options, Depth::Enough, &mut progress)));
            }
        },
    );
    on_progress(1.0)?;

    let loans = loans(&files, &scans);
    let clips =
        files.iter().zip(scans).zip(loans).map(|((file, scan), loan)| clip(file, scan, loan, options));
    let clips: Vec<_> = clips.collect();
    let is_near = |clip: &Clip| {
        let (start, day) =
            (clip.time.seconds(), clip.rate.map_or(86_400.0, |it| it.frames_per_day() as f64 / it.fps()));
        !clip.is_unset() && (start < NEAR_MIDNIGHT || start + clip.length.seconds() > day - NEAR_MIDNIGHT)
    };
    let believes_zero = clips.iter().flatten().any(is_near);
    let (mut placed, mut left_out) = (Vec::new(), Vec::new());
    for clip in clips {
        match clip {
            Ok(mut clip) if clip.is_unset() => {
                let reason = format!(
                    "it has no LTC, and its {} is zero, as from a device with no time code",
                    clip.source.name()
                );
                if believes_zero {
                    clip.warnings
                        .push(format!("{reason}; it is placed only because other clips are near midnight"));
                    placed.push(clip);
                } else {
                    left_out.push(LeftOut { path: clip.path, omission: Omission::NoTime, reason });
                }
            }
            Ok(clip) => placed.push(clip),
            Err(file) => left_out.push(file),
        }
    }
    Ok(Shoot { timeline: lay_out(placed, options), left_out })
}

/// Each file once, in the order given, and within a folder by name.
fn gather(paths: &[PathBuf]) -> Vec<Found> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(Found { path: path.clone(), passed_over: None, fault: None });
            continue;
        }
        // A folder of proxies that is named is wanted.
        let is_proxy = |file: &Found| folders::is_proxy(file.path.strip_prefix(path).unwrap_or(&file.path));
        files.extend(folders::search(path, None).map(|file| {
            let proxy = is_proxy(&file).then_some("it is a proxy; name it to have it taken");
            Found { passed_over: file.passed_over.or(proxy), ..file }
        }));
    }
    let taken: HashSet<_> =
        files.iter().filter(|it| it.passed_over.is_none()).map(|it| real(&it.path)).collect();
    let mut seen = HashSet::new();
    files.retain(|file| {
        let path = real(&file.path);
        (file.passed_over.is_none() || !taken.contains(&path)) && seen.insert(path)
    });
    files
}

fn loans(files: &[Found], scans: &[Option<Result<Scan>>]) -> Vec<Loan> {
    let tracks = files.iter().zip(scans).map(|(file, scan)| {
        let scan = scan.as_ref()?.as_ref().ok()?;
        let code = scan.code.as_ref().ok().and_then(Option::as_ref);
        Some(TrackFile { path: &file.path, marks: scan.header.take.as_ref()?, code })
    });
    timing::loans(tracks)
}

fn clip(file: &Found, scan: Option<Result<Scan>>, loan: Loan, options: &Options) -> Result<Clip, LeftOut> {
    let left_out = |omission, reason| LeftOut { path: file.path.clone(), omission, reason };
    let scan =
        scan.ok_or_else(|| left_out(Omission::Skipped, file.passed_over.unwrap_or_default().to_owned()))?;
    let scan = scan.map_err(|error| left_out(Omission::Failed, format!("{error:#}")))?;
    match scan.into_clip(&file.path, loan.time, options) {
        Ok(mut clip) => {
            clip.warnings.extend(loan.warning);
            Ok(clip)
        }
        Err(reason) => Err(left_out(Omission::NoTime, loan.warning.unwrap_or(reason))),
    }
}
