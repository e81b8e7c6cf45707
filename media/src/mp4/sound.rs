//! What the audio tracks of a movie hold, and where.

use super::atom::Atom;
use super::movie::Movie;
use super::track::Track;
use crate::pcm::Encoding;
use crate::wav::Format;

/// The part of a track that its edit list shows, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edit {
    pub skip: f64,
    pub length: Option<f64>,
}

pub struct AudioTrack {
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

pub fn audio_tracks(movie: &Movie) -> Vec<AudioTrack> {
    let audio = |track: Track| AudioTrack {
        id: track.id(),
        edit: edit(movie.index(), track),
        pcm: (!movie.is_fragmented()).then(|| pcm(track)).flatten(),
    };
    movie.tracks().filter(|track| track.is(b"soun")).map(audio).collect()
}

fn edit(movie: Atom, track: Track) -> Option<Edit> {
    let scale = track.scale()? as f64;
    if track.0.find("edts/elst").is_none() {
        return Some(Edit { skip: itunes_priming(movie).unwrap_or(0) as f64 / scale, length: None });
    }
    let mut shown = track.edits().filter_map(|(length, skip)| Some((length, skip?)));
    let Some((length, skip)) = shown.next() else { return Some(Edit::default()) };
    let movie_scale = movie.find("mvhd")?.after_times()? as f64;
    // The length is in the movie's coarse units, and may have been rounded down.
    let length = Some(length).filter(|&length| length > 0 && movie.find("mvex").is_none());
    let length = length.map(|length| (length as f64 + 1.0) / movie_scale);
    shown.next().is_none().then_some(Edit { skip: skip as f64 / scale, length })
}

/// Apple's encoders give their delay in a tag, as its second hex number.
fn itunes_priming(movie: Atom) -> Option<u32> {
    let tags = Atom(movie.find("udta/meta")?.0.get(4..)?).find("ilst")?;
    let is_gapless = |tag: &Atom| tag.find("name").is_some_and(|name| name.0.ends_with(b"iTunSMPB"));
    let text = str::from_utf8(tags.children(b"----").find(is_gapless)?.find("data")?.0.get(8..)?).ok()?;
    u32::from_str_radix(text.split_whitespace().nth(1)?, 16).ok()
}

fn pcm(track: Track) -> Option<Pcm> {
    let tables = track.tables()?;
    let (format, is_big_endian) = description(tables.find("stsd")?, track.scale()?)?;
    // Old files give a sample's size as 1, whatever it is.
    let sample_size =
        tables.find("stsz")?.number(4, 4).filter(|&size| size > 0)?.max(format.block_size() as u64);
    let extents = track.chunks()?.map(|chunk| (chunk.offset, chunk.samples * sample_size)).collect();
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
