//! The index of a movie with a new time code track. All that it says of anything else stays as it is.

use anyhow::{Context, Result};

use super::atom::{Atom, Child, Name, atom, words};
use super::movie::Movie;
use super::timecode::{DESCRIPTION_SIZE, Timecode, main_track};
use super::track::Track;

/// The flags of a track that is enabled and is part of the movie.
const IN_USE: u32 = 0x3;
/// The flag of a data reference to the file itself.
const SELF_CONTAINED: u32 = 0x1;
/// 1 in the two fixed-point forms of a track's matrix, and of an edit's speed.
const ONE: u32 = 1 << 16;
const ONE_FINE: u32 = 1 << 30;
/// "und", for no language, and a field that is always zero.
const NO_LANGUAGE: u32 = 0x55C4_0000;
/// Where the id for the next track is in `mvhd`, after its three times and the time scale.
const NEXT_ID: usize = 84;

/// What the new track says, and where.
pub struct NewTrack<'a> {
    pub timecode: Timecode,
    /// Where in the file its one sample is.
    pub sample: u64,
    /// A line for whoever looks into the file. Earlier ones are kept.
    pub note: &'a str,
}

/// The body of the new `moov`.
pub fn with_track(movie: &Movie, new: &NewTrack) -> Result<Vec<u8>> {
    const DAMAGED: &str = "its index is damaged; repair it or copy it again";
    let (picture, header) = movie.picture_track().zip(movie.index().find("mvhd")).context(DAMAGED)?;
    let next_id_at = NEXT_ID + 3 * header.time_width();
    let next_id = header.number(next_id_at, 4).context(DAMAGED)? as u32;
    let is_free = |id: &u32| *id > 0 && movie.tracks().all(|track| track.id() != *id);
    // Under its old id, the track stays that of all the tracks that refer to it.
    let old = main_track(movie);
    let after_all = movie.tracks().map(Track::id).max().and_then(|id| id.checked_add(1));
    let id =
        old.map(Track::id).filter(|&id| id > 0).or(after_all).or((1..).find(is_free)).context(DAMAGED)?;

    let blank = blank_track(movie.is_quicktime);
    let model = old.filter(|&old| is_reusable(old)).unwrap_or(Track(Atom(&blank)));
    let track = filled(model, id, movie, picture, new).context(DAMAGED)?;
    let last = movie.tracks().last().filter(|_| old.is_none());
    let edit = |child: Child| {
        let is = |track: Option<Track>| track.is_some_and(|track| track.0.is(child.body));
        let edited = match &child.name {
            b"mvhd" if child.body.is(header) && next_id <= id => {
                let next = id.saturating_add(1).to_be_bytes();
                Some(atom(b"mvhd", &[&header.0[..next_id_at], &next, &header.0[next_id_at + 4..]]))
            }
            b"mvex" if child.body.children(b"trex").all(|it| it.number(4, 4) != Some(id.into())) => {
                let defaults = atom(b"trex", &[&words(&[0, id, 1, 0, 0, 0])]);
                Some(atom(b"mvex", &[&child.body.edited(|_| None, &defaults)]))
            }
            _ if is(old) => Some(track.clone()),
            _ if is(Some(picture)) => referring(picture, id),
            _ => None,
        };
        if is(last) {
            Some([edited.unwrap_or_else(|| child.bytes()), track.clone()].concat())
        } else {
            edited
        }
    };
    Ok(movie.index().edited(edit, &[]))
}

/// `picture` with the track `id` as its time code. `None` if it has that already.
fn referring(picture: Track, id: u32) -> Option<Vec<u8>> {
    if picture.references(b"tmcd").any(|referred| referred == id) {
        return None;
    }
    let reference = atom(b"tmcd", &[&id.to_be_bytes()]);
    let (old, media) = (picture.0.find("tref"), picture.0.find("mdia")?);
    let edit = |child: Child| match old {
        // Any that it has leads to no time code track, or that would be the one with `id`.
        Some(old) if old.is(child.body) => {
            Some(atom(b"tref", &[&old.edited(|kind| (&kind.name == b"tmcd").then(Vec::new), &reference)]))
        }
        None if media.is(child.body) => Some([atom(b"tref", &[&reference]), child.bytes()].concat()),
        _ => None,
    };
    Some(atom(b"trak", &[&picture.0.edited(edit, &[])]))
}

/// Whether an old time code track can lend its names and its looks to the new one.
fn is_reusable(old: Track) -> bool {
    let has_header = old.0.find("tkhd").is_some_and(|header| header.0.len() >= 72 + 3 * header.time_width());
    has_header && old.is(b"tmcd") && old.scale().is_some() && old.is_self_contained()
}

/// The body of a time code track that has all but its times and its tables.
fn blank_track(is_quicktime: bool) -> Vec<u8> {
    let handler = |kind: &Name, subtype: &Name, name: &str| match is_quicktime {
        true => atom(b"hdlr", &[&[0; 4], kind, subtype, &[0; 12], &[name.len() as u8], name.as_bytes()]),
        false => atom(b"hdlr", &[&[0; 8], subtype, &[0; 12], name.as_bytes(), &[0]]),
    };
    let media_header = if is_quicktime {
        // Dithered copy on grey, and black 12-point text on white, should a player be asked to show it.
        let drawing = atom(b"gmin", &[&words(&[0, 0x0040_8000, 0x8000_8000, 0])]);
        let text = atom(b"tcmi", &[&words(&[0, 0, 12 << 16, 0, 0xFFFF, 0xFFFF_FFFF]), b"\x07Courier"]);
        [atom(b"gmhd", &[&drawing, &atom(b"tmcd", &[&text])]), handler(b"dhlr", b"url ", "Data")].concat()
    } else {
        atom(b"nmhd", &[&[0; 4]])
    };
    let places = atom(b"dref", &[&words(&[0, 1]), &atom(b"url ", &[&words(&[SELF_CONTAINED])])]);
    let information = atom(b"minf", &[&media_header, &atom(b"dinf", &[&places]), &atom(b"stbl", &[])]);
    let matrix = words(&[ONE, 0, 0, 0, ONE, 0, 0, 0, ONE_FINE]);
    let header = atom(b"tkhd", &[&words(&[IN_USE]), &[0; 36], &matrix, &[0; 8]]);
    let media = atom(b"mdia", &[&atom(b"mdhd", &[]), &handler(b"mhlr", b"tmcd", "Time code"), &information]);
    [header, media].concat()
}

/// The `trak` that is `model` with one sample, which lasts from the first picture to the last.
fn filled(model: Track, id: u32, movie: &Movie, picture: Track, new: &NewTrack) -> Option<Vec<u8>> {
    let (span, movie_scale, (scale, _)) = (movie.span(picture), movie.scale()? as f64, new.timecode.units());
    let [delay, shown] = [span.start, span.seconds].map(|seconds| (seconds * movie_scale).round() as u64);
    // Readers differ on whether a sample's length has a sign.
    let length = ((span.seconds * f64::from(scale)).round() as u64).clamp(1, i32::MAX as u64);
    let made = picture.0.find("tkhd").and_then(|header| header.number(4, header.time_width())).unwrap_or(0);
    let end = delay.saturating_add(shown);

    let is_long = made.max(end) > u32::MAX.into();
    let (version, width) = (u32::from(is_long) << 24, if is_long { 8 } else { 4 });
    let time = |time: u64| time.to_be_bytes()[8 - width..].to_vec();
    let old_header = model.0.find("tkhd")?;
    let flags = words(&[version | old_header.number(1, 3)? as u32]);
    let looks = old_header.after(12 + 3 * old_header.time_width()).0;
    let header = atom(b"tkhd", &[&flags, &time(made), &time(made), &words(&[id, 0]), &time(end), looks]);

    let edit = |length: u64, skip: u64| [time(length), time(skip), words(&[ONE])].concat();
    let rows = [(delay > 0).then(|| edit(delay, u64::MAX)), Some(edit(shown, 0))];
    let rows: Vec<_> = rows.into_iter().flatten().collect();
    let edits = atom(b"edts", &[&atom(b"elst", &[&words(&[version, rows.len() as u32]), &rows.concat()])]);

    let times = [words(&[version]), time(made), time(made), words(&[scale]), time(length)].concat();
    let media_header = atom(b"mdhd", &[&times, &words(&[NO_LANGUAGE])]);
    let tables = tables(model, new, length as u32);
    let replacing = |parent: Child, name: &Name, new: &[u8]| {
        atom(&parent.name, &[&parent.body.edited(|child| (&child.name == name).then(|| new.to_vec()), &[])])
    };
    let in_media = |child: Child| match &child.name {
        b"mdhd" => Some(media_header.clone()),
        b"minf" => Some(replacing(child, b"stbl", &tables)),
        _ => None,
    };
    let in_track = |child: Child| match &child.name {
        b"tkhd" => Some([&header[..], &edits].concat()),
        b"edts" => Some(Vec::new()),
        b"mdia" => Some(atom(b"mdia", &[&child.body.edited(in_media, &[])])),
        _ => None,
    };
    // Every reader passes over `free`, where a tag might be taken for the movie's own.
    let note = atom(b"free", &[new.note.as_bytes(), b"\n"]);
    Some(atom(b"trak", &[&model.0.edited(in_track, &note)]))
}

fn tables(model: Track, new: &NewTrack, length: u32) -> Vec<u8> {
    let reel = model.description().map_or(&[][..], |(_, old)| old.after(DESCRIPTION_SIZE).0);
    let description = atom(b"tmcd", &[&new.timecode.description(), reel]);
    let offsets = match u32::try_from(new.sample) {
        Ok(offset) => atom(b"stco", &[&words(&[0, 1, offset])]),
        Err(_) => atom(b"co64", &[&words(&[0, 1]), &new.sample.to_be_bytes()]),
    };
    let parts = [
        atom(b"stsd", &[&words(&[0, 1]), &description]),
        atom(b"stts", &[&words(&[0, 1, 1, length])]),
        atom(b"stsc", &[&words(&[0, 1, 1, 1, 1])]),
        atom(b"stsz", &[&words(&[0, 4, 1])]),
        offsets,
    ];
    atom(b"stbl", &[&parts.concat()])
}
