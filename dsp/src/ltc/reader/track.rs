//! Follows code from frame to frame, and picks it up from a sync word.

use super::bit_clock::BitClock;
use super::cells::{Cells, GROUPS, edge_at_centre};
use super::demodulator::Demodulator;
use super::group::GROUP;
use super::history::History;
use super::sighting::Sighting;
use super::slot::{Grade, Slot};
use crate::ltc::{Direction, Word};

const LAST: usize = GROUPS - 1;
const FORWARD: [usize; GROUPS] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const BACKWARD: [usize; GROUPS] = [10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];

#[derive(Clone, Debug)]
pub(super) struct Track {
    clock: BitClock,
    /// The clock as this frame began, to go on from if the frame turns out to be empty.
    clock_at_start: BitClock,
    cells: Cells,
    filled: usize,
    demodulator: Demodulator,
    /// Whether the clock has seen no more than a sync word.
    is_young: bool,
    /// Empty slots since the last frame.
    pub misses: u32,
}

impl Track {
    /// Reads the frames before `sighting`, latest first, into `backlog`, as far as it has room.
    ///
    /// It stops after a slot that is empty or lies before `floor`. The track goes on from the
    /// sighting. There is none if forward code has no frame before its own sync word.
    pub fn pick_up(
        history: &mut History,
        sighting: &Sighting,
        floor: f64,
        backlog: &mut Vec<Slot>,
    ) -> Option<Track> {
        let centre = sighting.boundary + edge_at_centre(0) * sighting.period;
        let clock = BitClock::new(centre, sighting.period);
        let mut track = Track {
            clock_at_start: clock.clone(),
            clock,
            cells: Cells::EMPTY,
            filled: 0,
            demodulator: Demodulator::new(sighting.direction, sighting.shape),
            is_young: true,
            misses: 0,
        };

        let (mut back, mut cells) = (BitClock::new(centre, -sighting.period), Cells::EMPTY);
        backlog.clear();
        while backlog.len() < backlog.capacity() {
            let gain = track.demodulator.timing_gain();
            let groups = &BACKWARD[usize::from(!backlog.is_empty())..];
            if cells.walk(history, &mut back, groups, gain) < groups.len() {
                break;
            }
            if backlog.is_empty() {
                // Only the sync word is trusted to start from: the frame before it may hold a cut.
                track.cells = cells.clone();
                track.clock.coast(1);
                track.begin_frame();
            }
            if Demodulator::sees_code(history, &cells) {
                cells.retrace(history, gain);
            } else if backlog.is_empty() && sighting.direction == Direction::Forward {
                return None;
            }
            let slot = track.demodulator.read(history, &cells, None);
            let is_last = slot.grade == Grade::Empty || slot.middle() < floor;
            backlog.push(slot);
            if is_last {
                break;
            }
            cells.carry(0, LAST);
        }
        Some(track)
    }

    /// The length of a bit.
    pub fn period(&self) -> f64 {
        self.clock.period()
    }

    /// How many input samples must have arrived before the frame under way can be complete.
    pub fn due(&self, history: &History) -> i64 {
        let (period, groups_left) = (self.period(), LAST - self.filled);
        // Early enough for code that speeds up; a second look then finds the end exactly.
        let bits_left = (GROUP * groups_left) as f64 * if groups_left > 1 { 0.97 } else { 1.0 };
        history.needed_for(self.clock.centre() + (bits_left + 4.0) * period, period)
    }

    /// Reads on as far as the signal has arrived. Returns the frame under way once it is complete.
    pub fn advance(&mut self, history: &mut History, expected: Option<Word>) -> Option<Slot> {
        let gain = self.demodulator.timing_gain();
        self.filled += self.cells.walk(history, &mut self.clock, &FORWARD[self.filled..], gain);
        if self.filled < GROUPS {
            return None;
        }
        if std::mem::take(&mut self.is_young) {
            self.cells.retrace(history, gain);
        }
        let mut slot = self.demodulator.read(history, &self.cells, expected);
        if slot.grade == Grade::Empty {
            self.misses += 1;
            self.clock = self.clock_at_start.clone();
            let edge = |clock: &BitClock| clock.centre() - edge_at_centre(1) * clock.period() - 0.5;
            slot.start = edge(&self.clock);
            self.clock.coast(LAST);
            slot.end = edge(&self.clock);
        } else {
            self.misses = 0;
        }
        self.begin_frame();
        Some(slot)
    }

    fn begin_frame(&mut self) {
        self.cells.carry(LAST, 0);
        self.filled = 1;
        self.clock_at_start = self.clock.clone();
    }
}
