//! Gives each clip its day, which time code does not tell.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::{Date, DateTime};

use super::clip::Dating;

pub const DAY: f64 = 86_400.0;
/// With no dates, a break of less than this across midnight is taken for one night's work.
const LONGEST_NIGHT_BREAK: f64 = 6.0 * 3600.0;
/// Two clocks that are both right differ by less than this. Zones reach 14 hours from UTC.
const MAX_ZONE: f64 = 15.0 * 3600.0;
/// Dates further apart than this many days are two shoots, or else a clock was never set.
const LONGEST_SHOOT_BREAK: i64 = 30;

/// A clip on the clock. Times are in seconds.
pub struct Entry {
    pub time_of_day: f64,
    pub seconds: f64,
    pub device: usize,
    pub dating: Option<Dating>,
}

/// The day of a clip, counted from 1970 if any clip has a date, and any doubt about it.
#[derive(Clone, Default)]
pub struct Day {
    pub number: i64,
    pub warning: Option<String>,
}

fn seconds_since_1970(time: DateTime) -> f64 {
    time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_secs_f64()
}

/// The date of the day with this number.
pub fn date(number: i64) -> Option<Date> {
    Date::constant(1970, 1, 1).checked_add(jiff::Span::new().try_days(number).ok()?).ok()
}

impl Entry {
    fn span(&self, day: i64) -> (f64, f64) {
        let start = day as f64 * DAY + self.time_of_day;
        (start, start + self.seconds)
    }
}

/// The stretches of time that some clip covers, in order and apart.
struct Cover(Vec<(f64, f64)>);

impl Cover {
    fn new(spans: impl Iterator<Item = (f64, f64)>) -> Cover {
        let mut spans: Vec<_> = spans.collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        spans.dedup_by(|next, last| {
            let is_joined = next.0 <= last.1;
            last.1 = if is_joined { last.1.max(next.1) } else { last.1 };
            is_joined
        });
        Cover(spans)
    }

    /// The longest overlap of `span` with a stretch, or less than zero by the distance to the nearest.
    fn overlap(&self, (start, end): (f64, f64)) -> f64 {
        let from = self.0.partition_point(|it| it.1 < start).saturating_sub(1);
        let to = (self.0.partition_point(|it| it.0 < end) + 1).min(self.0.len());
        self.0[from..to].iter().map(|it| end.min(it.1) - start.max(it.0)).fold(f64::MIN, f64::max)
    }

    /// The gaps on a circle of one day, the widest first.
    fn gaps(&self) -> Vec<(f64, f64)> {
        let at_midnight = self.0.last().zip(self.0.first()).map(|(last, first)| (last.1, first.0 + DAY));
        let mut gaps: Vec<_> =
            at_midnight.into_iter().chain(self.0.windows(2).map(|pair| (pair[0].1, pair[1].0))).collect();
        gaps.sort_by(|a, b| (b.1 - b.0).total_cmp(&(a.1 - a.0)));
        gaps
    }
}

pub fn assign(entries: &[Entry]) -> Vec<Day> {
    let mut days = dated(entries);
    advance_stale_dates(entries, &mut days);
    correct_unset_clocks(entries, &mut days);
    let known = || entries.iter().zip(&days).filter_map(|(entry, day)| Some((entry, day.as_ref()?.number)));
    let (cover, numbers) =
        (Cover::new(known().map(|(entry, day)| entry.span(day))), known().map(|(_, day)| day).collect());
    let gaps = Cover::new(entries.iter().map(|entry| entry.span(0))).gaps();
    let is_short_night = |gap: &(f64, f64)| gap.1 >= DAY && gap.1 - gap.0 < LONGEST_NIGHT_BREAK;
    // The work of one night ends where the widest gap begins.
    let morning = gaps
        .first()
        .filter(|widest| widest.1 < DAY && gaps.iter().any(is_short_night))
        .map_or(0.0, |widest| widest.0);
    let undated = |entry: &Entry| match nearest_day(entry, &cover, &numbers) {
        Some(day) => day,
        None => Day { number: i64::from(entry.time_of_day < morning), warning: None },
    };
    entries.iter().zip(&days).map(|(entry, day)| day.clone().unwrap_or_else(|| undated(entry))).collect()
}

/// The days that the clips state.
///
/// A file's clock may be in any zone, and the code need not be the time of day. But the moment by that clock
/// at which the code passed midnight is the same for all clips of a day. So the days are parted in a gap
/// between those moments, round the clock.
fn dated(entries: &[Entry]) -> Vec<Option<Day>> {
    let (mut days, mut by_file) = (vec![None; entries.len()], Vec::new());
    let mut by_code = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        match entry.dating {
            Some(Dating::Code(date)) => {
                by_code.push((index, (seconds_since_1970(date.into()) / DAY).round() as i64))
            }
            Some(Dating::File(made)) => by_file.push((index, seconds_since_1970(made) - entry.time_of_day)),
            None => {}
        }
    }
    by_file.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut numbered = by_code.clone();
    // A clock that was never set has no say in the days of the others.
    for moments in by_file.chunk_by(|a, b| b.1 - a.1 <= LONGEST_SHOOT_BREAK as f64 * DAY) {
        let in_zone = |zone: f64| {
            moments.iter().map(move |&(index, moment)| (index, ((moment - zone) / DAY).round() as i64))
        };
        let circle =
            Cover::new(moments.iter().map(|(_, moment)| (moment.rem_euclid(DAY), moment.rem_euclid(DAY))));
        let gaps = circle.gaps();
        let partings =
            gaps.iter().enumerate().filter(|(rank, gap)| *rank == 0 || gap.1 - gap.0 > DAY - MAX_ZONE);
        let zones = partings.flat_map(|(_, gap)| {
            let zone = ((gap.0 + gap.1) / 2.0).rem_euclid(DAY) - DAY / 2.0;
            [zone, zone - DAY.copysign(zone)].into_iter().filter(|zone| zone.abs() < MAX_ZONE)
        });
        // Clocks that are about half a day apart leave a choice, and more overlap shows the right one.
        let covered = |zone: &f64| {
            let cover = Cover::new(
                in_zone(*zone).chain(by_code.iter().copied()).map(|(index, day)| entries[index].span(day)),
            );
            cover.0.iter().map(|(start, end)| end - start).sum::<f64>().round() as i64
        };
        numbered.extend(in_zone(zones.min_by_key(covered).unwrap_or(0.0)));
    }
    numbered.into_iter().for_each(|(index, number)| days[index] = Some(Day { number, warning: None }));
    days
}

/// Some generators do not advance the date at midnight. That shows when a clip runs across it.
fn advance_stale_dates(entries: &[Entry], days: &mut [Option<Day>]) {
    let is_coded = |entry: &Entry| matches!(entry.dating, Some(Dating::Code(_)));
    let crossing = entries.iter().zip(&*days).filter(|(entry, _)| is_coded(entry) && entry.span(0).1 > DAY);
    let crossing = Cover::new(crossing.filter_map(|(entry, day)| Some(entry.span(day.as_ref()?.number))));
    for (entry, day) in entries.iter().zip(days).filter(|(entry, _)| is_coded(entry)) {
        let is_covered = |day: i64| crossing.overlap(entry.span(day)) > 0.0;
        if let Some(day) = day.as_mut().filter(|day| {
            entry.time_of_day < DAY / 2.0 && !is_covered(day.number) && is_covered(day.number + 1)
        }) {
            day.number += 1;
        }
    }
}

/// A device whose dates are all far from those of the rest is moved to the days on which it overlaps them.
fn correct_unset_clocks(entries: &[Entry], days: &mut [Option<Day>]) {
    let mut known: Vec<_> =
        (0..).zip(&*days).filter_map(|(index, day)| Some((day.as_ref()?.number, index))).collect();
    known.sort();
    // The shoot is where the code says, or else where most devices agree; an unset clock is behind.
    let weight = |shoot: &&[(i64, usize)]| {
        let is_coded = shoot.iter().any(|&(_, index)| matches!(entries[index].dating, Some(Dating::Code(_))));
        (is_coded, shoot.iter().map(|&(_, index)| entries[index].device).collect::<BTreeSet<_>>().len())
    };
    let Some(shoot) = known.chunk_by(|a, b| b.0 - a.0 <= LONGEST_SHOOT_BREAK).max_by_key(weight) else {
        return;
    };
    let cover = Cover::new(shoot.iter().map(|&(day, index)| entries[index].span(day)));
    let shoot_days: BTreeSet<_> = shoot.iter().map(|&(day, _)| day).collect();

    let mut by_clock: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &(day, index) in
        known.iter().filter(|(_, index)| matches!(entries[*index].dating, Some(Dating::File(_))))
    {
        by_clock.entry(entries[index].device).or_default().push((day, index));
    }
    for clips in by_clock.values().filter(|clips| clips.iter().all(|(day, _)| !shoot_days.contains(day))) {
        let overlap = |shift: i64| -> f64 {
            clips.iter().map(|&(day, index)| cover.overlap(entries[index].span(day + shift)).max(0.0)).sum()
        };
        let ends = [clips[0].0, clips[clips.len() - 1].0];
        let shifts = shoot_days.iter().flat_map(|day| [day - ends[0], day + 1 - ends[0], day - ends[1]]);
        let best = shifts.map(|shift| (shift, overlap(shift))).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((shift, _)) = best.filter(|(_, overlap)| *overlap > 0.0) else { continue };
        for &(day, index) in clips {
            let [stated, taken] = [day, day + shift].map(|day| date(day).unwrap_or_default());
            let warning = format!(
                "its date, {stated}, is far from the rest, so its clock is taken to be wrong; it is put on {taken}"
            );
            days[index] = Some(Day { number: day + shift, warning: Some(warning) });
        }
    }
}

/// For a clip with no date, the day on which it is nearest to those that have one.
fn nearest_day(entry: &Entry, cover: &Cover, days: &BTreeSet<i64>) -> Option<Day> {
    let overlap = |day: &i64| cover.overlap(entry.span(*day));
    let beside =
        days.iter().flat_map(|day| [day - 1, day + 1]).filter(|day| overlap(day) > -LONGEST_NIGHT_BREAK);
    let candidates: BTreeSet<_> = days.iter().copied().chain(beside).collect();
    let number = *candidates.iter().rev().max_by(|a, b| overlap(a).total_cmp(&overlap(b)))?;
    let overlapping = candidates.iter().filter(|day| overlap(day) > 0.0).count();
    let warning = (days.len() > 1 && overlapping != 1).then(|| {
        format!(
            "it has no date, and the shoot has several; it is put on {}, where it fits best",
            date(number).unwrap_or_default()
        )
    });
    Some(Day { number, warning })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each clip is a device, its hour by the code, and its date. All last ten minutes.
    fn days(clips: &[(usize, f64, &str)]) -> Vec<(i64, bool)> {
        let entry = |&(device, hour, date): &(usize, f64, &str)| Entry {
            time_of_day: hour * 3600.0,
            seconds: 600.0,
            device,
            dating: if date.contains('T') {
                date.parse().ok().map(Dating::File)
            } else {
                date.parse().ok().map(Dating::Code)
            },
        };
        let days = assign(&clips.iter().map(entry).collect::<Vec<_>>());
        days.iter().map(|day| (day.number - days[0].number, day.warning.is_some())).collect()
    }

    #[test]
    fn without_dates_only_a_short_break_crosses_midnight() {
        assert_eq!(days(&[(0, 23.0, ""), (0, 1.0, "")]), [(0, false), (1, false)]);
        assert_eq!(days(&[(0, 7.0, ""), (0, 22.0, "")]), [(0, false), (0, false)]);
    }

    #[test]
    fn clocks_in_other_zones_give_the_same_days() {
        let (recorder, utc_camera) = ((0, 18.0, "2026-03-01T18:00:05"), (1, 18.0, "2026-03-02T02:10:00"));
        let next_day = [(0, 9.0, "2026-03-02T09:00:05"), (2, 9.0, "2026-03-02")];
        assert_eq!(
            days(&[recorder, utc_camera, next_day[0], next_day[1]]),
            [(0, false), (0, false), (1, false), (1, false)]
        );
    }

    #[test]
    fn a_clock_in_utc_joins_local_ones_that_are_half_a_day_from_it() {
        for utc in ["2026-02-28T21:00:00", "2026-02-28T22:00:00", "2026-03-01T22:00:00"] {
            for local in ["2026-03-01T10:00:00", "2026-03-01"] {
                assert_eq!(days(&[(0, 10.0, local), (1, 10.0, utc)]), [(0, false); 2], "{local} {utc}");
            }
        }
    }

    #[test]
    fn an_unset_clock_is_moved_to_the_days_that_it_overlaps() {
        let shoot = [(0, 10.0, "2026-03-01"), (0, 14.0, "2026-03-02"), (0, 16.0, "2026-03-03")];
        let unset = [(1, 14.0, "2016-01-01T14:00:00"), (1, 16.0, "2016-01-02T16:00:00")];
        assert_eq!(days(&[&shoot[..], &unset].concat())[3..], [(1, true), (2, true)]);
    }

    #[test]
    fn a_clip_with_no_date_joins_the_day_that_it_overlaps_or_says_that_it_is_unsure() {
        let shoot = [(0, 10.0, "2026-03-01"), (0, 10.0, "2026-03-02"), (0, 14.0, "2026-03-02")];
        assert_eq!(
            days(&[&shoot[..], &[(1, 14.1, ""), (1, 10.0, "")]].concat())[3..],
            [(1, false), (0, true)]
        );
    }

    #[test]
    fn a_date_that_stays_behind_at_midnight_is_advanced() {
        assert_eq!(days(&[(0, 23.95, "2026-03-01"), (1, 0.01, "2026-03-01")]), [(0, false), (1, false)]);
    }
}
