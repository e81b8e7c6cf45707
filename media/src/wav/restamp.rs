//! Puts a new stamp in the `bext` and iXML chunks of a file.

use std::io::{Read, Seek};

use anyhow::{Result, ensure};
use jiff::civil::DateTime;

use super::rewrite::{Changes, Rewrite};
use super::{Chunk, Chunks, Stamp, bext, ixml};
use crate::xmp;

const MAX_METADATA: u64 = 16 << 20;
/// The chunk that keeps an iXML text that could not be edited.
const SET_ASIDE: [u8; 4] = *b"oXML";

pub struct Restamp {
    pub rewrite: Rewrite,
    /// The time reference that the file had.
    pub previous: Option<u64>,
    /// False if the file already has this very stamp.
    pub is_change: bool,
    pub warnings: Vec<String>,
}

/// Works out the stamped file, without writing it. `source` names where the time is from, for the
/// history, and `made` dates a new `bext` chunk.
pub fn restamp(
    file: &mut (impl Read + Seek),
    chunks: &Chunks,
    stamp: &Stamp,
    source: &str,
    made: DateTime,
) -> Result<Restamp> {
    let [bexts, ixmls] = [b"bext", b"iXML"].map(|id| load(file, chunks, id));
    let (bexts, ixmls) = (bexts?, ixmls?);
    let (mut changes, mut warnings, mut replaced) = (Changes::default(), Vec::new(), Vec::new());
    // wavinfo fails on an iXML text that lists no tracks.
    let format = chunks.find(b"fmt ").map(|chunk| chunk.read(file, 4)).transpose()?.unwrap_or_default();
    let tracks = vec![""; format.as_chunks().0.get(1).map_or(0, |count| u16::from_le_bytes(*count).into())];
    let mut is_change = bexts.is_empty() || ixmls.is_empty();
    is_change |= bexts.iter().any(|(_, body)| bext::time_reference(body) != Some(stamp.time_reference));

    // A file may have two of a chunk, and tools differ in which they believe.
    for (chunk, old) in &ixmls {
        let new = ixml::restamp(old, stamp, &tracks);
        is_change |=
            new.body.trim_ascii_end() != old.trim_ascii_end() && new.body != [old, &[0][..]].concat();
        if replaced.is_empty() {
            replaced = new.replaced;
        }
        changes.replaced.push((*chunk, new.body));
        if new.was_broken {
            changes.added.push((SET_ASIDE, old.clone()));
            warnings.push(format!(
                "its iXML is broken; the new one has the elements before the fault, and the old text is \
                 kept in a chunk named \"{}\"",
                SET_ASIDE.escape_ascii()
            ));
        }
    }

    for (chunk, old) in load(file, chunks, b"_PMX")? {
        let new = xmp::with_time_reference(&old, stamp.time_reference);
        if xmp::has_timecode(&old) {
            warnings.push("its XMP has a time code of its own, which Adobe's programs may prefer".to_owned());
        }
        if new != old {
            is_change = true;
            changes.replaced.push((chunk, new));
        }
    }

    let stamped = |mut body: Vec<u8>, previous: Option<u64>| {
        let previous = previous.map_or("none".to_owned(), |samples| samples.to_string());
        let Stamp { time_reference, rate, .. } = stamp;
        let mut note = format!("time reference {time_reference} from {source} at {rate}; was {previous}");
        if !replaced.is_empty() {
            note += &format!("; iXML had {}", replaced.join(" "));
        }
        bext::restamp(&mut body, *time_reference, &note);
        body
    };
    for (chunk, old) in &bexts {
        changes.replaced.push((*chunk, stamped(old.clone(), bext::time_reference(old))));
    }
    if bexts.is_empty() {
        changes.added.push((*b"bext", stamped(bext::new("", made, 0), None)));
    }
    if ixmls.is_empty() {
        changes.added.push((*b"iXML", ixml::new(stamp, &tracks)));
    }

    let first = bexts.first().map(|(_, body)| body.as_slice());
    if let Some(rate) = first.and_then(bext::described_rate).filter(|rate| *rate != stamp.rate) {
        warnings.push(format!(
            "the recorder's description still says {rate}; if a program believes that, set it to {}",
            stamp.rate
        ));
    }
    let rewrite = Rewrite::new(file, chunks, if is_change { changes } else { Changes::default() })?;
    Ok(Restamp { rewrite, previous: first.and_then(bext::time_reference), is_change, warnings })
}

/// Each chunk with this id, and its body.
fn load(file: &mut (impl Read + Seek), chunks: &Chunks, id: &[u8; 4]) -> Result<Vec<(Chunk, Vec<u8>)>> {
    let found = || chunks.iter().filter(|chunk| &chunk.id == id);
    let (size, name) = (found().filter_map(|chunk| chunk.claimed).sum::<u64>(), id.escape_ascii());
    ensure!(size <= MAX_METADATA, "its \"{name}\" chunk claims {size} bytes, and the limit is 16 MB");
    let cut_off = found().find(|chunk| chunk.claimed > Some(chunk.size));
    cut_off.map_or(Ok(()), |chunk| Err(super::rewrite::cut_off(&chunk)))?;
    found().map(|chunk| Ok((chunk, chunk.read(file, MAX_METADATA)?))).collect()
}
