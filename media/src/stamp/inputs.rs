//! Finds the files to stamp, and where each copy goes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use walkdir::{DirEntry, WalkDir};

const EXTENSIONS: [&str; 7] = ["wav", "bwf", "rf64", "bw64", "mov", "mp4", "m4v"];

/// A file to be stamped.
pub struct Input {
    /// As it was given or found.
    pub path: PathBuf,
    /// Where its copy goes, if it has one.
    pub output: Option<PathBuf>,
    /// Why it cannot be stamped, where that is already known.
    pub fault: Option<String>,
}

struct Listed {
    input: Input,
    /// Its name in the output folder, unless another file has that too.
    name: PathBuf,
    /// Its path from the root, with no `..` in it.
    full: PathBuf,
}

/// The path without links, as far as it exists.
fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| beside_real(path))
}

/// As [`real`], but a file that is itself a link keeps its name.
fn beside_real(path: &Path) -> PathBuf {
    match path.parent().zip(path.file_name()) {
        Some((folder, name)) => real(&Path::new(".").join(folder)).join(name),
        None => path.to_owned(),
    }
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
            let input = Input { path: argument.clone(), output: None, fault: None };
            let name = argument.file_name().unwrap_or_default().into();
            found.push(Listed { input, name, full: beside_real(argument) });
        }
    }
    let mut originals = HashSet::new();
    found.retain(|found| originals.insert(real(&found.input.path)));
    ensure!(!found.is_empty(), "there are no WAV, MOV or MP4 files in {}", arguments[0].display());

    // Memory cards and Macs do not tell upper from lower case.
    let mut names = HashSet::new();
    if !found.iter().all(|found| names.insert(found.name.to_string_lossy().to_lowercase())) {
        let is_common = |folder: &&Path| found.iter().all(|found| found.full.starts_with(folder));
        let depth =
            found[0].full.ancestors().skip(1).find(is_common).map_or(0, |common| common.iter().count());
        for found in &mut found {
            let parts = found.full.components().skip(depth);
            found.name = parts.filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
        }
    }
    let place = |Listed { mut input, name, .. }| {
        input.output = output.map(|folder| folder.join(name));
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

/// Hidden names are passed over: they are unfinished files, bins and the `._` files of macOS.
fn search(folder: &Path, keeps_name: bool, output: Option<PathBuf>, found: &mut Vec<Listed>) {
    let root = real(folder);
    let top = Path::new(root.file_name().filter(|_| keeps_name).unwrap_or_default());
    let is_wanted = |entry: &DirEntry| {
        let is_output = entry.file_type().is_dir() && Some(real(entry.path())) == output;
        entry.depth() == 0 || !(is_output || entry.file_name().as_encoded_bytes().starts_with(b"."))
    };
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        let (path, fault) = match entry {
            Ok(entry) => (entry.into_path(), None),
            Err(error) => (error.path().unwrap_or(folder).to_owned(), Some(error.to_string())),
        };
        let extension = path.extension().unwrap_or_default();
        let is_known = EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        if fault.is_some() || (is_known && !path.is_dir()) {
            let inside = path.strip_prefix(folder).unwrap_or(&path);
            let (name, full) = (top.join(inside), root.join(inside));
            found.push(Listed { input: Input { path, output: None, fault }, name, full });
        }
    }
}
