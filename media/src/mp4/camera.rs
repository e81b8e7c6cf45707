//! What a camera writes in a movie beside the tracks: its name, the date, and second copies of the time.

use std::io::{Read, Seek};

use anyhow::Result;
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::atom::Atom;
use super::movie::Movie;
use super::timecode::{Timecode, main_track};
use crate::bytes::{self, read_at};
use crate::{rates, xmp};

/// Sony's XML and Adobe's XMP are a few kilobytes, or with an edit history some megabytes.
const MAX_TEXT: u64 = 8 << 20;
const XMP: [u8; 16] = 0xBE7A_CFCB_97A9_42E8_9C71_9994_91E3_AFAC_u128.to_be_bytes();

#[derive(Default)]
pub struct Camera {
    /// Its model or serial number.
    pub name: Option<String>,
    /// By its own clock, in an unknown zone.
    pub made: Option<DateTime>,
    /// The time code that Sony keeps outside any time code track.
    pub sony_time: Option<Timecode>,
    /// Each place, but for the picture's time code track, that holds a time code.
    pub other_times: Vec<&'static str>,
}

impl Camera {
    pub fn read(file: &mut (impl Read + Seek), movie: &Movie) -> Result<Camera> {
        let (index, fps) = (movie.index(), movie.picture().map_or(0.0, |picture| picture.fps));
        let user_data = |name: &[u8]| index.children(b"udta").find_map(|data| data.children(name).next());
        let (mut sony, mut has_xmp_time) = (Vec::new(), user_data(b"XMP_").is_some_and(has_time));
        for outer in movie.layout.atoms.iter().filter(|atom| matches!(&atom.name, b"meta" | b"uuid")) {
            if &outer.name == b"uuid" && outer.read(file, 16)? == XMP {
                has_xmp_time |= has_time(Atom(&outer.read(file, MAX_TEXT)?));
            } else if &outer.name == b"meta" && sony.is_empty() {
                let body = outer.read(file, MAX_TEXT)?;
                sony = bytes::find(&body, "<NonRealTimeMeta").map_or(sony, |at| body[at..].to_vec());
            }
        }
        let rtmd = movie.tracks().find(|track| track.holds(b"rtmd"));
        let first_sample =
            rtmd.and_then(|track| track.chunks()?.next()).filter(|it| it.offset < movie.layout.size);
        let first_sample = first_sample.map(|chunk| read_at(file, chunk.offset, 18)).transpose()?;
        let in_rtmd = first_sample.and_then(|sample| match *sample.get(13..)? {
            [hours, minutes, seconds, drops, pictures] => {
                Timecode::from_fields([hours, minutes, seconds, pictures], fps, drops != 0)
            }
            _ => None,
        });

        let main = main_track(movie).map(|track| track.id());
        let has_second = movie.tracks().any(|track| track.holds(b"tmcd") && Some(track.id()) != main);
        let places = [
            (rtmd.is_some(), "Sony's rtmd track"),
            (attribute(&sony, "LtcChange", "value").is_some(), "Sony's XML"),
            (has_xmp_time, "its XMP"),
            (user_data(b"\xA9TIM").is_some() || keyed(index, "timecode").is_some(), "a tag"),
            (has_second, "a second time code track"),
        ];
        let sony_name = attribute(&sony, "Device", "modelName")
            .map(|model| format!("{model} {}", attribute(&sony, "Device", "serialNo").unwrap_or_default()));
        // A text of QuickTime's begins with its length and its language.
        let model = user_data(b"\xA9mod").and_then(|model| bytes::text(model.after(4).0));
        let gopro =
            user_data(b"CAME").map(|serial| serial.0.iter().map(|byte| format!("{byte:02x}")).collect());
        let local =
            attribute(&sony, "CreationDate", "value").or(keyed(index, "com.apple.quicktime.creationdate"));
        Ok(Camera {
            name: sony_name.or(keyed(index, "com.apple.quicktime.model")).or(model).or(gopro),
            made: local.and_then(|text| text.get(..19)?.parse().ok()).or(made(index)),
            sony_time: sony_time(&sony, fps).or(in_rtmd),
            other_times: places.into_iter().filter_map(|(has, place)| has.then_some(place)).collect(),
        })
    }
}

fn has_time(packet: Atom) -> bool {
    xmp::has_timecode(packet.0)
}

/// The date in the movie's header. Zero means that the writer had none.
fn made(index: Atom) -> Option<DateTime> {
    let header = index.find("mvhd")?;
    let seconds =
        i64::try_from(header.number(4, header.time_width())?).ok().filter(|&seconds| seconds > 0)?;
    date(1904, 1, 1).at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(seconds)).ok()
}

/// The text of one of QuickTime's keyed tags.
fn keyed(index: Atom, key: &str) -> Option<String> {
    // `meta` has flags in MP4, and none in QuickTime.
    let tags = [index.find("meta"), index.find("udta/meta")].into_iter().flatten();
    tags.flat_map(|meta| [meta, meta.after(4)]).find_map(|meta| {
        let number = meta.find("keys")?.after(8).all().position(|name| name.body.0 == key.as_bytes())? + 1;
        let item = meta.find("ilst")?.children(&(number as u32).to_be_bytes()).next()?;
        bytes::text(item.find("data")?.after(8).0)
    })
}

/// An attribute of the first element with this name.
fn attribute(xml: &[u8], element: &str, name: &str) -> Option<String> {
    let mut reader = Reader::from_reader(xml);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.name().0 == element.as_bytes() => {
                return bytes::text(&tag.try_get_attribute(name).ok()??.value);
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Sony's XML has the four bytes of an LTC word's label in hex, frames first, with their flags.
fn sony_time(xml: &[u8], picture_fps: f64) -> Option<Timecode> {
    let word = u32::from_str_radix(&attribute(xml, "LtcChange", "value")?, 16).ok()?;
    let [frames, seconds, minutes, hours] = word.to_be_bytes();
    let count: u8 = attribute(xml, "LtcChangeTable", "tcFps")?.parse().ok()?;
    let is_paired = attribute(xml, "LtcChangeTable", "halfStep")? == "true";
    let is_second_of_pair = (if count == 25 { hours } else { seconds }) & 0x80 != 0;
    let digits = |byte: u8, mask: u8| ((byte & mask) >> 4) * 10 + (byte & 0xF);
    let pictures =
        if is_paired { 2 * digits(frames, 0x3F) + u8::from(is_second_of_pair) } else { digits(frames, 0x3F) };
    let is_pulled_down = rates::is_pulled_down(picture_fps);
    let fps = f64::from(count) * if is_paired { 2.0 } else { 1.0 } / if is_pulled_down { 1.001 } else { 1.0 };
    let fields = [digits(hours, 0x3F), digits(minutes, 0x7F), digits(seconds, 0x7F), pictures];
    Timecode::from_fields(fields, fps, frames & 0x40 != 0)
}
