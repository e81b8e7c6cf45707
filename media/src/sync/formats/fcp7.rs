//! Final Cut Pro 7 XML. It counts in frames, so all is placed to the nearest.

use std::io::{self, Write};

use super::text::{file_url, xml};
use crate::rates;
use crate::sync::clip::Clip;
use crate::sync::timeline::{Lane, Timeline};

pub fn write(timeline: &Timeline, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let (rate, (width, height)) = (timeline.rate, timeline.size);
    let (name, length, timebase) = (xml(name), timeline.length(), timebase(rate.fps()));
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE xmeml>\n<xmeml version=\"4\">")?;
    writeln!(
        out,
        "<sequence id=\"sequence-1\">\n<name>{name}</name>\n<duration>{length}</duration>\n{timebase}"
    )?;
    let label = timeline.start.label(rate).to_string();
    writeln!(out, "{}", timecode(rate.fps(), &label, timeline.start.frames(rate), rate.is_drop_frame()))?;
    writeln!(
        out,
        "<media>\n<video>\n<format><samplecharacteristics>{timebase}<width>{width}</width><height>{height}</height>\
         <pixelaspectratio>square</pixelaspectratio></samplecharacteristics></format>"
    )?;
    // Tracks count from 1, and a link names the track of each item.
    let first_sounds =
        timeline.lanes.iter().scan(1, |next, lane| Some(std::mem::replace(next, *next + lane.channels)));
    let tracks: Vec<_> = (1..)
        .zip(first_sounds)
        .zip(&timeline.lanes)
        .map(|((picture, first_sound), lane)| Tracks { timeline, lane, picture, first_sound })
        .collect();
    tracks.iter().filter(|tracks| tracks.lane.has_picture).try_for_each(|tracks| tracks.write(None, out))?;
    writeln!(out, "</video>\n<audio>")?;
    for tracks in &tracks {
        (0..tracks.lane.channels).try_for_each(|channel| tracks.write(Some(channel), out))?;
    }
    writeln!(out, "</audio>\n</media>")?;
    for (name, frame) in timeline.takes() {
        writeln!(
            out,
            "<marker><name>{name}</name><comment></comment><in>{frame}</in><out>-1</out></marker>"
        )?;
    }
    writeln!(out, "</sequence>\n</xmeml>")
}

fn flag(is_set: bool) -> &'static str {
    if is_set { "TRUE" } else { "FALSE" }
}

fn timebase(fps: f64) -> String {
    format!(
        "<rate><timebase>{}</timebase><ntsc>{}</ntsc></rate>",
        fps.round().max(1.0),
        flag(rates::is_pulled_down(fps))
    )
}

fn timecode(fps: f64, label: &str, frame: i64, drops: bool) -> String {
    let (timebase, format) = (timebase(fps), if drops { "DF" } else { "NDF" });
    format!(
        "<timecode>{timebase}<string>{label}</string><frame>{frame}</frame><displayformat>{format}</displayformat></timecode>"
    )
}

/// The tracks of one lane, and their numbers.
struct Tracks<'a> {
    timeline: &'a Timeline,
    lane: &'a Lane,
    picture: usize,
    first_sound: usize,
}

/// The channels of a clip, after `None` for its picture.
fn parts(clip: &Clip) -> impl Iterator<Item = Option<usize>> {
    clip.picture.map(|_| None).into_iter().chain((0..clip.channels).map(Some))
}

fn item_id(index: usize, channel: Option<usize>) -> String {
    format!("clipitem-{}-{}", index + 1, channel.map_or(0, |channel| channel + 1))
}

impl Tracks<'_> {
    /// The track for this channel, or with `None` for the picture.
    fn write(&self, channel: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
        let (name, timebase) = (xml(&self.lane.track_name(channel)), timebase(self.timeline.rate.fps()));
        // Premiere has the name in an attribute of its own.
        writeln!(out, "<track MZ.TrackName=\"{name}\">\n<name>{name}</name>")?;
        // How many items each channel's track has so far.
        let mut counts = vec![0; self.lane.channels];
        for (place, &index) in (1..).zip(&self.lane.clips) {
            let (clip, frames) =
                (&self.timeline.clips[index].clip, self.timeline.frames(&self.timeline.clips[index]));
            counts[..clip.channels].iter_mut().for_each(|count| *count += 1);
            if !parts(clip).any(|part| part == channel) {
                continue;
            }
            let (id, name, length) = (item_id(index, channel), xml(&clip.name()), frames.end - frames.start);
            let enabled = flag(channel.is_none_or(|channel| !clip.muted.contains(&channel)));
            writeln!(
                out,
                "<clipitem id=\"{id}\"><name>{name}</name><enabled>{enabled}</enabled><duration>{length}</duration>\
                 {timebase}<start>{}</start><end>{}</end><in>0</in><out>{length}</out>",
                frames.start, frames.end
            )?;
            // A file is described where it is first used.
            if parts(clip).next() == Some(channel) {
                self.write_file(clip, index, out)?;
            } else {
                writeln!(out, "  <file id=\"file-{}\"/>", index + 1)?;
            }
            if let Some(number) = channel.map(|channel| channel + 1) {
                writeln!(
                    out,
                    "  <sourcetrack><mediatype>audio</mediatype><trackindex>{number}</trackindex></sourcetrack>"
                )?;
            }
            for part in parts(clip).filter(|_| parts(clip).count() > 1) {
                let (kind, track, place) = match part {
                    Some(channel) => ("audio", self.first_sound + channel, counts[channel]),
                    None => ("video", self.picture, place),
                };
                writeln!(
                    out,
                    "  <link><linkclipref>{}</linkclipref><mediatype>{kind}</mediatype><trackindex>{track}</trackindex>\
                     <clipindex>{place}</clipindex></link>",
                    item_id(index, part)
                )?;
            }
            writeln!(out, "</clipitem>")?;
        }
        writeln!(out, "<enabled>TRUE</enabled><locked>FALSE</locked>\n</track>")
    }

    fn write_file(&self, clip: &Clip, index: usize, out: &mut dyn Write) -> io::Result<()> {
        let (rate, start) = (self.timeline.rate, clip.media_start());
        let fps = clip.picture.map_or(rate.fps(), |picture| picture.fps);
        let (name, url, timebase) = (xml(&clip.name()), file_url(&clip.path, "localhost"), timebase(fps));
        let length = (clip.length.seconds() * fps).round().max(1.0);
        let timecode = match clip.picture {
            Some(_) => {
                let label = clip.stamp.as_ref().map_or("00:00:00:00", |stamp| &stamp.text);
                timecode(fps, label, (start.seconds() * fps).round() as i64, clip.media_drops())
            }
            None => timecode(
                fps,
                &start.label(rate).to_string(),
                start.wrapped(rate).frames(rate),
                rate.is_drop_frame(),
            ),
        };
        writeln!(
            out,
            "  <file id=\"file-{}\"><name>{name}</name><pathurl>{url}</pathurl>{timebase}<duration>{length}</duration>\n    \
             {timecode}\n    <media>",
            index + 1
        )?;
        if let Some(picture) = clip.picture {
            writeln!(
                out,
                "    <video><samplecharacteristics>{timebase}<width>{}</width><height>{}</height></samplecharacteristics></video>",
                picture.width, picture.height
            )?;
        }
        if clip.channels > 0 {
            writeln!(
                out,
                "    <audio><samplecharacteristics><samplerate>{}</samplerate></samplecharacteristics>\
                 <channelcount>{}</channelcount></audio>",
                clip.sample_rate, clip.channels
            )?;
        }
        writeln!(out, "  </media></file>")
    }
}
