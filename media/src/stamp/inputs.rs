//! Finds the files to stamp, and where each copy goes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::folders::{self, Found, beside_real, real};

pub(super) const CANNOT_TAKE: &str =
    "only WAV, MOV and MP4 files can take a stamp; `biphase sync` lays out any kind on a timeline";

/// A file to be stamped.
pub struct Input {
    /// As it was given or found.
    pub path: PathBuf,
    /// Where its copy goes, if it has one.
    pub output: Option<PathBuf>,
    /// Why it cannot be stamped, where that is already known.
    pub fault: Option<String>,
    /// Why it is left alone, if it was only found in a folder and is not for stamping.
    pub passed_over: Option<&'static str>,
}

struct Listed {
    input: Input,
    /// Its name in the output folder, unless another file has that too.
    name: PathBuf,
    /// Its path from the root, with no `..` in it.
    full: PathBuf,
}

/// Each file once, in the order given, and within a folder by name.
pub fn gather(arguments: &[PathBuf], output: Option<&Path>) -> Result<Vec<Input>> {
    if let Some(output) = output {
        ensure!(output.is_dir() || !output.exists(), "--output: {} is not a folder", output.display());
    }
    let mut found = Vec::new();
    for argument in arguments {
        if argument.is_dir() {
            search(argument, arguments.len() > 1, output.map(real), &mut found);
        } else {
            let input = Input { path: argument.clone(), output: None, fault: None, passed_over: None };
            let name = argument.file_name().unwrap_or_default().into();
            found.push(Listed { input, name, full: beside_real(argument) });
        }
    }
    let is_taken = |found: &&Listed| found.input.passed_over.is_none();
    let originals: HashSet<_> = found.iter().filter(is_taken).map(|found| real(&found.input.path)).collect();
    let mut seen = HashSet::new();
    found.retain(|found| {
        let path = real(&found.input.path);
        (is_taken(&found) || !originals.contains(&path)) && seen.insert(path)
    });
    ensure!(!found.is_empty(), "there are no WAV, MOV or MP4 files in {}", arguments[0].display());

    // Memory cards and Macs do not tell upper from lower case.
    let mut names = HashSet::new();
    if !found.iter().filter(is_taken).all(|found| names.insert(found.name.to_string_lossy().to_lowercase())) {
        let is_common =
            |folder: &&Path| found.iter().filter(is_taken).all(|found| found.full.starts_with(folder));
        let depth = found
            .iter()
            .find(is_taken)
            .and_then(|first| first.full.ancestors().skip(1).find(is_common))
            .map_or(0, |common| common.iter().count());
        for found in &mut found {
            let parts = found.full.components().skip(depth);
            found.name = parts.filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
        }
    }
    let place = |Listed { mut input, name, .. }| {
        input.output = output.filter(|_| input.passed_over.is_none()).map(|folder| folder.join(name));
        if let Some(output) = input.output.as_ref().filter(|output| originals.contains(&real(output))) {
            let advice = "choose another folder, or use --in-place";
            input
                .fault
                .get_or_insert(format!("its copy would replace the input {}; {advice}", output.display()));
        }
        input
    };
    Ok(found.into_iter().map(place).collect())
}

fn search(folder: &Path, keeps_name: bool, output: Option<PathBuf>, found: &mut Vec<Listed>) {
    let root = real(folder);
    let top = Path::new(root.file_name().filter(|_| keeps_name).unwrap_or_default());
    for Found { path, passed_over, fault } in folders::search(folder, output.as_deref()) {
        let is_other_kind = fault.is_none() && !folders::is_stampable(&path);
        let passed_over = passed_over.or(is_other_kind.then_some(CANNOT_TAKE));
        let inside = path.strip_prefix(folder).unwrap_or(&path);
        let (name, full) = (top.join(inside), root.join(inside));
        found.push(Listed { input: Input { path, output: None, fault, passed_over }, name, full });
    }
}
