//! Reads a file only as far as its time needs.

use std::path::Path;

use anyhow::Result;

use super::file::{Pass, Survey};
use super::run::Run;
use crate::audio::{self, Source};

/// This much of one run gives its speed to well under a millionth, or a tenth of a frame in an hour.
const ENOUGH_SECONDS: f64 = 10.0;
/// Pooled code needs longer to be as sure.
const ENOUGH_POOLED_SECONDS: f64 = 30.0;
/// A glance ends after this much audio with no code.
const GLANCE_SECONDS: f64 = 30.0;
/// The end of a file is looked at for this long, which is enough for the labels to show their count.
const TAIL_SECONDS: f64 = 3.0;
/// The speed at the head of a file may differ by this share from its mean, for a crystal and for a tape.
const CRYSTAL_CREEP: f64 = 10e-6;
const TAPE_CREEP: f64 = 0.002;

/// How much of a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// All of it.
    Whole,
    /// Until one run of code is long enough. If the code at the end of the file does not follow from
    /// that run, it has jumped, and all is read so as to find the longest.
    Enough,
    /// The same, but it also ends if neither the beginning nor the end has any code.
    Glance,
}

/// Surveys a file whose audio is `seconds` long, if that is known, to the given `depth`.
pub fn skim(
    path: &Path,
    channel: Option<usize>,
    seconds: Option<f64>,
    depth: Depth,
    mut on_progress: impl FnMut(f64) -> Result<()>,
) -> Result<Survey> {
    let seconds =
        seconds.filter(|&seconds| depth != Depth::Whole && seconds > ENOUGH_SECONDS + 2.0 * TAIL_SECONDS);
    let (mut source, mut tail) = (audio::open(path)?, None);
    if let Some(from) = seconds.map(|seconds| seconds - TAIL_SECONDS) {
        // A file whose end cannot be reached or read still has its beginning.
        match source.leap(from) {
            Ok(false) => {}
            leapt => {
                tail = leapt.and_then(|_| last_run(source, channel)).ok().flatten().map(|run| (from, run));
                source = audio::open(path)?;
            }
        }
    }
    let (mut pass, mut may_stop) = (Pass::new(source, channel)?, seconds.is_some());
    while pass.step(|_, _| Ok(()))? {
        on_progress(pass.progress())?;
        let is_enough = match pass.open_run() {
            Some(run) if run.plays() && run.is_rate_confirmed() && run.seconds() >= ENOUGH_SECONDS => {
                may_stop &= tail.as_ref().is_none_or(|(from, last)| leads_to(run, *from, last));
                true
            }
            _ if pass.pooled_seconds() >= ENOUGH_POOLED_SECONDS => tail.is_none(),
            _ => {
                depth == Depth::Glance
                    && tail.is_none()
                    && !pass.has_code()
                    && pass.seconds() >= GLANCE_SECONDS
            }
        };
        if is_enough && may_stop {
            return pass.cut_short();
        }
    }
    Ok(pass.finish())
}

fn last_run(source: Box<dyn Source>, channel: Option<usize>) -> Result<Option<Run>> {
    let mut pass = Pass::new(source, channel)?;
    while pass.step(|_, _| Ok(()))? {}
    Ok(pass.finish().runs.best_playing().copied())
}

/// Whether `last`, whose samples count from `from` seconds into the file, is `run` carrying on.
fn leads_to(run: &Run, from: f64, last: &Run) -> bool {
    let (rate, hertz) = (run.rate(), f64::from(run.sample_rate()));
    let due = run.position_at(from * hertz + last.first.start, rate);
    let creep = if run.is_crystal() { CRYSTAL_CREEP } else { TAPE_CREEP };
    last.first.position_at_start(rate).wrapping_sub(due, rate).seconds().abs()
        < 0.5 / rate.fps() + creep * from
}
