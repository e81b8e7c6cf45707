//! Finds a place in a file for its new index.
//!
//! A movie points into itself by absolute offsets, and makers have kinds of their own that no tool
//! knows. So nothing is moved or erased: the new index goes after the last atom, and the old one is
//! renamed `free`. Only in a fragmented file must the index stay in front, and the rest move up.

use std::io::{Read, Seek};

use anyhow::{Context, Result, bail, ensure};

use super::atom::{Atom, HEADER, Header, Name, atom};
use super::index::{NewTrack, with_track};
use super::layout::Outer;
use super::movie::Movie;
use super::patch::{Patch, Step};
use super::timecode::{Timecode, main_track};
use super::track::Track;

/// Atoms that are found by their headers. What follows the last of them may be found from the end of
/// the file instead, as Samsung's and Insta360's data are, and so must stay at the end.
const WALKED_TO: [&Name; 9] =
    [b"ftyp", b"moov", b"mdat", b"free", b"skip", b"wide", b"meta", b"udta", b"uuid"];
const REMUX: &str = "make a plain movie of it first, as with `ffmpeg -i IN -map 0:v -map 0:a -c copy OUT`";

/// Works out the changes that give `movie` this time code, without making them. `note` is kept in the track.
pub fn restamp(
    file: &mut (impl Read + Seek),
    movie: &Movie,
    timecode: Timecode,
    note: &str,
) -> Result<Patch> {
    let size = movie.layout.size;
    let media_end = movie.tracks().filter_map(Track::media_end).max().unwrap_or(0);
    // Whatever was added to such a file would be played as the media that it lacks.
    ensure!(
        media_end <= size,
        "it is cut off: its media should end at byte {media_end}, and it has {size}; copy it again"
    );
    ensure!(movie.moov.claimed_end <= Some(size), "its index is cut off; repair it or copy it again");
    let new = |sample| NewTrack { timecode, sample, note };
    if movie.is_fragmented() { inserted(file, movie, new) } else { appended(movie, media_end, new) }
}

fn appended<'a>(movie: &Movie, media_end: u64, new: impl Fn(u64) -> NewTrack<'a>) -> Result<Patch> {
    let (atoms, size) = (&movie.layout.atoms, movie.layout.size);
    let is_body =
        |atom: &Outer| WALKED_TO.contains(&&atom.name) || (atom.start < media_end && !atom.is_open());
    let last = atoms.iter().rposition(is_body).context("it has no index")?;
    let trailer = atoms[last].end..size;
    ensure!(media_end <= trailer.start, "its media lie outside its atoms, so it is damaged; {REMUX}");

    // The trailer's old place becomes an atom, and needs room for a header.
    let start = if trailer.is_empty() { size } else { size.max(trailer.start + HEADER) };
    let sample = atom(b"mdat", &[&new(0).timecode.sample()]);
    let index = with_track(movie, &new(start + HEADER))?;
    // It is no index until it is whole.
    let bytes = [vec![0; (start - size) as usize], sample.clone(), atom(b"free", &[&index])].concat();
    let rename = |start: u64, name: &Name| Step::Write { at: start + 4, bytes: name.to_vec() };
    let mut steps = vec![Step::Write { at: size, bytes }];
    if !trailer.is_empty() {
        let bytes = Header::bytes(b"free", start - trailer.start, false);
        steps.extend([Step::Repeat(trailer.clone()), Step::Write { at: trailer.start, bytes }]);
    }
    steps.push(rename(start + sample.len() as u64, b"moov"));

    let closing = atoms[last].is_open().then(|| closing(&atoms[..=last])).transpose()?;
    let is_swallowed =
        |old: &Outer| closing.as_ref().is_some_and(|(at, _)| *at == old.start && !old.is_open());
    // Players take the first, so that goes last.
    for old in movie.layout.named(b"moov").rev().filter(|old| !is_swallowed(old)) {
        steps.push(rename(old.start, b"free"));
    }
    let takes_index = movie.layout.named(b"moov").any(is_swallowed);
    if let Some((at, bytes)) = closing {
        steps.insert(if takes_index { steps.len() } else { 0 }, Step::Write { at, bytes });
    }
    Ok(Patch { size, splice: None, steps })
}

/// The header that makes the last of `atoms` end where the file ends now, and its place.
fn closing(atoms: &[Outer]) -> Result<(u64, Vec<u8>)> {
    let header =
        |open: &Outer, from: u64, is_long| (from, Header::bytes(&open.name, open.end - from, is_long));
    match atoms {
        [.., open] if open.body - open.start > HEADER => Ok(header(open, open.start, true)),
        [.., open] if open.end - open.start <= u32::MAX.into() => Ok(header(open, open.start, false)),
        // A 64-bit size needs eight more bytes. Writers leave padding for it, and the old index can go.
        [.., before, open] if before.is_padding() || &before.name == b"moov" => {
            Ok(header(open, before.start, true))
        }
        _ => bail!("its last atom has no size, and no room for one of over 4 GB; {REMUX}"),
    }
}

/// The offsets that the standard puts in a fragmented file are all moved with what they point at.
fn inserted<'a>(
    file: &mut (impl Read + Seek),
    movie: &Movie,
    new: impl Fn(u64) -> NewTrack<'a>,
) -> Result<Patch> {
    let (old, layout) = (movie.moov, &movie.layout);
    let mut has_items = movie.index().find("meta").is_some_and(|meta| meta.after(4).find("iloc").is_some());
    for meta in layout.named(b"meta") {
        has_items |= Atom(&meta.read(file, 1 << 24)?).after(4).find("iloc").is_some();
    }
    let has_auxiliary = |track: Track| track.tables().is_some_and(|tables| tables.find("saio").is_some());
    let is_in_front = |name| layout.named(name).any(|atom| atom.start < old.start);
    let old_id = main_track(movie).map(Track::id);
    let is_leaned_on = old_id.is_some_and(|id| movie.fragments.leaned_on.contains(&id));
    ensure!(
        !(has_items
            || is_leaned_on
            || movie.tracks().any(has_auxiliary)
            || is_in_front(b"sidx")
            || is_in_front(b"moof")),
        "it is fragmented, and has offsets that cannot safely be moved; {REMUX}"
    );

    // The sample follows the index, whose size does not depend on where that is.
    let end = old.start + HEADER + with_track(movie, &new(0))?.len() as u64;
    let (index, sample) =
        (with_track(movie, &new(end + HEADER))?, atom(b"mdat", &[&new(0).timecode.sample()]));
    let moved = |offset: u64| match offset.checked_sub(old.end) {
        Some(after) => after.saturating_add(end + sample.len() as u64),
        None => offset,
    };
    let field = |offset: u64, width: usize| {
        let bytes = moved(offset).to_be_bytes();
        ensure!(bytes[..8 - width].iter().all(|&byte| byte == 0), "its offsets would pass 4 GB; {REMUX}");
        Ok(bytes[8 - width..].to_vec())
    };
    let mut patched = index.clone();
    let tracks = Atom(&index).children(b"trak").map(Track).filter(|track| track.is_self_contained());
    for track in tracks {
        let is_new = track.holds(b"tmcd")
            && track.chunks().and_then(|mut it| it.next()).is_some_and(|it| it.offset == end + HEADER);
        let Some((table, width)) = track.offsets().filter(|_| !is_new) else { continue };
        for row in table.rows(width) {
            let bytes = field(row.number(0, width).unwrap_or(0), width)?;
            patched[row.offset_in(Atom(&index))..][..width].copy_from_slice(&bytes);
        }
    }
    let mut steps = Vec::new();
    for old in &movie.fragments.offsets {
        steps.push(Step::Write { at: moved(old.at), bytes: field(old.offset, old.width)? });
    }
    let retired = movie.fragments.parts.iter().filter(|(id, _)| Some(*id) == old_id);
    steps.extend(retired.map(|&(_, name)| Step::Write { at: moved(name), bytes: b"free".to_vec() }));
    let bytes = [&atom(b"moov", &[&patched])[..], &sample].concat();
    ensure!(old.start + bytes.len() as u64 == moved(old.end), "its index lies past 4 GB; {REMUX}");
    Ok(Patch { size: layout.size, splice: Some((old.start..old.end, bytes)), steps })
}
