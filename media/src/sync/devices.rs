//! Tells which clips are from one camera or recorder.
//!
//! Few files name their device, so the folder and the form of the name count as well. Two devices that
//! are taken for one cost little, as clips that overlap still get tracks of their own.

use std::collections::BTreeMap;
use std::path::Path;

use super::clip::Clip;
use crate::folders::beside_real;

/// Folders that cameras and recorders make on their cards, or that people make for each day or take,
/// without any digits.
const NO_DEVICE: &str =
    "dcim private mroot xdroot clip clips avchd bdmv stream contents folder day take scene";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// First, so that cameras come before recorders.
    is_sound: bool,
    folders: Vec<String>,
    prefix: String,
    model: Option<String>,
}

/// The name of each device, and for each clip the number of its device.
pub fn identify(clips: &[Clip]) -> (Vec<String>, Vec<usize>) {
    let keys: Vec<_> = clips.iter().map(key).collect();
    let mut numbers: BTreeMap<_, _> = keys.iter().map(|key| (key, 0)).collect();
    let mut in_folder: BTreeMap<_, usize> = BTreeMap::new();
    numbers.keys().for_each(|key| *in_folder.entry(key.folders.last()).or_default() += 1);

    let (mut names, mut uses) = (Vec::new(), BTreeMap::<String, usize>::new());
    for (key, number) in &mut numbers {
        let folder = key.folders.last();
        let own = Some(&key.prefix).filter(|prefix| !prefix.is_empty()).or(key.model.as_ref());
        let name =
            folder.filter(|_| in_folder[&folder] == 1).or(own).or(folder).map_or("Clips", String::as_str);
        let count = uses.entry(name.to_owned()).and_modify(|count| *count += 1).or_insert(1);
        *number = names.len();
        names.push(if *count == 1 { name.to_owned() } else { format!("{name} ({count})") });
    }
    (names, keys.iter().map(|key| numbers[key]).collect())
}

fn key(clip: &Clip) -> Key {
    let (path, is_sound) = (beside_real(&clip.path), clip.picture.is_none());
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let folders =
        path.parent().into_iter().flat_map(Path::iter).map(|name| name.to_string_lossy().into_owned());
    // A recordist names files after scenes, and a track of a take after what is on it.
    let is_named = !is_sound || clip.device.is_none() && stem.contains(|c: char| c.is_ascii_digit());
    Key {
        is_sound,
        folders: folders.filter(|folder| names_device(folder, &stem)).collect(),
        prefix: if is_named { prefix(&stem) } else { String::new() },
        model: clip.device.clone(),
    }
}

fn names_device(folder: &str, stem: &str) -> bool {
    let folder = folder.to_lowercase();
    let letters: String = folder.chars().filter(|c| c.is_alphabetic()).collect();
    let digits = folder.chars().filter(char::is_ascii_digit).count();
    let is_date = letters.is_empty() && digits >= 6;
    // The folders under DCIM are three digits and five characters, as in 100CANON.
    let is_in_dcim = folder.len() == 8 && folder.bytes().take(3).all(|byte| byte.is_ascii_digit());
    let is_of_clip =
        digits > 0 && stem.to_lowercase().starts_with(folder.split('.').next().unwrap_or_default());
    !(is_date
        || is_in_dcim
        || is_of_clip
        || folder.ends_with(".take")
        || NO_DEVICE.split(' ').any(|name| name == letters))
}

/// What a device puts before its count of clips: `A` of `A001C002`, `MVI` of `MVI_0042`, `cam2` of `cam2_001`.
fn prefix(stem: &str) -> String {
    let (letters, rest) = stem.split_at(stem.find(|c: char| c.is_ascii_digit()).unwrap_or(stem.len()));
    let trimmed = letters.trim_end_matches(['_', '-', ' ', '.']);
    let number = rest.len() - rest.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let is_numbered = number <= 2 && ["cam", "camera"].iter().any(|word| trimmed.eq_ignore_ascii_case(word));
    if is_numbered { &stem[..letters.len() + number] } else { trimmed }.to_owned()
}
