//! The `iXML` chunk, which gives the frame rate that `bext` lacks.

use biphase_dsp::time::Rate;
use quick_xml::escape::escape;

use super::Stamp;
use super::xml::{Document, is_padding};

/// Room for all of a new chunk but its tracks.
const NEW_SIZE: usize = 768;
const RATE: [&str; 2] = ["SPEED", "TIMECODE_RATE"];
const FLAG: [&str; 2] = ["SPEED", "TIMECODE_FLAG"];
const HIGH: [&str; 2] = ["SPEED", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI"];
const LOW: [&str; 2] = ["SPEED", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"];

/// The elements that hold the stamp.
fn elements(stamp: &Stamp) -> [([&'static str; 2], String); 5] {
    let (frames, seconds) = stamp.rate.ratio();
    [
        (RATE, format!("{frames}/{seconds}")),
        (FLAG, if stamp.rate.is_drop_frame() { "DF" } else { "NDF" }.to_owned()),
        (["SPEED", "TIMESTAMP_SAMPLE_RATE"], stamp.sample_rate.to_string()),
        (HIGH, (stamp.time_reference >> 32).to_string()),
        (LOW, (stamp.time_reference as u32).to_string()),
    ]
}

/// The body of a new chunk, with a name for each track, which may be empty.
///
/// Its size depends on the names alone, so a recording's stamp can be rewritten in place.
pub fn new(stamp: &Stamp, tracks: &[&str]) -> Vec<u8> {
    let elements = elements(stamp);
    let (rate, sample_rate) = (&elements[0].1, stamp.sample_rate);
    let user_bits = stamp.user_bits.map(|bits| format!("\t<UBITS>{bits}</UBITS>\n")).unwrap_or_default();
    let speed =
        elements.each_ref().map(|([_, name], value)| format!("\t\t<{name}>{value}</{name}>\n")).concat();
    let time = format!(
        "{user_bits}\t<SPEED>\n\
         \t\t<MASTER_SPEED>{rate}</MASTER_SPEED>\n\
         \t\t<CURRENT_SPEED>{rate}</CURRENT_SPEED>\n\
         \t\t<FILE_SAMPLE_RATE>{sample_rate}</FILE_SAMPLE_RATE>\n\
         {speed}\t</SPEED>\n"
    );
    document(&time, tracks)
}

/// A chunk of the same size for audio that has no time code, with a short `note` to say so.
pub fn unstamped(note: &str, tracks: &[&str]) -> Vec<u8> {
    document(&format!("\t<NOTE>{}</NOTE>\n", escape(note)), tracks)
}

fn document(elements: &str, tracks: &[&str]) -> Vec<u8> {
    let tracks = track_list(tracks);
    let mut body = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>\n\t<IXML_VERSION>1.5</IXML_VERSION>\n\
         {elements}{tracks}</BWFXML>\n"
    )
    .into_bytes();
    body.resize((NEW_SIZE + tracks.len()).next_multiple_of(2), b' ');
    body
}

fn track_list(names: &[&str]) -> String {
    let track = |(number, name): (usize, &&str)| {
        // XML has no way to write most of these.
        let name =
            escape(name.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " "));
        format!(
            "\t\t<TRACK>\n\t\t\t<CHANNEL_INDEX>{number}</CHANNEL_INDEX>\n\
             \t\t\t<INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>\n\t\t\t<NAME>{name}</NAME>\n\t\t</TRACK>\n"
        )
    };
    let tracks: String = (1..).zip(names).map(track).collect();
    match names.len() {
        0 => tracks,
        count => format!("\t<TRACK_LIST>\n\t\t<TRACK_COUNT>{count}</TRACK_COUNT>\n{tracks}\t</TRACK_LIST>\n"),
    }
}

/// The text at `path`, from as much of `body` as can be followed.
fn get(body: &[u8], path: &[&str]) -> Option<String> {
    Document::parse(body).or_else(|| Document::salvage(body))?.get(path).filter(|text| !text.is_empty())
}

/// The rate that the file's stamp counts at.
pub fn rate(body: &[u8]) -> Option<Rate> {
    format!("{} {}", get(body, &RATE)?, get(body, &FLAG).unwrap_or_default()).parse().ok()
}

/// The name that all the files of one take share.
pub fn family(body: &[u8]) -> Option<String> {
    get(body, &["FILE_SET", "FAMILY_UID"])
}

/// `body` for a file that has lost these `channels`, counted from 0. Its size stays the same.
pub fn without_tracks(body: &[u8], channels: &[usize]) -> Vec<u8> {
    const PLACE: [&str; 1] = ["INTERLEAVE_INDEX"];
    let Some(mut document) = Document::parse(body) else { return body.to_vec() };
    let (mut number, mut count) = (0, 0);
    document.replace(&["TRACK_LIST", "TRACK"], |track| {
        number += 1;
        let place = track.get(&PLACE).and_then(|place| place.parse::<usize>().ok());
        let own = place.unwrap_or(number).saturating_sub(1);
        if place.is_some() {
            track.set(&PLACE, &(own + 1 - channels.iter().filter(|&&gone| gone < own).count()).to_string());
        }
        count += usize::from(!channels.contains(&own));
        !channels.contains(&own)
    });
    if count < number && document.get(&["TRACK_LIST", "TRACK_COUNT"]).is_some_and(|old| !old.is_empty()) {
        document.set(&["TRACK_LIST", "TRACK_COUNT"], &count.to_string());
    }
    // Only padding is cut, as nothing has grown.
    let mut new = document.into_body();
    new.truncate(body.len());
    new
}

/// A chunk with a new stamp.
pub struct Restamped {
    /// The body of the new chunk.
    pub body: Vec<u8>,
    /// Each element whose value was replaced, as `NAME=value`.
    pub replaced: Vec<String>,
    /// Whether the old text could not be followed to its end, so that `body` lacks some of it.
    pub was_broken: bool,
}

/// `tracks` is for a new text, if nothing of the old can be used.
pub fn restamp(old: &[u8], stamp: &Stamp, tracks: &[&str]) -> Restamped {
    let whole = Document::parse(old);
    let was_broken = whole.is_none() && !old.iter().all(is_padding);
    let Some(mut document) = whole.or_else(|| Document::salvage(old)) else {
        return Restamped { body: new(stamp, tracks), replaced: Vec::new(), was_broken };
    };
    let mut elements = elements(stamp).to_vec();
    // Some recorders keep a copy of `bext` here, which must not disagree with it.
    let copies = [("BWF_TIME_REFERENCE_HIGH", 3), ("BWF_TIME_REFERENCE_LOW", 4)]
        .map(|(name, index)| (["BEXT", name], elements[index].1.clone()));
    elements.extend(copies.into_iter().filter(|(path, _)| document.get(path).is_some()));

    let mut replaced = Vec::new();
    for (path, value) in elements {
        let old = document.get(&path).filter(|old| !old.is_empty());
        let is_same =
            |old: &String| *old == value || old.parse::<u64>().is_ok_and(|n| n.to_string() == value);
        if !old.as_ref().is_some_and(is_same) {
            replaced.extend(old.map(|old| format!("{}={old:.24}", path[1])));
            document.set(&path, &value);
        }
    }
    // A recorder's own user bits often hold the date or the roll, so they stay.
    if let Some(bits) = stamp.user_bits.filter(|_| document.get(&["UBITS"]).is_none_or(|old| old.is_empty()))
    {
        document.set(&["UBITS"], &bits.to_string());
    }
    Restamped { body: document.into_body(), replaced, was_broken }
}

#[cfg(test)]
mod tests {
    use biphase_dsp::time::UserBits;

    use super::*;

    #[test]
    fn names_stay_text_and_the_stamp_does_not_change_the_size() {
        let names = ["</NAME> & 録音\0", "Boom"];
        let short = Stamp { time_reference: 0, sample_rate: 8000, rate: Rate::Fps25, user_bits: None };
        let (rate, user_bits) = (Rate::Fps59_94, Some(UserBits(1)));
        let long = new(&Stamp { time_reference: u64::MAX, sample_rate: u32::MAX, rate, user_bits }, &names);
        assert_eq!(long.len(), new(&short, &names).len());
        let name = Document::parse(&long).unwrap().get(&["TRACK_LIST", "TRACK", "NAME"]);
        assert_eq!(name.unwrap(), "&lt;/NAME&gt; &amp; 録音");
    }
}
