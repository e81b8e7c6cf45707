//! The index of a QuickTime or MP4 file: what its audio and time code tracks hold, and where.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use crate::pcm::Encoding;
use crate::wav::Format;

const MAX_INDEX_SIZE: u64 = 1 << 29;

/// The part of a track that its edit list shows, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edit {
    pub skip: f64,
    pub length: Option<f64>,
}

pub struct Track {
    pub id: u32,
    /// `None` if the track is cut together from several pieces.
    pub edit: Option<Edit>,
    pub pcm: Option<Pcm>,
}

/// A track of uncompressed audio.
pub struct Pcm {
    pub format: Format,
    pub is_big_endian: bool,
    /// The offset and the size in bytes of each stretch.
    pub extents: Vec<(u64, u64)>,
}

/// Whether a file that begins with `head` is a QuickTime or MP4 file.
pub fn is_movie(head: &[u8]) -> bool {
    matches!(head.get(4..8), Some(b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free"))
}

pub fn audio_tracks(file: &File) -> Result<Vec<Track>> {
    let (_, index) = load(file)?;
    let movie = Atom(&index);
    let is_audio = |track: &Atom| track.find("mdia/hdlr").and_then(|kind| kind.0.get(8..12)) == Some(b"soun");
    let track = |track: Atom| Track {
        id: track.find("tkhd").and_then(Atom::after_times).unwrap_or(0) as u32,
        edit: edit(movie, track),
        pcm: movie.find("mvex").is_none().then(|| pcm(track)).flatten(),
    };
    Ok(movie.children(b"trak").filter(is_audio).map(track).collect())
}

/// Where in the file the time code track has the flags of its description, and its first sample.
pub fn timecode_track(file: &File) -> Result<Option<(u64, u64)>> {
    const FLAGS: u64 = 12;
    let (start, index) = load(file)?;
    let places = |track: Atom| {
        let table = track.find("mdia/minf/stbl")?;
        let description = Atom(table.find("stsd")?.0.get(8..)?).find("tmcd").filter(|it| it.0.len() > 24)?;
        let first_chunk = |name, width| table.find(name)?.rows(width).next()?.number(0, width);
        let within = description.0.as_ptr().addr() - index.as_ptr().addr();
        Some((start + within as u64 + FLAGS, first_chunk("stco", 4).or(first_chunk("co64", 8))?))
    };
    Ok(Atom(&index).children(b"trak").find_map(places))
}

/// Whether an atom should reach past the end of the file.
pub fn is_cut_off(file: &File) -> Result<bool> {
    let end = file.metadata()?.len();
    Ok(find_outermost(file, |_, body| body.end > end)?.is_some())
}

/// Where the body lies of the first atom at the top level that `is_it`.
fn find_outermost(
    mut file: &File,
    is_it: impl Fn(&[u8; 4], &Range<u64>) -> bool,
) -> Result<Option<Range<u64>>> {
    let (end, mut at) = (file.metadata()?.len(), 0u64);
    while at < end {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(at))?;
        file.take(16).read_to_end(&mut bytes)?;
        let Some((name, header, size)) = Atom(&bytes).header(end - at) else { break };
        let body = at + header..at.saturating_add(size);
        if is_it(&name, &body) {
            return Ok(Some(body));
        }
        at = body.end;
    }
    Ok(None)
}

/// Where the index begins, and its bytes.
fn load(mut file: &File) -> Result<(u64, Vec<u8>)> {
    let Some(body) = find_outermost(file, |name, _| name == b"moov")? else {
        bail!(
            "it has no index (\"moov\"), as when a recording or a copy was cut off; repair it or copy it again"
        )
    };
    let (size, mut bytes) = (body.end - body.start, Vec::new());
    ensure!(size <= MAX_INDEX_SIZE, "its index claims {size} bytes, and the limit is 512 MB");
    file.seek(SeekFrom::Start(body.start))?;
    file.take(size).read_to_end(&mut bytes)?;
    Ok((body.start, bytes))
}

/// The body of an atom.
#[derive(Clone, Copy)]
struct Atom<'a>(&'a [u8]);

impl<'a> Atom<'a> {
    fn number(self, at: usize, bytes: usize) -> Option<u64> {
        Some(self.0.get(at..at + bytes)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// The name, header size and whole size of the atom that begins here.
    fn header(self, room: u64) -> Option<([u8; 4], u64, u64)> {
        let (header, size) = match self.number(0, 4)? {
            0 => (8, room),
            1 => (16, self.number(8, 8)?),
            size => (8, size),
        };
        (size >= header).then_some((*self.0.get(4..)?.first_chunk()?, header, size))
    }

    fn children(mut self, wanted: &[u8]) -> impl Iterator<Item = Atom<'a>> {
        let all = std::iter::from_fn(move || {
            let (name, header, size) = self.header(self.0.len() as u64)?;
            let (child, rest) = self.0.split_at_checked(size.try_into().ok()?)?;
            self.0 = rest;
            Some((name, Atom(&child[header as usize..])))
        });
        all.filter_map(move |(name, body)| (name == wanted).then_some(body))
    }

    fn find(self, path: &str) -> Option<Atom<'a>> {
        path.split('/').try_fold(self, |parent, name| parent.children(name.as_bytes()).next())
    }

    /// Times are four bytes wide in version 0 of an atom, and eight in version 1.
    fn time_width(self) -> usize {
        if self.0.first() == Some(&1) { 8 } else { 4 }
    }

    /// The field after the two dates: the time scale in `mvhd` and `mdhd`, the id in `tkhd`.
    fn after_times(self) -> Option<u64> {
        self.number(4 + 2 * self.time_width(), 4).filter(|&number| number > 0)
    }

    fn rows(self, width: usize) -> impl Iterator<Item = Atom<'a>> {
        let count = self.number(4, 4).unwrap_or(0) as usize;
        self.0.get(8..).unwrap_or_default().chunks_exact(width).take(count).map(Atom)
    }
}

fn edit(movie: Atom, track: Atom) -> Option<Edit> {
    let scale = track.find("mdia/mdhd")?.after_times()? as f64;
    let Some(list) = track.find("edts/elst") else {
        return Some(Edit { skip: itunes_priming(movie).unwrap_or(0) as f64 / scale, length: None });
    };
    let width = list.time_width();
    // An edit that starts at -1 is empty: it delays the track, and shows none of it.
    let mut shown = list.rows(2 * width + 4).filter(|row| row.0[width] < 0x80);
    let Some(row) = shown.next() else { return Some(Edit::default()) };
    let movie_scale = movie.find("mvhd")?.after_times()? as f64;
    // The length is in the movie's coarse units, and may have been rounded down.
    let length = row.number(0, width).filter(|&length| length > 0 && movie.find("mvex").is_none());
    let length = length.map(|length| (length as f64 + 1.0) / movie_scale);
    shown.next().is_none().then_some(Edit { skip: row.number(width, width)? as f64 / scale, length })
}

/// Apple's encoders give their delay in a tag, as its second hex number.
fn itunes_priming(movie: Atom) -> Option<u32> {
    let tags = Atom(movie.find("udta/meta")?.0.get(4..)?).find("ilst")?;
    let is_gapless = |tag: &Atom| tag.find("name").is_some_and(|name| name.0.ends_with(b"iTunSMPB"));
    let text = str::from_utf8(tags.children(b"----").find(is_gapless)?.find("data")?.0.get(8..)?).ok()?;
    u32::from_str_radix(text.split_whitespace().nth(1)?, 16).ok()
}

fn pcm(track: Atom) -> Option<Pcm> {
    let tables = track.find("mdia/minf/stbl")?;
    let (format, is_big_endian) = description(tables.find("stsd")?, track.find("mdia/mdhd")?.after_times()?)?;
    // Old files give a sample's size as 1, whatever it is.
    let sample_size =
        tables.find("stsz")?.number(4, 4).filter(|&size| size > 0)?.max(format.block_size() as u64);
    let (offsets, width) =
        tables.find("stco").map(|table| (table, 4)).or(tables.find("co64").map(|table| (table, 8)))?;
    let (mut changes, mut samples) = (tables.find("stsc")?.rows(12).peekable(), 0);
    let mut extents = Vec::new();
    for (number, offset) in (1..).zip(offsets.rows(width)) {
        while let Some(change) = changes.next_if(|change| change.number(0, 4) <= Some(number)) {
            samples = change.number(4, 4)?;
        }
        extents.push((offset.number(0, width)?, samples * sample_size));
    }
    Some(Pcm { format, is_big_endian, extents })
}

/// The format of a sound description, and whether it is big-endian.
fn description(table: Atom, time_scale: u64) -> Option<(Format, bool)> {
    let (name, entry) = (table.0.get(12..16)?, Atom(table.0.get(16..)?));
    let version = entry.number(8, 2)?;
    let extensions = Atom(entry.0.get(if version == 1 && !name.ends_with(b"pcm") { 44 } else { 28 }..)?);
    let is_big = || extensions.find("wave/enda").and_then(|order| order.number(0, 2)) != Some(1);
    let (mut channels, mut sample_rate) = (entry.number(16, 2)?, entry.number(24, 2)?);
    // The field for the sample rate has only 16 bits.
    if sample_rate == 0 || time_scale > 0xFFFF {
        sample_rate = time_scale;
    }
    let (bits, is_float, is_big_endian) = match name {
        b"lpcm" if version == 2 => {
            (sample_rate, channels) = (f64::from_bits(entry.number(32, 8)?) as u64, entry.number(40, 4)?);
            let (bits, flags) = (entry.number(48, 4)?, entry.number(52, 4)?);
            let is_packed = entry.number(56, 4)? == channels * bits / 8;
            is_packed.then_some((bits, flags & 1 != 0, flags & 2 != 0))?
        }
        _ if version > 1 => return None,
        b"sowt" | b"twos" => (entry.number(18, 2)?, false, name == b"twos"),
        b"in24" => (24, false, is_big()),
        b"in32" => (32, false, is_big()),
        b"fl32" => (32, true, is_big()),
        b"fl64" => (64, true, is_big()),
        b"ipcm" | b"fpcm" => {
            let layout = extensions.find("pcmC")?;
            (layout.number(5, 1)?, name == b"fpcm", layout.number(4, 1)? & 1 == 0)
        }
        _ => return None,
    };
    // Eight bits are signed here, unlike in WAV.
    let encoding = Encoding::find(bits as usize / 8, is_float).filter(|_| bits > 8)?;
    let channels = u16::try_from(channels).ok().filter(|&channels| channels > 0)?;
    Some((Format { sample_rate: sample_rate.try_into().ok()?, channels, encoding }, is_big_endian))
}
