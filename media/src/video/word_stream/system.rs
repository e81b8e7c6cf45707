//! What sets the two interfaces apart.

use std::ops::RangeInclusive;

use crate::video::picture::Raster;

/// The bits F and V of a line.
pub type State = (bool, bool);
/// F and V before a line and on it, and the number that this gives it.
type Change = (State, State, usize);

pub struct System {
    pub raster: Raster,
    pub lines: usize,
    pub fps: f64,
    /// Active luma samples in a line.
    pub width: usize,
    /// How many interleaved channels have timing references and ancillary data of their own.
    pub channels: usize,
    /// In words of one channel, from the start of EAV.
    pub sav: usize,
    pub line: usize,
    /// Words after EAV that a new packet leaves free.
    pub reserved: usize,
    /// The lines of the first field that may hold code. A stretch with none, nor a twin, is no picture.
    pub code_lines: RangeInclusive<usize>,
    /// The changes that tell a line's number.
    pub changes: &'static [Change],
    /// Those that are used only when none of `changes` is in reach.
    pub lesser_changes: &'static [Change],
    /// Other systems with the same timing references, by the length of their lines.
    pub others: &'static [(usize, &'static str)],
}

pub static SYSTEMS: [System; 2] = [
    System {
        raster: Raster::Interface,
        lines: 525,
        fps: 30_000.0 / 1001.0,
        width: 720,
        channels: 1,
        sav: 272,
        line: 1716,
        reserved: 0,
        // Line 14 is reserved for code, but a converter leaves that of an analogue tape where it was.
        code_lines: 10..=20,
        // The fall of V tells nothing: it may be at line 10 or 20.
        changes: &[
            ((true, false), (true, true), 1),
            ((true, true), (false, true), 4),
            ((false, false), (false, true), 264),
            ((false, true), (true, true), 266),
        ],
        lesser_changes: &[],
        others: &[(1728, "a 625-line word stream, and 125M has 525; convert it to Y4M")],
    },
    System {
        raster: Raster::HdInterface,
        lines: 1125,
        fps: 30.0,
        width: 1920,
        channels: 2,
        sav: 276,
        line: 2200,
        // The serial interface puts the line's number and its CRC there.
        reserved: 4,
        code_lines: 9..=20,
        changes: &[((true, true), (false, true), 1), ((false, true), (true, true), 564)],
        // 1080i has the F of 260M, but its V falls twenty lines sooner.
        lesser_changes: &[((false, true), (false, false), 41), ((true, true), (true, false), 603)],
        others: &[
            (2640, "a word stream at 25 or 50 frames a second; in high definition, only 1125/60 is read"),
            (2750, "a word stream at 24 frames a second; in high definition, only 1125/60 is read"),
            (1650, "a 750-line word stream; in high definition, only 1125/60 is read"),
            (1980, "a 750-line word stream; in high definition, only 1125/60 is read"),
        ],
    },
];

/// The number of the line at which F or V changes so.
pub fn number_at(changes: &[Change], before: State, state: State) -> Option<usize> {
    changes.iter().find(|change| (change.0, change.1) == (before, state)).map(|change| change.2)
}
