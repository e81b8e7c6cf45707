//! Chooses the format of a timeline's file, and writes it.

use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use biphase_files::AtomicFile;

use super::{fcp7, fcpxml, otio};
use crate::sync::timeline::Timeline;

/// A kind of file for a timeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// OpenTimelineIO.
    Otio,
    /// Final Cut Pro 7 XML, which Premiere and Resolve read.
    Fcp7,
    /// The XML of today's Final Cut Pro.
    Fcpxml,
}

impl Format {
    /// The format that the name of `path` asks for. It also refuses a name that [`save`] would, so that
    /// this is known before the clips are read.
    pub fn for_file(path: &Path, may_replace: bool) -> Result<Format> {
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("otio") => Format::Otio,
            Some("xml") => Format::Fcp7,
            Some("fcpxml") => Format::Fcpxml,
            _ => bail!(
                "{} names no format; end it in .xml for Premiere or Resolve, .fcpxml for Final Cut Pro, or .otio",
                path.display()
            ),
        };
        AtomicFile::check(path, may_replace)?;
        Ok(format)
    }
}

/// Writes `timeline` to `path`, after which it is named. The folder is made if need be.
pub fn save(timeline: &Timeline, path: &Path, may_replace: bool) -> Result<()> {
    let write = match Format::for_file(path, may_replace)? {
        Format::Otio => otio::write,
        Format::Fcp7 => fcp7::write,
        Format::Fcpxml => fcpxml::write,
    };
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let (file, name) =
        (AtomicFile::new(path, may_replace)?, path.file_stem().unwrap_or_default().to_string_lossy());
    let mut out = BufWriter::new(file.file());
    write(timeline, &name, &mut out)
        .and_then(|()| out.flush())
        .with_context(|| format!("cannot write {}", path.display()))?;
    drop(out);
    Ok(file.commit()?)
}
