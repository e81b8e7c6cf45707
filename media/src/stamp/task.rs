//! What the stamping of a WAV file and of a movie have in common.

use std::path::Path;

use anyhow::{Context, Result};

use super::code::TimeSource;
use super::inputs::Input;
use super::options::Options;
use super::progress::Progress;

/// The work on one file.
pub struct Task<'a> {
    pub options: &'a Options,
    pub input: &'a Input,
    /// The code of [`Options::from`].
    pub master: Option<&'a TimeSource>,
    pub progress: Progress<'a>,
    pub warnings: Vec<String>,
}

impl Task<'_> {
    /// The code that holds for this file, which is `seconds` long.
    pub fn code(&mut self, seconds: f64, tolerance: f64) -> Result<Option<TimeSource>> {
        let Some(master) = self.master else {
            let code = TimeSource::read(&self.input.path, self.options, &mut self.progress)?;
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

    /// Where the copy goes, once its folder is there. `None` in place.
    pub fn make_way(&self) -> Result<Option<&Path>> {
        let output = self.input.output.as_deref();
        if let Some(folder) = output.and_then(Path::parent) {
            std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        }
        Ok(output)
    }
}
