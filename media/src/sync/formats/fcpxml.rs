//! FCPXML. It has lanes and no tracks: every clip is connected to one gap that is as long as the timeline.
//! A movie must begin on a frame; a sound file is placed to the sample.

use std::collections::BTreeMap;
use std::io::{self, Write};

use biphase_dsp::time::Position;

use super::text::{file_url, xml};
use crate::rates;
use crate::sync::timeline::{Placed, Timeline};

/// The last version in which an asset has its URL as an attribute, which is all that some readers know.
const VERSION: &str = "1.8";

/// The gap's own time, from which the clips' places count, begins after this many seconds of labels. Any
/// origin would do, but OpenTimelineIO rounds down `frames / rate * rate`, which at whole rates is exact
/// from here for over five hours.
const ORIGIN: i64 = 45_000;

/// A picture's width, height, and rate as frames and seconds.
type Shape = (u32, u32, (u32, u32));

/// `count` units, of which `rate` says how many there are in how many seconds.
fn time(count: i64, (units, seconds): (u32, u32)) -> String {
    let numerator = count * i64::from(seconds);
    if numerator % i64::from(units) == 0 {
        format!("{}s", numerator / i64::from(units))
    } else {
        format!("{numerator}/{units}s")
    }
}

fn nearest(position: Position, rate: (u32, u32)) -> String {
    time((position.seconds() * f64::from(rate.0) / f64::from(rate.1)).round() as i64, rate)
}

fn shape(placed: &Placed) -> Option<Shape> {
    placed.clip.picture.map(|picture| (picture.width, picture.height, rates::ratio(picture.fps.max(0.001))))
}

/// What a clip's own times are counted in.
fn unit(placed: &Placed) -> (u32, u32) {
    shape(placed).map_or((placed.clip.sample_rate, 1), |(.., rate)| rate)
}

/// A whole number of frames, and of seconds.
fn origin(timeline: &Timeline) -> Position {
    Position::from_frames(ORIGIN * i64::from(timeline.rate.count()), timeline.rate)
}

fn numbering(drops: bool) -> &'static str {
    if drops { "DF" } else { "NDF" }
}

pub fn write(timeline: &Timeline, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let rate = timeline.rate.ratio();
    let own = (timeline.size.0, timeline.size.1, rate);
    let mut formats = BTreeMap::new();
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE fcpxml>\n<fcpxml version=\"{VERSION}\">\n<resources>"
    )?;
    for shape in [own].into_iter().chain(timeline.clips.iter().filter_map(shape)) {
        if !formats.contains_key(&shape) {
            let (id, (width, height, (frames, seconds))) = (format!("f{}", formats.len() + 1), shape);
            writeln!(
                out,
                "  <format id=\"{id}\" frameDuration=\"{seconds}/{frames}s\" width=\"{width}\" height=\"{height}\"/>"
            )?;
            formats.insert(shape, id);
        }
    }
    for (number, placed) in (1..).zip(&timeline.clips) {
        let (clip, unit) = (&placed.clip, unit(placed));
        let (name, url) = (xml(&clip.name()), file_url(&clip.path, ""));
        let [start, length] = [clip.media_start(), clip.length].map(|position| nearest(position, unit));
        write!(
            out,
            "  <asset id=\"a{number}\" name=\"{name}\" src=\"{url}\" start=\"{start}\" duration=\"{length}\""
        )?;
        match shape(placed) {
            Some(shape) if shape.2 == rate => write!(out, " hasVideo=\"1\" format=\"{}\"", formats[&shape])?,
            // OpenTimelineIO would count the clip's place in the asset's frames. The clip names the format.
            Some(_) => write!(out, " hasVideo=\"1\"")?,
            None => {}
        }
        if clip.channels > 0 {
            write!(
                out,
                " hasAudio=\"1\" audioSources=\"1\" audioChannels=\"{}\" audioRate=\"{}\"",
                clip.channels, clip.sample_rate
            )?;
        }
        writeln!(out, "/>")?;
    }
    let (name, start, length) =
        (xml(name), time(timeline.start.frames(timeline.rate), rate), time(timeline.length(), rate));
    writeln!(out, "</resources>\n<library>\n<event name=\"{name}\">\n<project name=\"{name}\">")?;
    writeln!(
        out,
        "<sequence format=\"f1\" duration=\"{length}\" tcStart=\"{start}\" tcFormat=\"{}\" audioLayout=\"stereo\" audioRate=\"48k\">",
        numbering(timeline.rate.is_drop_frame())
    )?;
    writeln!(
        out,
        "<spine>\n<gap name=\"Gap\" offset=\"{start}\" start=\"{}s\" duration=\"{length}\">",
        origin(timeline).samples(1)
    )?;
    let cameras = timeline.lanes.iter().filter(|lane| lane.has_picture).count() as i64;
    for (number, placed) in (1..).zip(&timeline.clips) {
        // Pictures lie above the gap, and sound below it.
        let lane = placed.lane as i64;
        let lane = if lane < cameras { lane + 1 } else { cameras - lane - 1 };
        write!(out, "  <asset-clip ref=\"a{number}\" lane=\"{lane}\"")?;
        write_clip(timeline, placed, &formats, out)?;
    }
    for (name, frame) in timeline.takes() {
        writeln!(
            out,
            "  <marker start=\"{}\" duration=\"{}\" value=\"{name}\"/>",
            time(origin(timeline).frames(timeline.rate) + frame, rate),
            time(1, rate)
        )?;
    }
    writeln!(out, "</gap>\n</spine>\n</sequence>\n</project>\n</event>\n</library>\n</fcpxml>")
}

/// The rest of an `asset-clip`.
fn write_clip(
    timeline: &Timeline,
    placed: &Placed,
    formats: &BTreeMap<Shape, String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (clip, rate) = (&placed.clip, timeline.rate.ratio());
    let (origin, range, counted_in) = match clip.picture {
        Some(_) => (origin(timeline).frames(timeline.rate), timeline.frames(placed), rate),
        None => (origin(timeline).samples(clip.sample_rate), placed.samples(), unit(placed)),
    };
    let [offset, length] =
        [origin + range.start, range.end - range.start].map(|count| time(count, counted_in));
    let (name, start) = (xml(&clip.name()), nearest(clip.media_start(), unit(placed)));
    write!(out, " name=\"{name}\" offset=\"{offset}\" start=\"{start}\" duration=\"{length}\"")?;
    match shape(placed) {
        Some(shape) => {
            write!(out, " format=\"{}\" tcFormat=\"{}\"", formats[&shape], numbering(clip.media_drops()))?
        }
        None if clip.muted.len() == clip.channels => write!(out, " enabled=\"0\"")?,
        None => {}
    }
    writeln!(out, ">")?;
    // Left to itself, Final Cut plays 24 at the speed of 25, and the like.
    if shape(placed).is_some_and(|shape| shape.2 != rate) {
        writeln!(out, "    <conform-rate scaleEnabled=\"0\"/>")?;
    }
    for channel in (0..clip.channels).filter(|_| !clip.muted.is_empty()) {
        let state = if clip.muted.contains(&channel) { " enabled=\"0\" active=\"0\"" } else { "" };
        writeln!(out, "    <audio-channel-source srcCh=\"{}\" role=\"dialogue\"{state}/>", channel + 1)?;
    }
    writeln!(out, "  </asset-clip>")
}
