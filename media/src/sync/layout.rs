//! Puts clips in their places: on one clock, in takes, and in lanes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;

use biphase_dsp::time::{Position, Rate};

use super::clip::Clip;
use super::days::{self, DAY, Entry};
use super::devices;
use super::options::Options;
use super::timeline::{Lane, Placed, Timeline};
use crate::header::Source;
use crate::rates;

/// For a timeline that has only sound with no rate. It moves nothing, since such stamps count samples.
const FALLBACK_RATE: Rate = Rate::Fps25;
const FALLBACK_SIZE: (u32, u32) = (1920, 1080);
/// Clips that follow each other in one recording overlap by less than these many seconds, through rounding.
const BUTT_JOIN: f64 = 0.002;
/// The end of such a clip gives way to the next by no more than this.
const MAX_TRIMMED_FRAMES: f64 = 2.0;
/// Half a sample at 48 kHz, in seconds. Times that differ by less are the same.
const HAIR: f64 = 1e-5;
/// A stamp that is within these many seconds of the code was jammed to it.
const JAMMED: f64 = 1.0;

/// `None` if there are no clips.
pub fn lay_out(mut clips: Vec<Clip>, options: &Options) -> Option<Timeline> {
    let mut warnings = Vec::new();
    let rate = options.timeline_rate.or(usual_rate(&clips)).unwrap_or_else(|| {
        warnings.push(format!("no clip has a frame rate, so the timeline counts at {FALLBACK_RATE}; --timeline-rate sets another"));
        FALLBACK_RATE
    });
    let size =
        commonest(&clips, |clip| clip.picture.map(|it| (it.width, it.height))).unwrap_or(FALLBACK_SIZE);
    let (names, devices) = devices::identify(&clips);
    doubt_stamps(&mut clips, &devices);

    let entry = |(clip, &device): (&Clip, &usize)| Entry {
        time_of_day: (clip.time.seconds() * pace(clip.rate.unwrap_or(rate))).rem_euclid(DAY),
        seconds: clip.length.seconds(),
        device,
        dating: clip.dating,
    };
    let entries: Vec<_> = clips.iter().zip(&devices).map(entry).collect();
    let days = days::assign(&entries);
    let has_dates = clips.iter().any(|clip| clip.dating.is_some());
    // A day on which nothing was shot takes no room.
    let shot: BTreeSet<_> = entries
        .iter()
        .zip(&days)
        .flat_map(|(entry, day)| {
            [day.number, day.number + ((entry.time_of_day + entry.seconds) / DAY) as i64]
        })
        .collect();
    let ranks: HashMap<_, _> = shot.into_iter().zip(0..).collect();
    let place = |((mut clip, day), lane): ((Clip, days::Day), usize)| {
        clip.warnings.extend(day.warning);
        let own = clip.rate.unwrap_or(rate);
        let time = if pace(own) == pace(rate) {
            clip.time.wrapped(own)
        } else {
            Position::from_seconds(clip.time.seconds() * pace(own) / pace(rate))
        };
        let at = Position::from_frames(ranks[&day.number] * rate.frames_per_day(), rate) + time;
        Placed { clip, at, lane, take: 0, date: days::date(day.number).filter(|_| has_dates), next: None }
    };
    let mut clips: Vec<_> = clips.into_iter().zip(days).zip(devices).map(place).collect();

    number_takes(&mut clips);
    keep_real_time(&mut clips, rate);
    number_takes(&mut clips);
    warnings.extend(mixed_paces(&clips));
    warnings.extend(lone_devices(&clips, &names, rate));
    // A clip that begins a hair before a frame begins with it.
    let start = Position::from_frames((clips.first()?.at + Position::from_seconds(HAIR)).frames(rate), rate);
    clips.iter_mut().for_each(|placed| placed.at = (placed.at - start).max(Position::ZERO));
    if let Some(seconds) = options.longest_gap {
        close_gaps(&mut clips, Position::from_seconds(seconds), rate);
    }
    let lanes = fill_lanes(&mut clips, &names, rate);
    let mut timeline = Timeline { rate, start: start.wrapped(rate), size, clips, lanes, warnings };
    if timeline.length() > rate.frames_per_day() {
        timeline.warnings.push(
            "the timeline is over 24 hours long, which editors may refuse; add --close-gaps".to_owned(),
        );
    }
    Some(timeline)
}

/// The value that the longest time of clips has.
fn commonest<T: Copy + Eq + Hash>(clips: &[Clip], value: impl Fn(&Clip) -> Option<T>) -> Option<T> {
    let mut totals: HashMap<T, Position> = HashMap::new();
    for (value, length) in clips.iter().filter_map(|clip| Some((value(clip)?, clip.length))) {
        totals.entry(value).and_modify(|total| *total = *total + length).or_insert(length);
    }
    clips.iter().rev().filter_map(value).max_by_key(|value| totals[value])
}

fn usual_rate(clips: &[Clip]) -> Option<Rate> {
    let of_picture = |clip: &Clip| {
        let (fps, drops) = (clip.picture?.fps, clip.rate.is_some_and(Rate::is_drop_frame));
        // No editor has a timeline at 30 with drop frame.
        rates::for_pictures(fps, drops && rates::is_pulled_down(fps)).or(rates::for_pictures(fps, false))
    };
    commonest(clips, of_picture).or(commonest(clips, |clip| clip.rate))
}

/// Seconds of labels in a real second. Only 23.976, 29.97 without drop frame, and 30 with it are not 1.
fn pace(rate: Rate) -> f64 {
    match (rate.is_pulled_down(), rate.is_drop_frame()) {
        (true, false) => 1.0 / 1.001,
        (false, true) => 1.001,
        _ => 1.0,
    }
}

/// Warns of a clip that is placed by its stamp, if other clips of its device show such stamps to be wrong.
fn doubt_stamps(clips: &mut [Clip], devices: &[usize]) {
    let is_wrong = |clip: &Clip| {
        let (stamp, rate) = clip.stamp.as_ref().zip(clip.rate).filter(|_| clip.source == Source::Ltc)?;
        (stamp.position.wrapping_sub(clip.time, rate).seconds().abs() > JAMMED).then(|| clip.name())
    };
    let wrong: HashMap<_, _> =
        clips.iter().zip(devices).filter_map(|(clip, device)| Some((device, is_wrong(clip)?))).collect();
    for (clip, device) in
        clips.iter_mut().zip(devices).filter(|(clip, _)| !matches!(clip.source, Source::Ltc | Source::Vitc))
    {
        let source = clip.source.name();
        clip.warnings.extend(wrong.get(device).map(|other| {
            format!("it is placed by its {source}, but that of {other} from the same device does not agree with the code")
        }));
    }
}

/// Sorts the clips by time, and gives those that overlap one number.
fn number_takes(clips: &mut [Placed]) {
    // Within a millisecond the order is that of the names, so that tracks of a take keep theirs.
    clips.sort_by_cached_key(|placed| (placed.at.samples(1000), placed.clip.path.clone()));
    let (mut take, mut end) = (0, None);
    for placed in clips {
        take += usize::from(end.is_none_or(|end| placed.at > end - Position::from_seconds(BUTT_JOIN)));
        (placed.take, end) = (take, end.max(Some(placed.at + placed.clip.length)));
    }
}

/// Code of another pace was put on the timeline by its labels. Within a take, clips that share such code
/// must be apart by real time instead, or they would slip by 0.1% of the distance between their starts.
fn keep_real_time(clips: &mut [Placed], rate: Rate) {
    for take in clips.chunk_by_mut(|a, b| a.take == b.take) {
        let mut firsts = HashMap::new();
        for placed in take {
            let own = placed.clip.rate.unwrap_or(rate);
            let day = Position::from_frames(own.frames_per_day(), own);
            let (at, time) = *firsts.entry(day).or_insert((placed.at, placed.clip.time));
            let by_labels = placed.at - at;
            placed.at = placed.at + (placed.clip.time - time).wrapping_sub(by_labels, own);
        }
    }
}

fn mixed_paces(clips: &[Placed]) -> Option<String> {
    clips.chunk_by(|a, b| a.take == b.take).find_map(|take| {
        let mut rates = take.iter().filter_map(|placed| placed.clip.rate);
        let first = rates.next()?;
        let other = rates.find(|other| pace(*other) != pace(first))?;
        Some(format!(
            "code at {first} and at {other} cannot be from one clock, as they part by 3.6 s an hour; such clips \
             are lined up by their labels, so check take {} and any like it by eye",
            take[0].take
        ))
    })
}

/// Names the devices that only their dates keep from being in a take with another. A clock may be a day out.
fn lone_devices(clips: &[Placed], names: &[String], rate: Rate) -> Option<String> {
    let takes = clips.chunk_by(|a, b| a.take == b.take);
    let is_shared = |take: &&[Placed]| take.iter().any(|placed| placed.lane != take[0].lane);
    let joined: BTreeSet<_> = takes.filter(is_shared).flatten().map(|placed| placed.lane).collect();
    let mut by_time: Vec<_> = clips.iter().map(|placed| (placed.at.wrapped(rate), placed)).collect();
    by_time.sort_by_key(|(time, _)| *time);
    let mut lone = BTreeSet::new();
    for (index, (time, placed)) in by_time.iter().enumerate() {
        let end = *time + placed.clip.length - Position::from_seconds(BUTT_JOIN);
        let overlapping = by_time[index + 1..].iter().take_while(|(other, _)| *other < end);
        for (_, other) in
            overlapping.filter(|(_, other)| other.lane != placed.lane && other.date != placed.date)
        {
            lone.extend([placed.lane, other.lane].into_iter().filter(|lane| !joined.contains(lane)));
        }
    }
    let lone: Vec<_> = lone.into_iter().map(|device| names[device].as_str()).collect();
    (!lone.is_empty()).then(|| {
        format!(
            "only their dates keep the clips of {} from overlapping any others; if a clock was wrong, add --dates none",
            lone.join(" and ")
        )
    })
}

/// Takes move by whole frames, so that each picture stays as near to a frame's edge as it was.
fn close_gaps(clips: &mut [Placed], longest: Position, rate: Rate) {
    let (mut removed, mut end) = (Position::ZERO, Position::ZERO);
    for placed in clips {
        let excess = (placed.at - end - longest + Position::from_seconds(HAIR)).frames(rate).max(0);
        end = end.max(placed.at + placed.clip.length);
        removed = removed + Position::from_frames(excess, rate);
        placed.at = placed.at - removed;
    }
}

/// Gives each clip the first lane of its device that is free. Until then its `lane` is its device.
fn fill_lanes(clips: &mut [Placed], names: &[String], rate: Rate) -> Vec<Lane> {
    let mut by_device: BTreeMap<usize, Vec<Vec<usize>>> = BTreeMap::new();
    for (index, placed) in clips.iter().enumerate() {
        // A track must have at least a frame of each clip.
        let is_free = |lane: &&mut Vec<usize>| {
            lane.last().map(|&last| &clips[last]).is_none_or(|last| {
                // Where the file's clock is fast, one recording runs into its own next file.
                let drift = last.clip.drift.map_or(0.0, |drift| -drift * last.clip.length.seconds());
                let overlap = BUTT_JOIN + drift.clamp(0.0, MAX_TRIMMED_FRAMES / rate.fps());
                let length = last.clip.length - Position::from_seconds(overlap);
                placed.at >= last.at + length.max(Position::from_frames(1, rate))
            })
        };
        let lanes = by_device.entry(placed.lane).or_default();
        match lanes.iter_mut().find(is_free) {
            Some(lane) => lane.push(index),
            None => lanes.push(vec![index]),
        }
    }
    let mut all = Vec::new();
    for (device, lanes) in by_device {
        let count = lanes.len();
        for (number, members) in (1..).zip(lanes) {
            for (place, &index) in members.iter().enumerate() {
                (clips[index].lane, clips[index].next) =
                    (all.len(), members.get(place + 1).map(|&next| clips[next].at));
            }
            all.push(Lane {
                name: if count == 1 { names[device].clone() } else { format!("{} {number}", names[device]) },
                has_picture: clips[members[0]].clip.picture.is_some(),
                channels: members.iter().map(|&index| clips[index].clip.channels).max().unwrap_or(0),
                clips: members,
            });
        }
    }
    all
}
