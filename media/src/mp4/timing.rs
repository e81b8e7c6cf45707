//! When the samples of a track are shown.

use std::collections::BTreeMap;

/// Pictures are stored out of order by no more than a few dozen.
pub const MAX_REORDERING: usize = 64;

/// The samples of a track, in the units of its own time scale.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// When the earliest is shown, before any edit.
    pub first: Option<i64>,
    /// Their lengths added up.
    pub length: u64,
    pub count: u64,
    /// How many have each length.
    lengths: BTreeMap<u64, u64>,
    last_length: u64,
}

impl Timing {
    /// Adds `count` samples that each last `length`.
    pub fn add(&mut self, length: u64, count: u64) {
        if count > 0 {
            let so_far = self.lengths.entry(length).or_default();
            *so_far = so_far.saturating_add(count);
            self.count = self.count.saturating_add(count);
            self.length = self.length.saturating_add(length * count);
            self.last_length = length;
        }
    }

    /// Notes a sample that is decoded at `time`, and shown later by a field of `ctts` or `trun`.
    pub fn show(&mut self, time: u64, offset: u64) {
        // Writers put negative offsets even in the version of those atoms that has no sign.
        let shown = (time as i64).saturating_add((offset as i32).into());
        self.first = Some(self.first.map_or(shown, |first| first.min(shown)));
    }

    /// The length that a sample is meant to have. A long one counts as several, since pictures were
    /// dropped there; the mean then undoes both a coarse time scale and uneven time stamps.
    pub fn period(&self) -> Option<f64> {
        // The last lasts until the end of the movie, and so says little.
        let is_left_out = |length: u64| self.count > 1 && length == self.last_length;
        let lengths = self.lengths.iter().filter(|(length, _)| **length > 0);
        let lengths =
            lengths.map(|(&length, &count)| (length as f64, (count - u64::from(is_left_out(length))) as f64));
        let mut rest = lengths.clone().map(|(_, count)| count).sum::<f64>() / 2.0;
        let (median, _) = lengths.clone().find(|(_, count)| {
            rest -= count;
            rest <= 0.0 && *count > 0.0
        })?;
        let periods: f64 =
            lengths.clone().map(|(length, count)| (length / median).round().max(1.0) * count).sum();
        Some(lengths.map(|(length, count)| length * count).sum::<f64>() / periods)
    }
}
