//! Finds the files that are tracks of one take, so that all can have the time of the one with the code.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use biphase_dsp::channel::merit_db;
use biphase_dsp::ltc::BITS;

use super::source::TimeSource;
use crate::header::{Origin, TakeMarks};

/// What recorders put before the number of a track.
const TRACK_WORDS: [&str; 9] = ["tr", "trk", "track", "ch", "chan", "channel", "iso", "in", "mic"];
/// Code that is this much worse than that of another track is a leak of it.
const LEAK_DB: f64 = 12.0;

/// A WAV file, and its own code.
pub struct TrackFile<'a> {
    pub path: &'a Path,
    pub marks: &'a TakeMarks,
    pub code: Option<&'a TimeSource>,
}

/// What the other tracks of its take have for a file.
#[derive(Default)]
pub struct Loan {
    /// Better code than its own, and the file that has it.
    pub time: Option<(TimeSource, PathBuf)>,
    /// Any doubt about that, or why there is none.
    pub warning: Option<String>,
}

/// A loan for each file. Those that are `None` are no WAV files, and get nothing.
pub fn loans<'a>(files: impl Iterator<Item = Option<TrackFile<'a>>>) -> Vec<Loan> {
    let (files, mut with_code): (Vec<_>, HashMap<_, Vec<_>>) = (files.collect(), HashMap::new());
    for (file, code) in files.iter().flatten().filter_map(|file| Some((file, file.code?))) {
        signs(file).for_each(|sign| with_code.entry(sign).or_default().push((file, code)));
    }
    let loan = |file: &Option<TrackFile>| {
        let (file, mut mates) = (file.as_ref()?, Vec::new());
        for sign in signs(file) {
            let by_name = matches!(sign.2, Sign::Name(_));
            // Code of its own that says otherwise is the last word. A leak through the air is a little
            // late, but so is another recorder that has only a like name.
            let fits = |code| {
                file.code
                    .is_none_or(|own| own.agrees_with(code, if by_name { 1.0 / BITS as f64 } else { 1.0 }))
            };
            for &(other, code) in with_code.get(&sign).into_iter().flatten() {
                if other.path != file.path && !contradict(file.marks, other.marks) && fits(code) {
                    mates.push((other.path, code, by_name));
                }
            }
        }
        let &(path, best, by_name) = mates.iter().rev().max_by(|a, b| merit(a.1).total_cmp(&merit(b.1)))?;
        let name = path.display();
        if let Some((other, ..)) = mates.iter().find(|(_, code, _)| !code.agrees_with(best, 1.0)) {
            let warning =
                format!("it may be of the same take as {name} or {}, whose times differ", other.display());
            return Some(Loan { time: None, warning: Some(warning) });
        }
        file.code.is_none_or(|own| merit(own) < merit(best) - LEAK_DB).then(|| Loan {
            time: Some((best.clone(), path.to_owned())),
            warning: by_name.then(|| {
                format!("it is taken for a track of the same take as {name}, by its name and length")
            }),
        })
    };
    files.iter().map(|file| loan(file).unwrap_or_default()).collect()
}

fn merit(code: &TimeSource) -> f64 {
    let run = code.ltc().and_then(|ltc| ltc.run());
    run.map_or(f64::MIN / 2.0, |run| f64::from(merit_db(&run.last)))
}

/// Something that the tracks of a take have in common.
#[derive(PartialEq, Eq, Hash)]
enum Sign {
    Family(String),
    Origin(Origin),
    Name(String),
}

/// What would show another file to be of the same take, the surest first. With each goes the folder and
/// the length, since the tracks of a take lie together and are as long to the sample.
fn signs(file: &TrackFile) -> impl Iterator<Item = (Option<PathBuf>, (u64, u32), Sign)> {
    let TakeMarks { samples, sample_rate, family, origin } = file.marks.clone();
    let origin = origin.filter(|origin| origin.made.is_some() || origin.time_reference > 0);
    // Two lengths in whole seconds are easily the same by chance.
    let name = Some(take_name(file.path))
        .filter(|name| !name.is_empty() || !samples.is_multiple_of(sample_rate.into()));
    let (folder, signs) = (
        file.path.parent().map(Path::to_owned),
        [family.map(Sign::Family), origin.map(Sign::Origin), name.map(Sign::Name)],
    );
    signs.into_iter().flatten().map(move |sign| (folder.clone(), (samples, sample_rate), sign))
}

/// A long take is cut into files of one length, which then differ only in their time reference.
fn contradict(a: &TakeMarks, b: &TakeMarks) -> bool {
    fn differ<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
        a.is_some() && b.is_some() && a != b
    }
    differ(&a.family, &b.family) || differ(&a.origin, &b.origin)
}

/// The name without its last word, if that can name a track: `T1` of `T1_LTC`, `T1_Tr2` and `T1_3`.
fn take_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let (take, last) = stem.rsplit_once(['_', '-', ' ', '.']).unwrap_or(("", &stem));
    let word = last.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_track = match word {
        _ if word == last => !last.contains(|c: char| c.is_ascii_digit()),
        // In `take_1` and `scene2_take_1` it is the take that has the number.
        "" => take.ends_with(|c: char| c.is_ascii_digit()) && last.len() <= 2,
        word => TRACK_WORDS.contains(&word),
    };
    if is_track { take.to_owned() } else { stem }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_word_for_a_track_is_left_out_of_a_name() {
        let same = |a: &str, b: &str| super::take_name(a.as_ref()) == super::take_name(b.as_ref());
        for (a, b) in [
            ("T1_LTC.wav", "t1_Boom.WAV"),
            ("ZOOM0001_Tr1.WAV", "ZOOM0001_LR.WAV"),
            ("T01_1.wav", "T01_2.wav"),
        ] {
            assert!(same(a, b), "{a} {b}");
        }
        for (a, b) in [
            ("T1_LTC.wav", "T2_Boom.wav"),
            ("take_1.wav", "take_2.wav"),
            ("s1_t1.wav", "s1_t2.wav"),
            ("1.wav", "2.wav"),
            ("261231_001.wav", "261231_002.wav"),
        ] {
            assert!(!same(a, b), "{a} {b}");
        }
    }
}
