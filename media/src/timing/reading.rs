//! All that a file has to say of its time.

use std::path::Path;

use anyhow::Result;

use super::source::own_time;
use crate::header::{self, Header, OwnStamp, Source};
use crate::survey::{Basis, Survey, pull_down, survey};

/// The code in a file, and the time that it has without that.
pub struct Reading {
    /// Its audio. A file that has none has no channels.
    pub survey: Survey,
    /// Its own stamp, or else its VITC. Where the code gives a time, only WAV, MOV and MP4 are asked for it.
    pub own: Option<OwnStamp>,
}

impl Reading {
    /// What gives the file's time: the code if it can, and else its own.
    pub fn source(&self) -> Option<Source> {
        self.survey.basis().map(|_| Source::Ltc).or(self.own.as_ref().map(|own| own.source))
    }
}

/// Reads a whole file, as [`survey`] does, and settles the rate of its code with the help of its header.
pub fn read(
    path: &Path,
    channel: Option<usize>,
    mut on_progress: impl FnMut(f64) -> Result<()>,
) -> Result<Reading> {
    let mut survey = match survey(path, channel, |_, _| Ok(()), &mut on_progress) {
        Ok(survey) => survey,
        Err(error) => {
            let Some(header) = header::read(path).ok().filter(|it| it.sounds.is_empty()) else {
                return Err(error);
            };
            let own = own_time(path, &header, &mut || on_progress(0.0))?.ok_or(error)?;
            return Ok(Reading { survey: Survey::default(), own: Some(own) });
        }
    };
    // The header of any other kind of file costs a run of ffprobe.
    let is_settled =
        survey.basis().is_some_and(|basis| pull_down::settle(basis, &Header::default()).is_some());
    let is_wanted = !is_settled || header::container(path)?.is_some();
    let header = is_wanted.then(|| header::read(path).ok()).flatten().unwrap_or_default();
    survey.warnings.extend(survey.misfit.clone());
    let Some(basis) = survey.basis() else {
        return Ok(Reading { own: own_time(path, &header, &mut || on_progress(1.0))?, survey });
    };
    let is_counted = !matches!(basis, Basis::Read(run) if !run.is_rate_confirmed());
    let settled = pull_down::settle(basis, &header).filter(|_| is_counted);
    // Of code that is being wound, the speed is reported, and nobody takes the rate for sure.
    if settled.is_none() && is_counted && !matches!(basis, Basis::Read(run) if !run.plays()) {
        survey.warnings.push(format!("{}; `stamp` and `sync` will ask for --rate", pull_down::doubt(basis)));
    }
    survey.settled_rate = settled;
    Ok(Reading { survey, own: header.stamp })
}
