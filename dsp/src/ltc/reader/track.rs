//! Walks from a sync word from frame to frame, and gives each to the demodulator that it needs.

use super::edge_follower::{SETTINGS, follow};
use super::eye::Followed;
use super::pyramid::Pyramid;
use super::receiver::receive;
use super::slicer::Crossings;
use super::slot::{CLEAN, Slot};
use super::source::least;
use super::strobe::strobe;
use super::sync_detector::SyncWord;
use super::timing::Timing;
use crate::ltc::Direction;
use crate::ltc::edges::SURE;
use crate::ltc::word::BITS;

/// An edge this many bits from where the clock has it is not there by noise, which an open eye keeps smaller.
const UNEVEN: f64 = 0.2;

#[derive(Clone, Debug)]
pub(super) struct Track {
    pub direction: Direction,
    /// Where the next frame begins, and the length of a bit there: negative on a walk back in time.
    pub boundary: f64,
    pub period: f64,
    /// The time that the input must reach before the next frame can be complete.
    pub due: f64,
    /// Frames that could not be read, since the last that could.
    pub misses: u32,
    timing: Timing,
    /// Whether the coherent receiver's clock holds for the next frame.
    is_coherent: bool,
    /// Whether the edge follower goes first. It does until the coherent receiver does better.
    is_eye_open: bool,
    /// Whether the last frame was clean, so that a strobe may do for the next.
    is_clean: bool,
}

impl Track {
    /// From `sync` on, or with a `way` of -1 back in time.
    pub fn new(sync: &SyncWord, way: f64) -> Track {
        let (boundary, period) = (sync.boundary, way * sync.period);
        let mut timing = Timing::new(boundary, period, sync.filter);
        if sync.is_at_play_speed {
            timing.clock.trust_period();
        }
        Track {
            direction: sync.direction,
            boundary,
            period,
            due: boundary + (BITS + 1) as f64 * period,
            misses: 0,
            timing,
            is_coherent: true,
            is_eye_open: true,
            is_clean: false,
        }
    }

    /// Whether `sync` is where this track has a boundary.
    pub fn expects(&self, sync: &SyncWord) -> bool {
        let frames = (sync.boundary - self.boundary) / (BITS as f64 * self.period);
        sync.direction == self.direction
            && (sync.period / self.period - 1.0).abs() < 0.02
            && (frames - frames.round()).abs() * (BITS as f64) < 0.2
    }

    /// The next frame's slot, or `None` if it cannot be read. Until it has all arrived, nothing.
    pub fn advance(&mut self, pyramid: &mut Pyramid, crossings: &mut Crossings) -> Option<Option<Slot>> {
        if !pyramid.has(self.due, self.period.abs()) {
            return None;
        }
        let read = self.read(pyramid, crossings).map_err(|due| self.due = due).ok()?;
        self.misses = if read.is_some() { 0 } else { self.misses + 1 };
        // The coherent receiver needs three bits more than the frame for its filters.
        let bits = if self.is_coherent { BITS as f64 + 3.6 } else { BITS as f64 + 1.0 };
        self.due = self.boundary + bits * self.period;
        Some(read)
    }

    fn read(&mut self, pyramid: &mut Pyramid, crossings: &mut Crossings) -> Result<Option<Slot>, f64> {
        if self.is_clean
            && let Some((slot, period)) = strobe(pyramid, self.boundary, self.period, self.direction)
        {
            return Ok(Some(self.adopt(Followed { boundary: slot.end, period, slot })));
        }
        self.is_clean = false;
        let mut followed = None;
        if self.is_eye_open {
            followed = self.follow(pyramid, crossings)?;
        }
        if let Some(clean) = followed.take_if(|followed| followed.slot.is_clean()) {
            self.is_clean = true;
            return Ok(Some(self.adopt(clean)));
        }
        let mut timing = match self.is_coherent {
            true => self.timing.clone(),
            false => Timing::new(self.boundary, self.period, self.timing.filter),
        };
        let received = receive(pyramid, &mut timing, self.direction)?;
        // An edge follower that did not go first is asked only where the receiver is in doubt,
        // or finds the code clean again.
        if !self.is_eye_open
            && received.as_ref().is_none_or(|slot| !(SURE..2.0 * CLEAN).contains(&slot.weakest))
        {
            followed = self.follow(pyramid, crossings)?;
        }
        self.timing = timing;
        let apart = |a: &Slot, b: &Slot| (a.start - b.start).abs().max((a.end - b.end).abs()) / a.bit();
        let is_same = |a: &Slot, b: &Slot| apart(a, b) < 0.5;
        // The surer reading gives the time, and the other adds to it if it is of the same stretch.
        // But edges that are sure, and not where a smooth clock has them, show that the clock is not smooth.
        let is_uneven = followed.as_ref().zip(received.as_ref()).is_some_and(|(followed, received)| {
            followed.slot.weakest >= SURE && apart(&followed.slot, received) > UNEVEN
        });
        self.is_eye_open = is_uneven
            || followed.as_ref().is_some_and(|followed| followed.slot.is_clean() || received.is_none());
        let slot = match (followed, received) {
            (Some(followed), Some(mut received))
                if !is_uneven && received.weakest >= least(followed.slot.weakest, SURE) =>
            {
                if is_same(&followed.slot, &received) {
                    received.merge(&followed.slot);
                }
                Some(received)
            }
            (Some(mut followed), received) => {
                if let Some(received) = received.filter(|received| is_same(&followed.slot, received)) {
                    followed.slot.merge(&received);
                }
                return Ok(Some(self.adopt(followed)));
            }
            (None, received) => received,
        };
        (self.period, self.is_coherent) = (self.timing.period(), true);
        self.boundary = match &slot {
            Some(slot) if self.period > 0.0 => slot.end,
            Some(slot) => slot.start,
            None => self.timing.boundary(),
        };
        Ok(slot)
    }

    fn follow(&self, pyramid: &mut Pyramid, crossings: &mut Crossings) -> Result<Option<Followed>, f64> {
        let attempt =
            |setting| follow(pyramid, crossings, (self.boundary, self.period), self.direction, setting);
        SETTINGS.into_iter().map(attempt).find(|result| !matches!(result, Ok(None))).unwrap_or(Ok(None))
    }

    /// Goes on from where the edge follower ended.
    fn adopt(&mut self, followed: Followed) -> Slot {
        (self.boundary, self.period, self.is_coherent) = (followed.boundary, followed.period, false);
        followed.slot
    }
}
