//! Odd layouts, interruptions and seeded mutation. `BIPHASE_FUZZ_ROUNDS` makes the run longer.

use std::io::Cursor;

use biphase_dsp::time::{Position, Rate};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::atom::{Atom, Header, atom, words};
use super::{Camera, Movie, Patch, Timecode, audio_tracks, restamp};

const PICTURES: &[u8] = b"first picture, 2nd picture..";
const TRAILER: &[u8] = b"\xFF\xFEdata that are found from the end";

fn timecode(seconds: f64) -> Timecode {
    Timecode::new(Position::from_seconds(seconds), Rate::Fps25, 25.0).unwrap()
}

/// Two pictures at 25 in one chunk, with odd atoms and an odd ending at every level.
fn index(offset: u64) -> Vec<u8> {
    let description = atom(b"test", &[&[0; 24], &words(&[64 << 16 | 48])]);
    let tables = [
        atom(b"stsd", &[&words(&[0, 1]), &description]),
        atom(b"stts", &[&words(&[0, 1, 2, 1])]),
        atom(b"ctts", &[&words(&[0, 2, 1, 2, 1, 0])]),
        atom(b"stsc", &[&words(&[0, 1, 1, 2, 1])]),
        atom(b"stsz", &[&words(&[0, 14, 2])]),
        atom(b"co64", &[&words(&[0, 1]), &offset.to_be_bytes()]),
    ];
    let information = atom(b"minf", &[&atom(b"stbl", &[&tables.concat()])]);
    let media =
        [atom(b"mdhd", &[&words(&[0, 0, 0, 25, 2, 0])]), atom(b"hdlr", &[&[0; 8], b"vide"]), information];
    let edits = atom(b"edts", &[&atom(b"elst", &[&words(&[0, 1, 80, 1, 1 << 16])])]);
    let header = atom(b"tkhd", &[&words(&[3, 0, 0, 7, 0, 80]), &[0; 60]]);
    let track = atom(b"trak", &[&header, &edits, &atom(b"mdia", &[&media.concat()]), &[0; 4]]);
    let long = [Header::bytes(b"LENS", 20, true), b"wide".to_vec()].concat();
    atom(
        b"moov",
        &[&atom(b"mvhd", &[&words(&[0, 0, 0, 1000, 80]), &[0; 80]]), &long, &track, b"\0\0\0\0udtaopen"],
    )
}

fn sizeless(mut atom: Vec<u8>) -> Vec<u8> {
    atom[..4].fill(0);
    atom
}

/// Each with the bytes that must end it after a stamp.
fn layouts() -> Vec<(Vec<u8>, Vec<u8>)> {
    let (brands, media) = (atom(b"ftyp", &[b"qt  "]), atom(b"mdat", &[PICTURES]));
    let after = |tail: &[u8]| [&brands[..], &media, &index(20), tail].concat();
    let before = |media: &[u8], header: u64| {
        [&brands[..], &index(12 + index(0).len() as u64 + header), media].concat()
    };
    let maker = atom(b"sefd", &[TRAILER]);
    let mut overlong = media.clone();
    overlong[2] = 1;
    let plain = [
        after(&[]),
        after(&[atom(b"meta", &[&[0; 4]]), atom(b"mdat", &[b"more"])].concat()),
        after(&sizeless(atom(b"free", &[b"padding"]))),
        after(&index(20)),
        [&brands[..], &media, &sizeless(index(20))].concat(),
        before(&media, 8),
        before(&sizeless(media.clone()), 8),
        before(&overlong, 8),
        before(&[&Header::bytes(b"mdat", 16 + PICTURES.len() as u64, true), PICTURES].concat(), 16),
        before(&atom(b"RAW ", &[PICTURES]), 8),
    ];
    let trailers = [TRAILER, &[0; 3], &[0; 40], &maker, &[&maker, TRAILER].concat()].map(<[u8]>::to_vec);
    let with_trailer = trailers
        .iter()
        .flat_map(|end| [after(end), [&before(&media, 8)[..], end].concat()].map(|file| (file, end.clone())));
    plain.into_iter().map(|file| (file, Vec::new())).chain(with_trailer).collect()
}

fn patch(old: &[u8], timecode: Timecode) -> anyhow::Result<Patch> {
    let mut file = Cursor::new(old);
    let movie = Movie::load(&mut file)?;
    restamp(&mut file, &movie, timecode, "note")
}

fn patched(old: &[u8], patch: &Patch) -> Vec<u8> {
    let mut new = Cursor::new(Vec::new());
    patch.copy(&mut Cursor::new(old), &mut new, |_| Ok(())).unwrap();
    new.into_inner()
}

/// The time code of a file whose pictures are still where its index says.
#[track_caller]
fn played(file: &[u8]) -> Option<Timecode> {
    let movie = Movie::load(&mut Cursor::new(file)).unwrap();
    let chunk = movie.picture_track().unwrap().chunks().unwrap().next().unwrap();
    assert!(
        file[chunk.offset as usize..].starts_with(PICTURES) && movie.picture().unwrap().span.start == 0.0
    );
    Timecode::of(&mut Cursor::new(file), &movie).unwrap()
}

#[test]
fn in_any_layout_nothing_moves_and_the_end_stays_the_end() {
    for (number, (old, ending)) in layouts().into_iter().enumerate() {
        let new = patched(&old, &patch(&old, timecode(100.0)).unwrap());
        assert_eq!(played(&new), Some(timecode(100.0)), "{number}");
        assert!(new.ends_with(&ending), "{number}");
        let changed = old.iter().zip(&new).filter(|(old, new)| old != new).count();
        assert!(changed <= 12, "{number}: {changed} bytes are more than two headers have");

        let again = patched(&new, &patch(&new, timecode(200.0)).unwrap());
        assert_eq!((played(&again), again.ends_with(&ending)), (Some(timecode(200.0)), true), "{number}");
        let movie = Movie::load(&mut Cursor::new(&again)).unwrap();
        assert_eq!((movie.layout.named(b"moov").count(), movie.tracks().count()), (1, 2), "{number}");
        assert_eq!(Vec::from_iter(movie.picture_track().unwrap().references(b"tmcd")), [8]);
        assert_eq!(
            [b"LENS", b"udta"].map(|name| movie.index().children(name).next().unwrap().0),
            [b"wide", b"open"]
        );
    }
}

#[test]
fn an_interruption_at_any_byte_leaves_a_file_that_plays_and_can_be_stamped() {
    for (number, (old, _)) in layouts().into_iter().enumerate() {
        let mut file = Cursor::new(old.clone());
        for step in patch(&old, timecode(100.0)).unwrap().steps {
            let before = file.get_ref().len();
            step.take(&mut file).unwrap();
            for end in before..=file.get_ref().len() {
                let left = &file.get_ref()[..end];
                assert!([None, Some(timecode(100.0))].contains(&played(left)), "{number} at {end}");
                if end < before + 24 || end % 16 == 0 || end == file.get_ref().len() {
                    let again = patched(left, &patch(left, timecode(200.0)).unwrap());
                    assert_eq!(played(&again), Some(timecode(200.0)), "{number} at {end}");
                }
            }
        }
    }
}

#[test]
fn a_file_that_lacks_media_is_refused() {
    let (whole, _) = &layouts()[5];
    let error = patch(&whole[..whole.len() - 1], timecode(1.0)).err().unwrap();
    assert!(error.to_string().contains("cut off"), "{error}");
}

/// The media are a hole in the file. Not every file system has holes.
#[test]
#[cfg(target_os = "linux")]
fn a_file_of_over_four_gigabytes_takes_a_few_hundred_bytes() {
    use std::io::{Seek, SeekFrom, Write};

    use super::patch::Step;

    const PICTURES_AT: u64 = 5 << 30;
    let (index, size) = (index(PICTURES_AT), PICTURES_AT + PICTURES.len() as u64);
    let long = Header::bytes(b"mdat", size - index.len() as u64, true);
    for media in [&long[..], b"\0\0\0\0mdat", b"\0\0\0\x08wide\0\0\0\0mdat"] {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[&index, media].concat()).unwrap();
        file.seek(SeekFrom::Start(PICTURES_AT)).unwrap();
        file.write_all(PICTURES).unwrap();
        let movie = Movie::load(&mut file).unwrap();
        let patch = restamp(&mut file, &movie, timecode(100.0), "").unwrap();
        assert!(
            patch.steps.iter().all(|step| matches!(step, Step::Write { bytes, .. } if bytes.len() < 2000))
        );
        patch.apply(&file).unwrap();

        let movie = Movie::load(&mut file).unwrap();
        assert_eq!(Timecode::of(&mut file, &movie).unwrap(), Some(timecode(100.0)));
        assert_eq!(movie.layout.named(b"mdat").next().unwrap().end, size);
        assert_eq!(movie.layout.named(b"moov").count(), 1);
    }
}

#[test]
fn labels_at_any_picture_rate_come_back_from_their_number() {
    for (fields, fps, drops, text) in [
        ([0, 1, 0, 2], 30.0 / 1.001, true, "00:01:00;02"),
        ([23, 59, 59, 59], 60.0 / 1.001, true, "23:59:59;59"),
        ([10, 11, 0, 8], 120.0 / 1.001, true, "10:11:00;08"),
        ([10, 0, 0, 99], 100.0, true, "10:00:00:99"),
    ] {
        assert_eq!(Timecode::from_fields(fields, fps, drops).unwrap().to_string(), text);
    }
}

#[test]
fn sonys_xml_gives_a_time_a_date_and_a_name() {
    let xml = br#"<NonRealTimeMeta><LtcChangeTable tcFps="25" halfStep="true"><LtcChange frameCount="0" value="12302090"/>
        </LtcChangeTable><CreationDate value="2026-03-01T10:20:31+01:00"/><Device modelName="ILCE-7M4" serialNo="7"/>"#;
    let mut file = Cursor::new(
        [layouts()[0].0.clone(), atom(b"meta", &[&[0; 4], &atom(b"xml ", &[&[0; 4], xml])])].concat(),
    );
    let movie = Movie::load(&mut file).unwrap();
    let camera = Camera::read(&mut file, &movie).unwrap();
    assert_eq!(camera.sony_time.unwrap().to_string(), "10:20:30:25");
    assert_eq!(
        (camera.made.unwrap().to_string(), camera.name.unwrap()),
        ("2026-03-01T10:20:31".into(), "ILCE-7M4 7".into())
    );
    assert_eq!(camera.other_times, ["Sony's XML"]);
}

/// The files above, each also with a stamp, and one in fragments.
fn seeds() -> Vec<Vec<u8>> {
    let plain = layouts().into_iter().map(|(file, _)| file);
    let stamped = plain.clone().map(|file| patched(&file, &patch(&file, timecode(5.0)).unwrap()));
    let defaults = atom(b"mvex", &[&atom(b"trex", &[&words(&[0, 7, 1, 1, 14, 0])])]);
    let index = atom(b"moov", &[&Atom(&index(8)[8..]).edited(|_| None, &defaults)]);
    let part = [atom(b"tfhd", &[&words(&[1, 7, 0, 8])]), atom(b"trun", &[&words(&[0x901, 1, 0, 1, 0])])];
    let access = atom(b"mfra", &[&atom(b"tfra", &[&words(&[0, 7, 0, 1, 0, 500]), &[1; 3]])]);
    let fragmented =
        [atom(b"mdat", &[PICTURES]), index, atom(b"moof", &[&atom(b"traf", &[&part.concat()])]), access];
    plain.chain(stamped).chain(std::iter::repeat_n(fragmented.concat(), 10)).collect()
}

/// Sizes stay as they were, so that a mutation deep in the index is reached.
fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let words = [0, 1, 7, 8, 1 << 24, i32::MAX as u32, u32::MAX].map(u32::to_be_bytes);
    let names =
        [*b"moov", *b"trak", *b"tmcd", *b"tref", *b"soun", *b"twos", *b"rtmd", *b"mdat", *b"moof", *b"stco"];
    let word = prop_oneof![3 => select(words.to_vec()), 1 => select(names.to_vec()), 1 => any::<[u8; 4]>()];
    let edits = prop::collection::vec((any::<Index>(), word), 1..6);
    (select(seeds()), edits, prop::option::weighted(0.1, any::<Index>())).prop_map(
        |(mut file, edits, cut)| {
            for (at, word) in edits {
                let at = at.index(file.len() / 4) * 4;
                file[at..at + 4].copy_from_slice(&word);
            }
            file.truncate(cut.map_or(usize::MAX, |cut| cut.index(file.len())));
            file
        },
    )
}

/// Whatever is not refused has the stamp, and the same tracks but for the time code.
fn check(old: &[u8]) {
    let mut file = Cursor::new(old);
    let Ok(movie) = Movie::load(&mut file) else { return };
    Camera::read(&mut file, &movie).unwrap();
    if let Some(timecode) = Timecode::of(&mut file, &movie).unwrap() {
        assert!(timecode.position() >= Position::ZERO && !timecode.to_string().contains('-'));
    }
    assert_eq!(audio_tracks(&movie).len(), movie.sounds().len());
    let (Some(picture), Ok(patch)) = (movie.picture(), patch(old, timecode(100.0))) else { return };
    let mut new = Cursor::new(patched(old, &patch));
    let stamped = Movie::load(&mut new).unwrap();
    assert_eq!(Timecode::of(&mut new, &stamped).unwrap(), Some(timecode(100.0)), "{}", old.escape_ascii());
    assert_eq!((stamped.picture().unwrap().fps, stamped.sounds().len()), (picture.fps, movie.sounds().len()));
    if !patch.needs_copy() {
        let media = |movie: &Movie| movie.picture_track().unwrap().0.find("mdia").unwrap().0.to_vec();
        assert_eq!(media(&stamped), media(&movie));
    }
}

fn config() -> ProptestConfig {
    let cases = std::env::var("BIPHASE_FUZZ_ROUNDS").map_or(4000, |rounds| rounds.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_atoms_are_refused_or_stamped(bytes in mutated()) {
        check(&bytes);
    }
}
