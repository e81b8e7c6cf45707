//! Finds the pages that an Ogg file has lost.
//!
//! symphonia times a page from the end of the last good one, so the page after a hole comes early.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::ops::Range;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

const LAST_PAGE: u8 = 4;
const MAX_STREAMS: usize = 1024;

#[derive(Default)]
pub struct Damage {
    /// The stream and the time stamps of packets that would be out of place.
    holes: Vec<(u32, Range<i64>)>,
    pub is_cut_off: bool,
}

struct Page {
    stream: u32,
    number: u32,
    /// The time at which its last packet ends, or -1 if none does.
    end: i64,
    is_last: bool,
}

impl Damage {
    pub fn find(file: &File) -> io::Result<Damage> {
        let (mut input, mut damage) = (BufReader::new(file), Damage::default());
        // For each stream: the number of the next page, the time reached, and whether a hole is open.
        let mut streams = HashMap::new();
        while input.skip_until(b'O')? > 0 && streams.len() < MAX_STREAMS {
            let mut bytes = vec![b'O'];
            let Some(page) = page(&mut input, &mut bytes)? else {
                input.seek_relative(1 - bytes.len() as i64)?;
                continue;
            };
            let (next, time, in_hole) = streams.entry(page.stream).or_insert((page.number, 0, false));
            *in_hole |= page.number != *next;
            *next = page.number.wrapping_add(1);
            if page.end >= 0 {
                if std::mem::take(in_hole) {
                    damage.holes.push((page.stream, *time..page.end));
                }
                *time = page.end;
            }
            damage.is_cut_off = !page.is_last;
        }
        Ok(damage)
    }

    pub fn misplaces(&self, stream: u32, timestamp: i64) -> bool {
        self.holes.iter().any(|(of, timestamps)| *of == stream && timestamps.contains(&timestamp))
    }
}

/// Reads on into `bytes`, which hold a page's first byte, for as long as they can be a page.
fn page(input: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<Option<Page>> {
    let mut more = |bytes: &mut Vec<u8>, count: usize| match input.take(count as u64).read_to_end(bytes) {
        Err(error) if error.kind() != ErrorKind::UnexpectedEof => Err(error),
        read => Ok(read.is_ok_and(|read| read == count)),
    };
    if !more(bytes, 26)? || !bytes.starts_with(b"OggS") {
        return Ok(None);
    }
    let segments = bytes[26].into();
    if !more(bytes, segments)? {
        return Ok(None);
    }
    let body = bytes[27..].iter().map(|&size| usize::from(size)).sum();
    if !more(bytes, body)? {
        return Ok(None);
    }
    let field = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte]));
    let mut checksum = Crc32::new(0);
    [&bytes[..22], &[0; 4], &bytes[26..]].into_iter().for_each(|part| checksum.process_buf_bytes(part));
    Ok((checksum.crc() == field(22)).then(|| Page {
        stream: field(14),
        number: field(18),
        end: i64::from(field(6)) | i64::from(field(10)) << 32,
        is_last: bytes[5] & LAST_PAGE != 0,
    }))
}
