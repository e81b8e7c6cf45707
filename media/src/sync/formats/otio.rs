//! OpenTimelineIO. Its times are fractions, so all sound is placed to the sample.

use std::io::{self, Write};

use biphase_dsp::time::Position;
use serde_json::{Value, json};

use super::text::file_url;
use crate::sync::timeline::{Lane, Placed, Timeline};

/// The fields that every stack and track must have.
const ITEM: &str = r#""metadata":{},"source_range":null,"effects":[],"enabled":true"#;

pub fn write(timeline: &Timeline, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let fps = timeline.rate.fps();
    let start = time(timeline.start.frames(timeline.rate) as f64, fps);
    let marker = |(name, frame): (String, i64)| json!({ "OTIO_SCHEMA": "Marker.2", "name": name, "color": "GREEN", "metadata": {}, "marked_range": range(frame as f64, 0.0, fps) });
    let markers = Value::from_iter(timeline.takes().map(marker));
    // The clips are written one by one, since all of them as JSON values would take far more memory than the timeline.
    writeln!(
        out,
        r#"{{"OTIO_SCHEMA":"Timeline.1","name":{},"metadata":{{}},"global_start_time":{start},"#,
        json!(name)
    )?;
    writeln!(
        out,
        r#""tracks":{{"OTIO_SCHEMA":"Stack.1","name":"tracks",{ITEM},"markers":{markers},"children":["#
    )?;
    let pictures = timeline.lanes.iter().filter(|lane| lane.has_picture).map(|lane| (lane, None));
    let sounds =
        timeline.lanes.iter().flat_map(|lane| (0..lane.channels).map(move |channel| (lane, Some(channel))));
    for (number, (lane, channel)) in pictures.chain(sounds).enumerate() {
        write!(out, "{}", if number > 0 { "," } else { "" })?;
        track(timeline, lane, channel, out)?;
    }
    writeln!(out, "]}}}}")
}

fn time(value: f64, rate: f64) -> Value {
    json!({ "OTIO_SCHEMA": "RationalTime.1", "rate": rate, "value": value })
}

fn range(start: f64, length: f64, rate: f64) -> Value {
    json!({ "OTIO_SCHEMA": "TimeRange.1", "start_time": time(start, rate), "duration": time(length, rate) })
}

/// `position` in units of `rate`. One that is whole but for rounding is written as whole.
fn units(position: Position, rate: f64) -> f64 {
    let units = position.seconds() * rate;
    if (units - units.round()).abs() < 1e-3 { units.round() } else { units }
}

/// The track of `lane` for this channel, or with `None` for its picture.
fn track(timeline: &Timeline, lane: &Lane, channel: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
    let (kind, name) = (if channel.is_some() { "Audio" } else { "Video" }, json!(lane.track_name(channel)));
    writeln!(
        out,
        r#"{{"OTIO_SCHEMA":"Track.1","name":{name},"kind":"{kind}",{ITEM},"markers":[],"children":["#
    )?;
    let (mut end, mut comma) = (Position::ZERO, "");
    for (index, placed) in lane.clips.iter().map(|&index| (index, &timeline.clips[index])) {
        let (clip, hertz) = (&placed.clip, placed.clip.sample_rate);
        let (start, length, rate, gap_rate) = match (channel, clip.picture) {
            (Some(channel), _) if channel < clip.channels => {
                let samples = placed.samples();
                let [start, length] =
                    [samples.start, samples.end - samples.start].map(|it| Position::from_samples(it, hertz));
                (start, length, hertz.into(), hertz.into())
            }
            (None, Some(picture)) => {
                let on_frame = |at| Position::from_frames(timeline.frame(at), timeline.rate);
                let room = placed
                    .next
                    .map_or(clip.length, |next| clip.length.min(on_frame(next) - on_frame(placed.at)));
                let length = Position::from_seconds(units(room, picture.fps).floor() / picture.fps);
                (on_frame(placed.at), length, picture.fps, timeline.rate.fps())
            }
            _ => continue,
        };
        if units(start - end, gap_rate) > 0.0 {
            let gap = range(0.0, units(start - end, gap_rate), gap_rate);
            let gap = json!({ "OTIO_SCHEMA": "Gap.1", "name": "", "metadata": {}, "source_range": gap, "effects": [], "markers": [], "enabled": true });
            writeln!(out, "{}{gap}", std::mem::replace(&mut comma, ","))?;
        }
        writeln!(
            out,
            "{}{}",
            std::mem::replace(&mut comma, ","),
            item(placed, index, channel, length, rate)
        )?;
        end = start.max(end) + length;
    }
    writeln!(out, "]}}")
}

fn item(placed: &Placed, index: usize, channel: Option<usize>, length: Position, rate: f64) -> Value {
    let (clip, first) = (&placed.clip, units(placed.clip.media_start(), rate));
    // The format has no word for a channel or a link. These are the ones that Resolve writes.
    let mut resolve = json!({ "Link Group ID": index + 1 });
    if let Some(channel) = channel {
        resolve["Channels"] = json!([{ "Source Channel ID": channel, "Source Track ID": 0 }]);
    }
    let own = json!({ "take": placed.take, "source": clip.source.key(), "channel": channel.map(|index| index + 1) });
    json!({
        "OTIO_SCHEMA": "Clip.1",
        "name": clip.name(),
        "metadata": { "biphase": own, "Resolve_OTIO": resolve },
        "source_range": range(first, units(length, rate), rate),
        "effects": [],
        "markers": [],
        "enabled": channel.is_none_or(|channel| !clip.muted.contains(&channel)),
        "media_reference": {
            "OTIO_SCHEMA": "ExternalReference.1",
            "name": clip.name(),
            "metadata": {},
            "target_url": file_url(&clip.path, ""),
            "available_range": range(first, units(clip.length, rate).max(units(length, rate)), rate),
        },
    })
}
